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
NAMES_A_FILE = {"open", "import", "ctypes.dlopen", "os.rename", "os.remove", "tempfile.mkdtemp"}
EVENTS = STARTS_A_PROGRAM | NAMES_A_FILE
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

    def _take_in(self, event: str, arguments: tuple[Any, ...], directory: str) -> Path | None:
        """Note what an event made or removed. Returns the file that it tried to read, if any."""
        match event, *arguments:
            case _ if event in STARTS_A_PROGRAM:
                self.has_started_a_program = True
            case ("open" | "ctypes.dlopen", int() | None, *_) | ("import", _, None, *_):
                pass  # it has a file descriptor, or no name at all
            case "open", name, _, int(flags) if flags & STARTS_EMPTY:
                if not (path := _absolute(directory, name)).is_dir():  # a nameless file's folder
                    self.made.add(path)
            case ("os.rename", _, name, *_) | ("tempfile.mkdtemp", name):
                self.made.add(_absolute(directory, name))
            case "os.remove", name, _:
                self.removed.add(_absolute(directory, name))
            case "open", _, _, int(flags) if flags & os.O_WRONLY:
                pass  # it only appends, as to a log
            case "open", name, str(), _:  # Python's own `open`, which counts even if it fails
                path = _source_of(_absolute(directory, name))
                is_placeholder = path.name.startswith("<")  # as a SyntaxError opens "<string>"
                if path.is_file() or not (path.exists() or is_placeholder):
                    return path
            case ("open" | "ctypes.dlopen", name, *_) | ("import", _, name, *_):
                if (path := _absolute(directory, name)).is_file():  # these may search elsewhere
                    return path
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
def listener() -> Iterator[Listener]:
    """A listener that hears all that this process opens inside this block."""
    _install_hook()
    _listeners.append(Listener())
    try:
        yield _listeners[-1]
    finally:
        _listeners.pop()
