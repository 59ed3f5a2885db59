"""Record which files Python opens during a job, through an audit hook (`sys.addaudithook`).

The hook only appends each event to a queue, so it is safe in threads and when it is re-entered.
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
UNPICKLES = "pickle.find_class"  # its arguments are a module and a name in that module
EVENTS = {*STARTS_A_PROGRAM, *PLACE_OF_FILE, UNPICKLES}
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
    """Sorts a job's audit events into the files that it has read and those that it has written."""

    def __init__(self) -> None:
        self.began_ns = time.time_ns() - FILE_CLOCK_LAG_NS
        # Each event with its arguments, and with the working directory at that time.
        self.events: deque[tuple[str, tuple[Any, ...], str]] = deque()
        self.made: set[Path] = set()  # files that Python has written anew, and temporary folders
        self.appended: set[Path] = set()
        self.removed: set[Path] = set()
        self.has_started_a_program = False

    @property
    def written(self) -> set[Path]:
        """The files that Python has opened for writing, even if it then wrote nothing."""
        return self.made | self.appended

    def _opened(self, path: Path, mode: str | None, flags: int) -> Path | None:
        """Record the opening of a file. Returns the file if it was read, or was meant to be.

        `mode` is that of Python's own `open`, and None for `os.open`.
        """
        if flags & STARTS_EMPTY:
            if not path.is_dir():  # a nameless temporary file is opened by its folder
                self.made.add(path)
            return None
        if flags & os.O_WRONLY:  # it only appends, as to a log
            self.appended.add(path)
            return None
        path = _source_of(path)
        is_placeholder = path.name.startswith("<")  # as a SyntaxError opens "<string>"
        is_missed = mode is not None and not path.exists() and not is_placeholder
        return path if path.is_file() or is_missed else None

    def _record(self, event: str, arguments: tuple[Any, ...], directory: str) -> Path | None:
        """Record what an event made or removed. Returns the file that it tried to read, if any."""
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

    def _is_programs_output(self, path: Path) -> bool:
        """Whether the job has started a program, such as a solver, which has written this file."""
        if not self.has_started_a_program:
            return False
        found = signature(path)
        return found.changed_ns > self.began_ns if found else path in self.removed

    def take_reads(self) -> tuple[list[Path], list[tuple[str, str]]]:
        """Empty the queue of events, and return what they read.

        The first list has the files that were read or looked for, except the job's own output.
        The second has the module and the top-level name of each object that a pickle referred to.
        """
        read, unpickled = [], []
        while self.events:
            event, arguments, directory = self.events.popleft()
            if event == UNPICKLES:
                unpickled.append((arguments[0], arguments[1].partition(".")[0]))
                continue
            path = self._record(event, arguments, directory)
            if path and self.made.isdisjoint([path, *path.parents]):
                read.append(path)
        files = [path for path in dict.fromkeys(read) if not self._is_programs_output(path)]
        return files, list(dict.fromkeys(unpickled))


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
    """A listener that records every file that this process opens inside this block."""
    _install_hook()
    _listeners.append(Listener())
    try:
        yield _listeners[-1]
    finally:
        _listeners.pop()
