"""Find what a user's function depends on: its code, its packages, and the files listed for it.

Their hashes make up the function's part of a cache key, and are all known before the function runs.
Paths are relative to the working directory, so that a study can be moved.
"""

import functools
import importlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import dwpt
from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.own_source import PACKAGE
from dwpt.user_code.dependencies.matlab_code import called_by, code_lines, matlab_digest
from dwpt.user_code.dependencies.packages import distribution_digest
from dwpt.user_code.dependencies.patterns import matching
from dwpt.user_code.dependencies.python_code import Imports, python_digest, words_in


@dataclass(frozen=True, eq=False)
class Sources:
    """The hashes of everything that one function depends on."""

    file: str
    function: str | None  # None in MATLAB
    patterns: Sequence[str]  # what `files` lists, as patterns for `glob`
    own: str  # the hash of what the function can reach in its `file`
    modules: Mapping[str, str]  # the user's further code, by path
    listed: Mapping[str, str]  # the files that the patterns match, by path
    packages: Mapping[str, str]  # by the name of the distribution
    ours: Sequence[str]  # the modules of dwpt that it may call
    place: str = ""  # a folder of the listed files, if the code or `options` has its full path
    unseen: str | None = None  # why it must state `files`, if it must and has not
    owner: str = "its series"  # the entry of the config that holds its `files`, for messages

    def __str__(self) -> str:
        name = Path(self.file).name
        return f"{name}:{self.function}" if self.function else name

    @property
    def parts(self) -> dict[str, str]:
        """Each hash, under the name that a message gives it."""
        packages = {f"the package {name}": digest for name, digest in self.packages.items()}
        parts = {self.file: self.own, **self.modules, **self.listed, **packages}
        return parts | {"the study's place": self.place} if self.place else parts

    @functools.cached_property
    def key(self) -> str:
        """One hash of all its parts."""
        return fingerprint(self.parts)

    @property
    def paths(self) -> list[str]:
        """Its code and its listed files."""
        return list(dict.fromkeys([self.file, *self.modules, *self.listed]))

    def _changes(self, listed_now: Iterable[str]) -> list[str]:
        then = {self.file: self.own, **self.modules, **self.listed}
        now = {self.file: _digest(self.file, self.function)}
        now |= {path: _digest(path) for path in (*self.modules, *listed_now)}
        return differing(then, now)

    def changed_files(self) -> list[str]:
        """The paths of its code and listed files that have since changed, appeared or gone."""
        return self._changes(matching(self.patterns))

    def has_changed(self) -> bool:
        """Whether any file or package that it has a hash of has since changed or gone.

        A new file that matches a pattern does not count. The user may have narrowed `files` to the
        old files since then, and that gives the same cache key.
        """
        packages = {name: distribution_digest(name) for name in self.packages}
        return packages != self.packages or bool(self._changes(self.listed))

    def as_used_by(self, owner: str, options: object) -> "Sources":
        """The same sources for one entry of the config, whose options may hold a full path too."""
        place = self.place or _place_in(strings_in_options(options), self.listed)
        return replace(self, owner=owner, place=place)


def strings_in_options(options: object) -> Iterator[str]:
    """The strings among a scheme's options, however deeply they are nested in lists and dicts."""
    if isinstance(options, str):
        yield options
    elif isinstance(options, Mapping | list | tuple):
        for each in options.values() if isinstance(options, Mapping) else options:
            yield from strings_in_options(each)


def differing(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """The names whose hash differs, or that only one of the two mappings has."""
    return [name for name in {**now, **then} if then.get(name) != now.get(name)]


def movable(file: Path) -> str:
    """A file's path from the working directory, so that a study can be moved."""
    return os.path.relpath(file.parent.resolve() / file.name)


def is_code(path: str) -> bool:
    """Whether a file is Python or MATLAB code, whose comments do not count."""
    return path.endswith((".py", ".m"))


def _digest(path: str, function: str | None = None) -> str:
    """The hash of a file: of code without its comments, and of anything else by its bytes."""
    if path.endswith(".py"):
        return python_digest(Path(path), function)
    if path.endswith(".m"):
        return matlab_digest(Path(path))
    return file_digest(Path(path))


def _our_modules(names: set[str]) -> list[str]:
    """The modules of dwpt behind names such as "dwpt.evaluate" or "dwpt.model.factored"."""
    modules = {dwpt.MODULES.get(name.removeprefix("dwpt."), name) for name in names}
    if names & {"dwpt.solve", "dwpt.sweep"}:  # they take any scheme by its name
        modules |= {f"dwpt.schemes.{file.stem}" for file in PACKAGE.glob("schemes/[a-z]*.py")}
    # dwpt's code lies in subpackages, so a name with only one dot is not one of its modules.
    return sorted(name for name in modules if name.count(".") > 1)


def _place_in(strings: Iterable[str], listed: Iterable[str]) -> str:
    """A folder of the listed files whose absolute path appears in one of the strings, or else "".

    In a copy of the study, such a path still leads to the original's files and not to the listed
    ones. The folder is part of the cache key, so the copy does not reuse the original's results.
    """
    folders = {str(Path(path).absolute().parent) for path in listed if not Path(path).is_absolute()}
    if not folders:
        return ""
    words = [text.replace("~/", os.path.expanduser("~/")) for text in strings]  # noqa: PTH111
    for folder in (str(Path.cwd()), *sorted(folders)):
        if any(folder in word for word in words):
            return folder
    return ""


def find_sources(file: str, function: str | None, patterns: Sequence[str] | None) -> Sources:
    """The sources of a `function` in a Python file, or of a MATLAB file.

    `patterns` is None if the user has not stated `files`. Listed code is followed like the file.
    """
    importlib.invalidate_caches()
    listed, folder = matching(patterns or ()), Path(file).resolve().parent
    python = [Path(path) for path in listed if path.endswith(".py")]
    matlab = [Path(path) for path in (file, *listed) if path.endswith(".m")]

    imports = Imports([folder, *sorted({path.resolve().parent for path in python})])
    if function:
        imports.follow(Path(file), function)
    for module in python:
        imports.follow(module)
    modules = sorted(map(movable, imports.modules | called_by(matlab, folder)))

    code = map(Path, (file, *modules))
    words = (word for each in code for word in (*words_in(each), *code_lines(each)))
    unseen = None
    if patterns is None and function is None:
        unseen = f"{Path(file).name} could read files that we cannot see"
    elif patterns is None and imports.opaque:
        unseen = f"{imports.opaque[0]}, so it could read files that we cannot see"
    return Sources(
        file,
        function,
        patterns or (),
        own=_digest(file, function),
        modules={path: _digest(path) for path in modules},
        listed={path: _digest(path) for path in listed},
        packages=imports.packages,
        ours=_our_modules(imports.ours),
        place=_place_in(words, listed),
        unseen=unseen,
    )
