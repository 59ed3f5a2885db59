"""The inputs and params of the rules `store_channels` and `collect_results`.

Each of these rules writes one HDF5 file. That file holds its own *stamp*, which records its *cache
key*: a hash of everything that the file was made from.
"""

from dataclasses import dataclass
from pathlib import Path

from dwpt.errors import InputError
from dwpt.pipeline.block_file import BlockIndex
from dwpt.pipeline.build import Build
from dwpt.pipeline.rerun_reasons import rerun_reasons
from dwpt.pipeline.rule_inputs.block_jobs import block_paths
from dwpt.pipeline.rule_inputs.stamped_job import StampedJob
from dwpt.pipeline.rule_inputs.user_files import as_inputs
from dwpt.pipeline.stages import MEASURING, SOLVING
from dwpt.study.planning.given_channels import GivenChannels
from dwpt.study.planning.plan import Plan


@dataclass(frozen=True)
class CopyJob(StampedJob):
    """The job that copies the user's channels into a file of which a job can read a part."""

    given: GivenChannels
    file: list[str]  # the user's file; empty if the channels are written in the config itself
    megabytes: int  # of memory


def copy_job(build: Build, key: str) -> CopyJob:
    """The job that writes results/channels/KEY.h5."""
    for name in build.all_figures():
        if given := build.plan(name).given.get(key):
            copy = f"results/channels/{key}.h5"
            return CopyJob(
                key,
                stamp=copy,
                outputs=copy,
                given=given,
                file=as_inputs([str(given.source)] if isinstance(given.source, Path) else []),
                megabytes=500 + 12 * given.megabytes,  # parsing text takes 12 times its size
            )
    raise InputError("a channel file changed during this build; run again")


@dataclass(frozen=True)
class CollectJob(StampedJob):
    """The job that joins a figure's *blocks*, which are the files that earlier jobs wrote."""

    name: str  # of the figure
    plan: Plan
    solved: BlockIndex  # for each point of the figure, its blocks from `solve_block`
    measured: BlockIndex  # the same, from `measure_block`
    solved_files: list[str]  # the paths of those blocks
    measured_files: list[str]
    reasons: list[str]  # lines that tell the user why any earlier work is repeated

    def input_blocks(self) -> list[Path]:
        """The files of solved or measured draws that it reads."""
        return [*self.solved.paths(), *self.measured.paths()]


def collect_job(build: Build, name: str) -> CollectJob:
    """The job that writes results/NAME.h5."""
    if not build.plan(name).tasks:
        raise InputError(f"{name} solves nothing of its own, so it has no results")
    solved, measured = build.blocks(SOLVING, name), build.blocks(MEASURING, name)
    results = f"results/{name}.h5"
    return CollectJob(
        build.results_key(name),
        stamp=results,
        outputs=results,
        name=name,
        plan=build.plan(name),
        solved=solved,
        measured=measured,
        solved_files=block_paths(build, solved),
        measured_files=block_paths(build, measured),
        reasons=rerun_reasons(build, name),
    )
