"""Read and write HDF5 files that work on a shared disk, and that have a checksum against damage."""

import contextlib
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dwpt.io.atomic import atomic

if TYPE_CHECKING:  # it is slow to import
    import h5py

# Options of `create_dataset`. Fletcher's checksum passes a chunk that is zeroed whole, checksum
# included. Such a chunk is no gzip stream, and level 0 costs next to no time.
CHECKED: dict[str, Any] = {"fletcher32": True, "compression": "gzip", "compression_opts": 0}
# What h5py raises for a file that is damaged, depending on where.
DAMAGE = (OSError, KeyError, RuntimeError, ValueError)
HDF5_SIGNATURE = b"\x89HDF"
HEADER_BYTES = 512  # HDF5's "user block", which every reader skips. Ours holds a checksum.


@contextlib.contextmanager
def open_hdf5(path: Path) -> Iterator["h5py.File"]:
    """Open a file to read. Through Python's own file, HDF5 takes no lock, which may be refused."""
    import h5py

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield file


def _checksum(stream: io.BufferedIOBase) -> bytes:
    """The line that heads a file: the SHA-256 of all that follows the header."""
    stream.seek(HEADER_BYTES)
    return f"sha256 {hashlib.file_digest(stream, 'sha256').hexdigest()}\n".encode()


@contextlib.contextmanager
def new_hdf5(path: Path) -> Iterator["h5py.File"]:
    """A new file, which gets its checksum and its name when it is complete."""
    import h5py

    with atomic(path) as partial, partial.open("w+b") as stream:
        with h5py.File(stream, "w", libver=("v110", "v110"), userblock_size=HEADER_BYTES) as file:
            yield file
        checksum = _checksum(stream)
        stream.seek(0)
        stream.write(checksum)


def condition(path: Path) -> str:
    """A file is "sound" or "damaged" by its checksum, or "unchecked" if it is HDF5 without one.

    Ask before opening it, since HDF5 can loop for ever on a damaged file.
    """
    with path.open("rb") as stream:
        header = stream.read(HEADER_BYTES)
        if header.startswith(HDF5_SIGNATURE):
            return "unchecked"
        return "sound" if header.startswith(_checksum(stream)) else "damaged"
