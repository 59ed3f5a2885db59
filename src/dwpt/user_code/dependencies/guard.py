"""Check that a job's result depends only on the code and the files in its cache key.

The cache key of a user's function covers its `Sources`: its code, and the files that `files` lists.
A result that depended on another file would go stale unnoticed when that file changed. So a job
stops, and proposes the line of YAML to add, in each of these cases:

- The user's Python opens an unlisted file, which listener.py reports.
- A pickle refers to a function of the user's that the cache key does not cover.
- The code or `options` name an unlisted file (see named_files.py) that the job does not write.

A job also stops if its code or a listed file changes while it runs.

A job runs inside `guarding`, and makes each call of the user's Python inside `listening`. Outside a
job, as in `dwpt.solve` and `dwpt.sweep`, `listening` does nothing.
"""

import contextlib
import functools
import glob
import json
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from dwpt.cache.hashes import signature
from dwpt.errors import InputError, UnlistedError, first_few
from dwpt.user_code.dependencies.installed import is_installed
from dwpt.user_code.dependencies.listener import Listener, new_listener
from dwpt.user_code.dependencies.named_files import named_files
from dwpt.user_code.dependencies.patterns import would_match
from dwpt.user_code.dependencies.python_code import unreached_names
from dwpt.user_code.dependencies.sources import Sources, is_code

MAX_ENTRIES = 20  # in a line of `files` that a message proposes


def line_to_add(sources: Sources, entries: Sequence[str]) -> str:
    """The line of YAML that lists some further files. Three dots stand for the existing entries."""
    quoted = [
        entry if re.fullmatch(r"[\w./-]+", entry) else json.dumps(entry, ensure_ascii=False)
        for entry in entries
    ]
    return f"`files: [{', '.join(['...', *quoted] if sources.patterns else quoted)}]`"


class _Guard:
    """Compares the files that a job's functions use with the files that they may use."""

    def __init__(self, listener: Listener) -> None:
        self.home = Path.cwd()  # the user's code may change the working directory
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

    def may_read(self, sources: Sources, file: Path) -> bool:
        """Whether a function's cache key covers a file, or the file is not one of the user's."""
        if file.resolve() in self.files_in_key(sources):
            return True
        if would_match(sources.patterns, file, self.home):  # if it appears, the cache key changes
            return True
        return is_installed(file) or self._is_in_hidden_folder(file)

    def _shown(self, file: Path) -> Path:
        """A file's path for a message: relative if the file is near the study, else absolute."""
        is_near = file.is_relative_to(self.home.parent)
        return Path(os.path.relpath(file, self.home)) if is_near else file

    def _entries(self, names: list[Path]) -> list[str]:
        """The entries of `files` that would list these files. A missing file needs a pattern."""
        if len(names) > MAX_ENTRIES:
            return sorted({str(name.with_name(f"*{name.suffix}")) for name in names})
        return [
            str(name) if (self.home / name).exists() else f"{glob.escape(str(name))}*"
            for name in names
        ]

    def complaint(self, sources: Sources, verb: str, files: Collection[Path]) -> str:
        """The message that a function reads or names these unlisted files, with the line to add."""
        names = sorted(map(self._shown, files))
        return (
            f"{sources} {verb} {first_few(names)}, which `files` does not list; "
            f"give {sources.owner} {line_to_add(sources, self._entries(names))}"
        )

    def _check_unpickled(self, sources: Sources, module: str, name: str) -> None:
        """Raise if a pickle refers to a part of the function's file that is not in the cache key.

        The key covers only what the function can reach, unless the file is listed or imported.
        """
        file = self.home / sources.file
        if module != file.stem or sources.file in (*sources.listed, *sources.modules):
            return
        if name in unreached_names(file, sources.function):
            raise UnlistedError(
                f"{sources} loads a pickle that refers to {name} in {file.name}, and an edit to "
                f"{name} would go unnoticed; give {sources.owner} "
                f"{line_to_add(sources, [sources.file])}"
            )

    def check_events(self, sources: Sources) -> None:
        """Raise if a function has just opened or unpickled something that its cache key lacks."""
        read, unpickled = self.listener.take_reads()
        if unlisted := [file for file in read if not self.may_read(sources, file)]:
            verb = "reads" if any(map(Path.exists, unlisted)) else "looks for"
            raise UnlistedError(self.complaint(sources, verb, unlisted))
        for module, name in unpickled:
            self._check_unpickled(sources, module, name)


