"""The checks, in a job, that a user's function depends on nothing but its planned `Sources`.

Python tells an audit hook of each file that it opens. The hook only appends that to a list, which
`refuse_unlisted_files` goes through after the function has returned.
"""

import contextlib
import glob
import json
import os
import re
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from dwpt.cache.hashes import signature
from dwpt.cache.installed import is_installed
from dwpt.cache.user_sources import Sources
from dwpt.errors import InputError, UnlistedError

# Python's documentation lists the audit events, with their arguments.
STARTS_A_PROGRAM = {"subprocess.Popen", "os.system", "os.fork", "os.posix_spawn", "os.spawn"}
NAMES_A_FILE = {"open", "import", "ctypes.dlopen", "os.rename", "os.remove", "tempfile.mkdtemp"}
EVENTS = STARTS_A_PROGRAM | NAMES_A_FILE


class _Guard:
    """What one job has been heard to do."""

    def __init__(self) -> None:
        self.home = Path.cwd()  # which the user's code may leave
        self.began_ns = time.time_ns()
        self.events: deque[tuple[str, tuple[Any, ...], str]] = deque()  # each with its directory
        self.made: set[Path] = set()  # the files and temporary folders that the job has made
        self.removed: set[Path] = set()
        self.has_started_a_program = False
        self.allowed: dict[Sources, set[Path]] = {}  # the files that each function may read

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        """The audit hook."""
        if event in EVENTS:
            self.events.append((event, arguments, os.getcwd()))  # noqa: PTH109

    def files_read(self) -> Iterator[Path]:
        """Take the events off the list, and give each file that was read before the job made it."""
        while self.events:
            event, arguments, directory = self.events.popleft()
            if event in STARTS_A_PROGRAM:
                self.has_started_a_program = True
                continue
            name = arguments[1] if event in ("import", "os.rename") else arguments[0]
            if not isinstance(name, str | bytes | os.PathLike):  # a file descriptor, or None
                continue
            path = Path(os.path.normpath(Path(directory, os.fsdecode(name))))
            _, mode, flags = arguments if event == "open" else (name, None, os.O_RDONLY)
            is_written_anew = event == "os.rename" or flags & (os.O_TRUNC | os.O_EXCL)
            is_ours = not self.made.isdisjoint([path, *path.parents])
            # A missing file counts if `open` tried it. The other events also try names of no file.
            is_missed = mode and not path.exists() and not path.name.startswith("<")
            if event == "os.remove":
                self.removed.add(path)
            elif event == "tempfile.mkdtemp" or (is_written_anew and not path.is_dir()):
                self.made.add(path)
            elif not (flags & os.O_WRONLY or is_ours) and (path.is_file() or is_missed):
                yield path

    def is_a_programs_answer(self, path: Path) -> bool:
        """Whether a file is newer than the job, and the job has started a program."""
        found = signature(path)
        is_new = found.changed_ns > self.began_ns if found else path in self.removed
        return self.has_started_a_program and is_new

    def is_hidden(self, path: Path) -> bool:
        """Whether a file lies in a hidden folder, other than one that holds the whole study."""
        folders = Path(os.path.relpath(path.parent, self.home)).parts
        return any(
            name == "__pycache__" or (name.startswith(".") and name != "..") for name in folders
        )

    def is_awaited(self, path: Path, sources: Sources) -> bool:
        """Whether a file is missing, and would be among the listed ones if it were there."""
        home = glob.escape(str(self.home))
        patterns = [os.path.normpath(Path(home, pattern)) for pattern in sources.patterns]
        places = [path, *path.parents]
        return not path.exists() and any(each.match(one) for one in patterns for each in places)


_guards: list[_Guard] = []  # one in a job, and none in `solve` or `sweep`


def line_to_add(sources: Sources, names: Sequence[str]) -> str:
    """The line of YAML that lists a function's files, with some further ones."""
    entries = dict.fromkeys([*sources.patterns, *names])
    quoted = (each if re.fullmatch(r"[\w./-]+", each) else json.dumps(each) for each in entries)
    return f"`files: [{', '.join(quoted)}]`"


def refuse_unlisted_files(sources: Sources | None) -> None:
    """Raise if a function has just opened, or tried to open, a file that its sources lack."""
    if sources is None or not _guards:
        return
    (guard,), unlisted = _guards, []
    if sources not in guard.allowed:
        guard.allowed[sources] = {(guard.home / path).resolve() for path in sources.paths}
    allowed = guard.allowed[sources]
    for path in dict.fromkeys(guard.files_read()):
        if (
            path in allowed
            or path.resolve() in allowed
            or is_installed(path)
            or guard.is_hidden(path)
        ):
            continue
        if not (guard.is_awaited(path, sources) or guard.is_a_programs_answer(path)):
            unlisted.append(path)
    if unlisted:
        near = guard.home.parent  # a file farther off keeps its absolute path
        names = [
            os.path.relpath(each, guard.home) if each.is_relative_to(near) else str(each)
            for each in unlisted
        ]
        # Only a pattern may match nothing.
        entries = [
            name if path.exists() else f"{name}*"
            for name, path in zip(names, unlisted, strict=True)
        ]
        raise UnlistedError(
            f"{Path(sources.file).name}:{sources.function} reads {', '.join(names[:3])}, which "
            f"`files` does not list; give its series or measure {line_to_add(sources, entries)}"
        )


@contextlib.contextmanager
def listening(sources: Sources | None) -> Iterator[None]:
    """Run a user's function inside this block, and refuse the unlisted files that it opens.

    That refusal takes the place of any error, since such a file may well be its cause.
    """
    if sources and _guards:
        _guards[0].events.clear()  # so far, it was we who opened files
    try:
        yield
    finally:
        refuse_unlisted_files(sources)


@contextlib.contextmanager
def guarding(functions: Sequence[Sources]) -> Iterator[None]:
    """Install the hook for a job. Raise if its functions' sources differ, before or after it.

    A listed file that is changed and changed back is noticed too, by its times.
    """
    listed = [
        path for each in functions for path in each.listed if not path.endswith((".py", ".m"))
    ]
    signatures = {path: signature(Path(path)) for path in listed}
    if changed := [path for each in functions for path in each.changed_files()]:
        raise InputError(f"{changed[0]} changed during this build; run again")
    if functions and not _guards:
        _guards.append(_Guard())
        sys.addaudithook(_guards[0].hear)
    yield
    changed = [path for each in functions for path in each.changed_files()]
    changed += [path for path, before in signatures.items() if signature(Path(path)) != before]
    if changed:
        raise InputError(f"{changed[0]} changed while this job ran; run again")
