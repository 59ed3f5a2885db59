"""Hash values and files. The hash of a large file is remembered until that file changes."""

import contextlib
import hashlib
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from dwpt.io.atomic import write

LARGE_BYTES = 2**15  # a smaller file is read as quickly as a remembered answer
SETTLED_SECONDS = 2  # the coarsest step of a file's times; within it, an edit may not move them

_memory: list[Path] = []  # the folder that holds the answers, if there is one


def fingerprint(value: object) -> str:
    """A short hash of plain values, such as numbers, text, lists and dicts."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


class Signature(NamedTuple):
    """A file's size, times and inode. Any write to the file changes them."""

    size: int
    changed_ns: int  # the time of the last change of any kind, which no program can set
    modified_ns: int
    inode: int


def signature(file: Path) -> Signature | None:
    """The signature of a file, or None if it is missing."""
    try:
        status = file.stat()
    except OSError:
        return None
    return Signature(status.st_size, status.st_ctime_ns, status.st_mtime_ns, status.st_ino)


def remember_in(folder: Path) -> None:
    """Keep the answers of `remembered` in this folder, where all jobs of a build find them."""
    _memory[:] = [folder.absolute()]


def remembered(question: Callable[[Path], str], file: Path) -> str:
    """The answer to a question about a file's content, asked again only if the file changes."""
    before = signature(file)
    if not _memory or not before or before.size < LARGE_BYTES:
        return question(file)
    answer_file = _memory[0] / fingerprint([question.__name__, str(file.absolute())])
    with contextlib.suppress(OSError, ValueError):
        remembered_signature, answer = json.loads(answer_file.read_bytes())
        if tuple(remembered_signature) == before:
            return answer
    is_settled = before.changed_ns < time.time_ns() - SETTLED_SECONDS * 10**9
    answer = question(file)
    if is_settled and signature(file) == before:
        with contextlib.suppress(OSError):  # losing the answer costs only time
            write(answer_file, json.dumps([before, answer]), durable=False)
    return answer


def _sha256(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


def file_digest(file: Path) -> str:
    """The hash of a file's bytes, or "" if there is no file here that we may read."""
    with contextlib.suppress(FileNotFoundError, PermissionError):
        if file.is_file():
            return remembered(_sha256, file)
    return ""