_guards: list[_Guard] = []  # one in a job, and none in `solve` or `sweep`


class listening:  # lower case, since it is used like a function, as `contextlib.suppress` is
    """Call a user's function inside this block, which raises if it opens an unlisted file.

    That error replaces any other, since the unlisted file may well be the cause of the other.
    This is a class because it surrounds every call of a scheme, and a generator would be slower.
    """

    def __init__(self, sources: Sources | None) -> None:
        self.sources = sources if _guards else None

    def __enter__(self) -> None:
        if self.sources:
            _guards[-1].listener.events.clear()  # until now, it was dwpt that opened files

    def __exit__(self, *_: object) -> None:
        if self.sources and _guards[-1].listener.events:
            _guards[-1].check_events(self.sources)


def _changed_files(functions: Sequence[Sources]) -> list[str]:
    return [path for each in functions for path in each.changed_files()]


@contextlib.contextmanager
def _refusing_changes(functions: Sequence[Sources]) -> Iterator[None]:
    """Raise if the functions' code or listed files differ from the plan, before or after a job.

    A data file that is changed and then changed back is noticed too, by its modification time.
    """
    data = [path for each in functions for path in each.listed if not is_code(path)]
    before = {path: signature(Path(path)) for path in data}
    if changed := _changed_files(functions):
        raise InputError(f"{changed[0]} changed during this build; run again")
    yield
    rewritten = [path for path in data if signature(Path(path)) != before[path]]
    if changed := rewritten or _changed_files(functions):
        advice = "" if is_code(changed[0]) else ". If each job writes it, keep it out of `files`"
        raise InputError(f"{changed[0]} changed while this job ran; run again{advice}")


@contextlib.contextmanager
def _refusing_named_files(
    guard: _Guard,
    functions: Sequence[Sources],
    options: Mapping[Sources, object],
    checked: Collection[Sources],
) -> Iterator[None]:
    """Raise after a job if a function names an unlisted file that the job has not written."""
    named = {each: named_files(each, options.get(each)) for each in functions}
    already_checked = {file for each in checked for file in named.get(each, ())}
    before = {
        file: signature(file)
        for file in set().union(*named.values()) - already_checked
        if not any(guard.may_read(each, file) for each in functions)
    }
    yield
    unwritten = {file for file in before if signature(file) == before[file]}
    for sources, files in named.items():
        if unlisted := (files & unwritten) - guard.listener.written:
            raise UnlistedError(
                f"{guard.complaint(sources, 'names', unlisted)}. If the code only writes that "
                "file, keep it in a hidden folder such as .output/"
            )


@contextlib.contextmanager
def guarding(
    functions: Sequence[Sources],
    options: Mapping[Sources, object] | None = None,
    checked: Collection[Sources] = (),
) -> Iterator[None]:
    """Run a job inside this block, with all the checks that this module describes.

    `functions` are those in the job's cache key, and `options` has the options of any scheme among
    them. An earlier job has already `checked` the files that some of the functions name. Those are
    not checked again, since this job may not call the function that writes them.
    """
    if not functions:
        yield
        return
    with _refusing_changes(functions), new_listener() as listener:
        _guards.append(guard := _Guard(listener))
        try:
            with _refusing_named_files(guard, functions, options or {}, checked):
                yield
        finally:
            _guards.pop()
