"""Write files atomically: if the process is killed, the file is either complete or unchanged."""

import contextlib
import glob
import os
import uuid
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def atomic(path: Path, durable: bool = True) -> Iterator[Path]:
    """Give a temporary path beside `path`, and rename it once it is complete.

    A `durable` file has one writer at a time, and is on the disk before it gets its name. Any
    other file is a small record that several jobs may write at once.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    if durable:
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
            leftover.unlink(missing_ok=True)  # of a writer that was killed
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        if durable:
            with partial.open("r+b") as file:  # Windows flushes only what it may write
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, content: str | bytes, durable: bool = True) -> None:
    """Write a whole file, in UTF-8 if its content is text."""
    with atomic(path, durable) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
