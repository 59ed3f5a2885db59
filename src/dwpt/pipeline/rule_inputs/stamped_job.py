"""The base class for jobs whose outputs keep their names when the study changes.

Snakemake cannot tell from its name or its date whether figures/fig4.pdf is out of date. So such an
output has a *stamp*, which records its *cache key*: a hash of everything that it was made from.
"""

from dataclasses import dataclass
from pathlib import Path

from dwpt.pipeline.build import Build


@dataclass(frozen=True)
class StampedJob:
    """A job that must run again if the stamp of its outputs has another cache key than `key`."""

    key: str
    stamp: str  # the file that holds the stamp, such as "results/stamps/fig4.json"
    outputs: str  # a glob pattern for its outputs, such as "figures/fig4.*"

    def existing_outputs(self, build: Build) -> list[Path]:
        """The files that an earlier run of this job has left."""
        return [path for pattern in (self.stamp, self.outputs) for path in build.root.glob(pattern)]

    def input_blocks(self) -> list[Path]:
        """The files of solved or measured draws that it reads. Most jobs read none."""
        return []

    def is_outdated(self, build: Build) -> bool:
        """Whether the job must run again."""
        return build.why_outdated(self.stamp, self.key) is not None
