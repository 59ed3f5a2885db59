"""HDF5 files that may lie on a shared disk, and in which damage does not go unnoticed."""

import contextlib
import math
import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from dwpt.io.atomic import atomic

if TYPE_CHECKING:  # it is slow to import
    import h5py

# Options of `create_dataset`. Fletcher's checksum passes a chunk that is zeroed whole, checksum
# included. Such a chunk is no gzip stream, and level 0 costs next to no time.
CHECKED: dict[str, Any] = {"fletcher32": True, "compression": "gzip", "compression_opts": 0}
# What h5py raises for a file that is damaged, depending on where.
DAMAGE = (OSError, KeyError, RuntimeError, ValueError)
HEAP_SIGNATURE = b"GCOL\x01\0\0\0"


@contextlib.contextmanager
def open_hdf5(path: Path) -> Iterator["h5py.File"]:
    """Open a file to read. Through Python's own file, HDF5 takes no lock, which may be refused."""
    import h5py

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield file


@contextlib.contextmanager
def new_hdf5(path: Path) -> Iterator["h5py.File"]:
    """A new file, which gets its name when it is complete. Its structure has checksums too."""
    import h5py

    with (
        atomic(path) as partial,
        partial.open("w+b") as stream,
        h5py.File(stream, "w", libver=("v110", "v110")) as file,
    ):
        yield file


def _heap_starts(stream: BinaryIO) -> list[int]:
    """The places in a file where a global heap starts."""
    starts, size = [], 2**22
    for offset in range(0, stream.seek(0, os.SEEK_END), size):
        stream.seek(offset)
        part = stream.read(size + len(HEAP_SIGNATURE) - 1)
        starts += [offset + found.start() for found in re.finditer(HEAP_SIGNATURE, part)]
    return starts


def check_text(path: Path) -> None:
    """Raise OSError if any text in an HDF5 file has been overwritten with zeros.

    HDF5 keeps text in "global heaps", which have no checksum, and it can loop for ever on one that
    is zeroed. So this walks through their objects before HDF5 does.
    """
    with path.open("rb") as stream:
        for start in _heap_starts(stream):
            stream.seek(start + len(HEAP_SIGNATURE))
            heap_size = int.from_bytes(stream.read(8), "little")
            heap, place = stream.read(min(max(heap_size - 16, 0), path.stat().st_size)), 0
            while place + 16 <= len(heap):
                number, size = struct.unpack_from("<H6xQ", heap, place)
                if number == 0:  # the free space, whose size includes its header
                    is_zeroed, place = size == 0, place + size
                else:
                    text = heap[place + 16 : place + 16 + size]
                    is_zeroed, place = b"\0" in text, place + 16 + math.ceil(size / 8) * 8
                if is_zeroed:
                    raise OSError("some of its text is zeroed")


def find_damage(path: Path) -> str:
    """Read a file through, so that HDF5 tests its checksums. Returns the error, or "" if none."""
    import h5py

    def read(_: str, item: "h5py.Group | h5py.Dataset") -> None:
        dict(item.attrs)
        if isinstance(item, h5py.Dataset):
            for part in item.iter_chunks() if item.chunks else [()]:
                item[part]

    try:
        check_text(path)
        with open_hdf5(path) as file:
            file.visititems(read)
    except PermissionError:
        raise  # this says nothing about the file
    except DAMAGE as error:
        return str(error)
    return ""
