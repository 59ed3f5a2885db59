"""The user's channels: named by their content, and copied once for the jobs to read in pieces."""

import contextlib
import functools
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dwpt.cache.sources import file_digest, fingerprint, package_digest
from dwpt.errors import noting
from dwpt.io.channel_files import check_size, load_channels
from dwpt.io.hdf5 import open_hdf5
from dwpt.model.channels import Array, Channels, batched

SAMPLE = 200  # the draws that planning looks at


@dataclass(frozen=True)
class GivenChannels:
    """A file with its axes, or channels that a config or a program holds."""

    source: Path | Channels
    axes: str | None = None

    @functools.cached_property
    def key(self) -> str:
        if isinstance(self.source, Channels):
            links = np.stack(batched(self.source))
            return fingerprint([hashlib.sha256(links.data).hexdigest(), links.shape])
        check_size(self.source)
        reader = package_digest("dwpt.io.channel_files")
        return fingerprint([file_digest(self.source), self.axes, reader])

    @property
    def megabytes(self) -> int:
        return self.source.stat().st_size // 10**6 if isinstance(self.source, Path) else 0

    def loaded(self) -> tuple[Array, list[str]]:
        """The links as (3, draws, M), and the reader's doubts."""
        if isinstance(self.source, Channels):
            return np.stack(batched(self.source)), []
        with noting() as doubts:
            channels = load_channels(self.source, self.axes)
        return np.stack(batched(channels)), [d.removeprefix(f"{self.source}: ") for d in doubts]

    def sampled(self, copies: Path | None) -> tuple[int, Array, list[str]]:
        """The number of draws, the first few, and doubts: from the copy in this folder, if any."""
        if copies:
            with contextlib.suppress(OSError), open_hdf5(copies / f"{self.key}.h5") as copy:
                links, doubts = copy["links"], json.loads(copy.attrs["doubts"])
                return links.shape[1], links[:, :SAMPLE], doubts
        links, doubts = self.loaded()
        return links.shape[1], links[:, :SAMPLE].copy(), doubts
