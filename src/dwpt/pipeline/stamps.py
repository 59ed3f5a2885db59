"""The one test of whether an output is current.

An output's stamp is its `key`, which is a hash of its plan and of our source, and the `files` that
it depends on, with their hashes. An HDF5 file holds its own. Pictures and tables cannot, so they
have one beside them, in JSON, and are among its files.
"""

import json
from collections.abc import Callable
from pathlib import Path

from dwpt.cache.record import Record
from dwpt.cache.sources import file_digest
from dwpt.io.hdf5 import open_hdf5


def read_stamp(path: Path) -> tuple[str | None, Record]:
    if path.suffix == ".json":
        stamp = json.loads(path.read_bytes())
        return stamp["key"], stamp["files"]
    with open_hdf5(path) as file:
        return file.attrs.get("key"), dict(json.loads(file.attrs.get("sources", "[]")))


def is_current(path: Path, key: str, digest: Callable[[Path], str] = file_digest) -> bool:
    """Whether a stamp is whole, has this key, and finds each of its files as it was."""
    try:
        stamped, files = read_stamp(path)
    except (BlockingIOError, PermissionError):
        raise  # this says nothing about the file
    except (OSError, ValueError, KeyError, TypeError):
        return False
    return stamped == key and all(digest(Path(name)) == was for name, was in files.items())
