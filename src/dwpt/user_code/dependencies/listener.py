"""Hear which files Python opens, through an audit hook.

The hook only appends each event to a list. So it is safe to enter from threads, and twice at once.
"""

import contextlib
import functools
import importlib.util
import os
import sys
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dwpt.cache.hashes import signature

# Python's documentation has a table of the audit events, with their arguments.
STARTS_A_PROGRAM = {"subprocess.Popen", "os.system", "os.fork", "os.posix_spawn", "os.spawn"}
# The events that name a file, each with the place of that name among its arguments.
PLACE_OF_FILE = {
    "open": 0,
    "import": 1,
    "ctypes.dlopen": 0,
    "os.rename": 1,
    "os.remove": 0,
    "tempfile.mkdtemp": 0,
}
EVENTS = {*STARTS_A_PROGRAM, *PLACE_OF_FILE}
STARTS_EMPTY = os.O_TRUNC | os.O_EXCL  # the flags of an `open` that keeps no earlier content
FILE_CLOCK_LAG_NS = 20 * 10**6  # a file's times move in steps, and so lag behind the clock


def _absolute(directory: str, name: Any) -> Path:
    return Path(os.path.normpath(Path(directory, os.fsdecode(name))))


def _source_of(file: Path) -> Path:
    """A module's source in place of its bytecode, which Python may read instead of the source."""
    with contextlib.suppress(ValueError):  # it is no such bytecode
        return Path(importlib.util.source_from_cache(file))
    return file


class Listener:
    """It tells the files that a job has read from those that the job has made itself."""

    def __init__(self) -> None:
        self.began_ns = time.time_ns() - FILE_CLOCK_LAG_NS
        # Each event with its arguments, and with the working directory at that time.
        self.events: deque[tuple[str, tuple[Any, ...], str]] = deque()
        self.made: set[Path] = set()  # files that Python has written anew, and temporary folders
        self.removed: set[Path] = set()
        self.has_started_a_program = False

    def _opened(self, path: Path, mode: str | None, flags: int) -> Path | None:
        """Take in the opening of a file. Returns the file if it was read, or was meant to be.

        `mode` is that of Python's own `open`, and None for `os.open`.
        """
        if flags & STARTS_EMPTY:
            if not path.is_dir():  # a nameless temporary file is opened by its folder
                self.made.add(path)
            return None
        if flags & os.O_WRONLY:  # it only appends, as to a log
            return None
        path = _source_of(path)
        is_placeholder = path.name.startswith("<")  # as a SyntaxError opens "<string>"
        is_missed = mode is not None and not path.exists() and not is_placeholder
        return path if path.is_file() or is_missed else None

    def _take_in(self, event: str, arguments: tuple[Any, ...], directory: str) -> Path | None:
        """Note what an event made or removed. Returns the file that it tried to read, if any."""
        if event in STARTS_A_PROGRAM:
            self.has_started_a_program = True
            return None
        name = arguments[PLACE_OF_FILE[event]]
        if name is None or isinstance(name, int):  # no file, or only its descriptor
            return None
        path = _absolute(directory, name)
        if event == "open":
            _, mode, flags = arguments
            return self._opened(path, mode, flags)
        if event in ("import", "ctypes.dlopen"):  # these may also try names that are no files
            return path if path.is_file() else None
        if event == "os.remove":
            self.removed.add(path)
        else:  # the new name of a file, or a temporary folder
            self.made.add(path)
        return None

    def _is_a_programs_answer(self, path: Path) -> bool:
        """Whether the job has started a program, such as a solver, which has written this file."""
        if not self.has_started_a_program:
            return False
        found = signature(path)
        return found.changed_ns > self.began_ns if found else path in self.removed

    def take_files_read(self) -> list[Path]:
        """The files that were read or tried since the last asking, but for the job's own."""
        read = []
        while self.events:
            path = self._take_in(*self.events.popleft())
            if path and self.made.isdisjoint([path, *path.parents]):
                read.append(path)
        return [path for path in dict.fromkeys(read) if not self._is_a_programs_answer(path)]


_listeners: list[Listener] = []


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event in EVENTS and _listeners:
        try:
            directory = os.getcwd()  # noqa: PTH109
        except OSError:  # it has been deleted, so that only an absolute path can be opened
            directory = os.sep
        _listeners[-1].events.append((event, arguments, directory))


@functools.cache
def _install_hook() -> None:
    """Install the hook once, since Python cannot remove one."""
    sys.addaudithook(_hook)


@contextlib.contextmanager
def new_listener() -> Iterator[Listener]:
    """A listener that hears all that this process opens inside this block."""
    _install_hook()
    _listeners.append(Listener())
    try:
        yield _listeners[-1]
    finally:
        _listeners.pop()
