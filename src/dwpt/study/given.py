"""The user's channels: named by their content, and copied once for the jobs to read in pieces."""

import contextlib
import functools
import hashlib
import json
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dwpt.errors import InputError
from dwpt.files.atomic import atomic
from dwpt.files.channels import check_size, load_channels
from dwpt.files.hdf5 import open_hdf5
from dwpt.model.channels import Array, Channels, batched
from dwpt.sources import file_digest, fingerprint, package_digest


@dataclass(frozen=True)
class GivenChannels:
    """A file with its axes, or channels that a config or a program holds."""

    source: Path | Channels
    axes: str | None = None

    @functools.cached_property
    def key(self) -> str:
        if isinstance(self.source, Channels):
            links = self.loaded[0]
            return fingerprint([hashlib.sha256(links.data).hexdigest(), links.shape])
        check_size(self.source)
        reader = package_digest("dwpt.files.channels")
        return fingerprint([file_digest(self.source), self.axes, reader])

    @functools.cached_property
    def loaded(self) -> tuple[Array, list[str]]:
        """The links as (3, draws, M), and the reader's doubts."""
        if isinstance(self.source, Channels):
            return np.stack(batched(self.source)), []
        with warnings.catch_warnings(record=True, action="always") as caught:
            channels = load_channels(self.source, self.axes)
        doubts = (str(each.message) for each in caught if each.category is UserWarning)
        return np.stack(batched(channels)), [d.removeprefix(f"{self.source}: ") for d in doubts]

    def described(self, copies: Path | None) -> tuple[int, int, list[str]]:
        """Draws, antennas and notes: from the copy in this folder, if it has a whole one."""
        shape = None
        if copies:
            with contextlib.suppress(OSError), open_hdf5(copies / f"{self.key}.h5") as copy:
                shape, doubts = copy["links"].shape, json.loads(copy.attrs["doubts"])
        if shape is None:
            shape, doubts = self.loaded[0].shape, self.loaded[1]
        return shape[1], shape[2], [f"{self.source}: {doubt}" for doubt in doubts]

    def text(self) -> str:
        if isinstance(self.source, Path):
            return json.dumps({"file": str(self.source), "axes": self.axes})
        return json.dumps({"values": self.loaded[0].view(float).tolist()})

    @classmethod
    def read(cls, plan: Path) -> "GivenChannels":
        given = json.loads(plan.read_bytes())
        if "file" in given:
            return cls(Path(given["file"]), given["axes"])
        return cls(Channels(*np.array(given["values"]).view(complex)))

    def store(self, copy: Path) -> None:
        import h5py

        if copy.stem != self.key:
            raise InputError(f"{self.source} changed after this job was planned; run again")
        with atomic(copy) as partial, h5py.File(partial, "w", locking=False) as file:
            file["links"], file.attrs["doubts"] = self.loaded[0], json.dumps(self.loaded[1])
