"""The checks, in a job, that a user's function depends on nothing but its planned `Sources`.

A job runs inside `guarding`, and calls the user's Python inside `listening`. Outside a job, as in
`solve` and `sweep`, `listening` does nothing.
"""

import contextlib
import functools
import glob
import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from dwpt.cache.hashes import signature
from dwpt.errors import InputError, UnlistedError, first_few
from dwpt.user_code.dependencies.installed import is_installed
from dwpt.user_code.dependencies.listener import Listener, new_listener
from dwpt.user_code.dependencies.patterns import would_match
from dwpt.user_code.dependencies.sources import Sources, is_code

MAX_ENTRIES = 20  # in a line of `files` that a message proposes


def line_to_add(sources: Sources, entries: Sequence[str]) -> str:
    """The line of YAML that lists some further files. Three dots stand for those that it has."""
    quoted = [
        entry if re.fullmatch(r"[\w./-]+", entry) else json.dumps(entry, ensure_ascii=False)
        for entry in entries
    ]
    return f"`files: [{', '.join(['...', *quoted] if sources.patterns else quoted)}]`"


class _Guard:
    """It holds the files that a job's functions have read against those that they may read."""

    def __init__(self, listener: Listener) -> None:
        self.home = Path.cwd()  # which the user's code may leave
        self.listener = listener
        self.files_in_key = functools.cache(self._files_in_key)

    def _files_in_key(self, sources: Sources) -> set[Path]:
        return {(self.home / path).resolve() for path in sources.paths}

    def _is_in_hidden_folder(self, file: Path) -> bool:
        """Whether a file lies in a hidden folder, as the caches and settings of tools do.

        A hidden folder that holds the whole study does not count.
        """
        folders = Path(os.path.relpath(file.parent, self.home)).parts
        return any(
            name == "__pycache__" or (name.startswith(".") and name != "..") for name in folders
        )

    def _may_read(self, sources: Sources, file: Path) -> bool:
        """Whether a function's key covers a file, or the file is none of the user's."""
        if file.resolve() in self.files_in_key(sources):
            return True
        if would_match(sources.patterns, file, self.home):  # if it appears, the key changes
            return True
        return is_installed(file) or self._is_in_hidden_folder(file)

    def _name(self, file: Path) -> Path:
        """A file's path from the study. One that lies far from the study keeps its whole path."""
        is_near = file.is_relative_to(self.home.parent)
        return Path(os.path.relpath(file, self.home)) if is_near else file

    def _entries(self, names: list[Path]) -> list[str]:
        """The entries of `files` that would list these files. Only a pattern may match nothing."""
        if len(names) > MAX_ENTRIES:
            return sorted({str(name.with_name(f"*{name.suffix}")) for name in names})
        return [
            str(name) if (self.home / name).exists() else f"{glob.escape(str(name))}*"
            for name in names
        ]

    def refuse_unlisted_files(self, sources: Sources) -> None:
        """Raise if a function has just opened, or tried to open, a file that it may not read."""
        read = self.listener.take_files_read()
        names = sorted(self._name(file) for file in read if not self._may_read(sources, file))
        if names:
            does = "reads" if (self.home / names[0]).exists() else "looks for"
            raise UnlistedError(
                f"{Path(sources.file).name}:{sources.function} {does} "
                f"{first_few(names)}, which `files` does not list; "
                f"give its series or measure {line_to_add(sources, self._entries(names))}"
            )


_guards: list[_Guard] = []  # one in a job, and none in `solve` or `sweep`


@contextlib.contextmanager
def listening(sources: Sources | None) -> Iterator[None]:
    """Run a user's function inside this block, and refuse the unlisted files that it opens.

    That refusal takes the place of any error, since such a file may well be its cause.
    """
    if sources is None or not _guards:
        yield
        return
    _guards[-1].listener.events.clear()  # so far, it was we who opened files
    try:
        yield
    finally:
        _guards[-1].refuse_unlisted_files(sources)


def _changed_files(functions: Sequence[Sources]) -> list[str]:
    return [path for each in functions for path in each.changed_files()]


@contextlib.contextmanager
def guarding(functions: Sequence[Sources]) -> Iterator[None]:
    """Run a job that calls these functions. Raise if their sources differ, before or after it.

    A file of data that is changed and changed back is noticed too, by its times.
    """
    if not functions:
        yield
        return
    data = [path for each in functions for path in each.listed if not is_code(path)]
    before = {path: signature(Path(path)) for path in data}
    if changed := _changed_files(functions):
        raise InputError(f"{changed[0]} changed during this build; run again")
    with new_listener() as listener:
        _guards.append(_Guard(listener))
        try:
            yield
        finally:
            _guards.pop()
    rewritten = [path for path in data if signature(Path(path)) != before[path]]
    if changed := rewritten or _changed_files(functions):
        advice = "" if is_code(changed[0]) else ". If each job writes it, keep it out of `files`"
        raise InputError(f"{changed[0]} changed while this job ran; run again{advice}")
