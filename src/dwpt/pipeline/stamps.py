"""Test whether an output is current.

Every output has a *stamp*. It holds the output's *cache key*, which is a hash of everything that
the job depends on, and is known before the job runs. An HDF5 file holds its own stamp. Pictures and
tables cannot, so they have theirs in a JSON file.
"""

import json
from pathlib import Path
from typing import NamedTuple

from dwpt.cache.hashes import file_digest, remembered
from dwpt.io.hdf5 import DAMAGE, condition, open_hdf5

FAILURES = "results/failed"  # the folder of the files that say why draws failed


class Stamp(NamedTuple):
    """An output's cache key, the files that belong with it, and its notes for the user."""

    key: str | None  # a block needs none: the name of its folder and its points have its keys
    files: dict[str, str]  # by path, the hash of each picture, table or list of failures
    notes: list[str]


def read_stamp(path: Path) -> Stamp:
    """The stamp in a JSON file, or that of an HDF5 file."""
    if path.suffix == ".json":
        stamp = json.loads(path.read_bytes())
        return Stamp(*(stamp[name] for name in Stamp._fields))
    with open_hdf5(path) as file:
        return Stamp(*json.loads(file.attrs["stamp"]))


def why_outdated(path: Path, key: str | None) -> str | None:
    """Why the output with this stamp must be made again, in words, or None if it is current."""
    if path.suffix == ".h5" and path.exists() and remembered(condition, path) == "damaged":
        return f"{path} is damaged"
    try:
        stamp = read_stamp(path)
    except PermissionError:
        raise  # this says nothing about the file
    except (*DAMAGE, TypeError):
        return f"{path} is missing, or is from an earlier dwpt"
    if stamp.key != key:
        return "the study changed"
    for file, digest in stamp.files.items():
        if file_digest(Path(file)) != digest:
            return "some of its draws had failed" if FAILURES in file else f"{file} changed"
    return None


def failure_list(root: Path, block: Path) -> Path:
    """The file that says why draws of a block failed, if any did."""
    return root / FAILURES / block.parent.name / f"{block.stem}.txt"
