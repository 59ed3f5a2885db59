"""The one test of whether an output is current.

Every output has a *stamp*. It holds a key, which is a hash of what the job was asked to do, and
the record of all that the job read (see dwpt.cache.dependencies). An HDF5 file holds its own
stamp. Pictures and tables cannot, so they have one in JSON, whose record includes them too.
"""

import json
from pathlib import Path
from typing import NamedTuple

from dwpt.cache.dependencies import Inspector, Record, in_words
from dwpt.cache.hashes import remembered
from dwpt.io.hdf5 import DAMAGE, find_damage, open_hdf5

FAILURES = "results/failed"  # the folder of the notes on why draws failed


class Stamp(NamedTuple):
    """An output's key and record, with any warnings that each later build should repeat."""

    key: str | None  # a block has none, since it lists the keys of its points
    record: Record
    warnings: list[str]


def read_stamp(path: Path) -> Stamp:
    """The stamp in a JSON file, or that of an HDF5 file."""
    if path.suffix == ".json":
        stamp = json.loads(path.read_bytes())
        return Stamp(stamp["key"], stamp["record"], [])
    with open_hdf5(path) as file:
        record = dict(json.loads(file.attrs["sources"]))
        return Stamp(file.attrs.get("key"), record, json.loads(file.attrs.get("warnings", "[]")))


def why_outdated(path: Path, key: str | None, inspector: Inspector) -> str | None:
    """Why the output with this stamp must be made again, in words, or None if it is current."""
    if path.suffix == ".h5" and path.exists() and remembered(find_damage, path):
        return f"{path} is damaged"
    try:
        stamp = read_stamp(path)
    except PermissionError:
        raise  # this says nothing about the file
    except (*DAMAGE, TypeError):
        return f"{path} is missing, or is from an earlier dwpt"
    if stamp.key != key:
        return "the study changed"
    if changes := inspector.changes(stamp.record):
        names = list(dict.fromkeys(in_words(each) for each in changes if FAILURES not in each))
        if not names:
            return "some of its draws had failed"
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        is_a_guess = all(each.startswith("data:") for each in changes)
        advice = ". If your code reads no such file, `files` can say so" if is_a_guess else ""
        return f"{', '.join(names[:3])}{more} changed{advice}"
    return None
