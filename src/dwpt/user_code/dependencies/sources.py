"""What a user's function depends on: its code, its packages, and the files listed for it.

All of that is found before the function runs. Paths are relative to the working directory, so that
a study can be moved.
"""

import functools
import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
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
    """The hashes of all that one function depends on, each under its name."""

    file: str
    function: str | None  # None in MATLAB
    patterns: Sequence[str]  # what `files` lists, as patterns for `glob`
    own: str  # the hash of what the function can reach in its `file`
    modules: Mapping[str, str]  # the user's further code, by path
    listed: Mapping[str, str]  # the files that the patterns match, by path
    packages: Mapping[str, str]  # by the name of the distribution
    ours: Sequence[str]  # our modules that it may call
    place: str = ""  # a folder of the listed files, if the code spells out its absolute path
    unseen: str | None = None  # why it must state `files`, if it must and has not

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

    def changed_files(self) -> list[str]:
        """The paths of its code and its listed files that have since changed, come or gone."""
        then = {self.file: self.own, **self.modules, **self.listed}
        now = {self.file: _digest(self.file, self.function)}
        now |= {path: _digest(path) for path in (*self.modules, *matching(self.patterns))}
        return differing(then, now)

    def has_changed(self) -> bool:
        """Whether any of its files or packages has changed since it was found."""
        packages = {name: distribution_digest(name) for name in self.packages}
        return packages != self.packages or bool(self.changed_files())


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
    """Our modules that code may run by names such as "dwpt.evaluate" or "dwpt.model.factored"."""
    modules = {dwpt.MODULES.get(name.removeprefix("dwpt."), name) for name in names}
    if names & {"dwpt.solve", "dwpt.sweep"}:  # they take any scheme by its name
        modules |= {f"dwpt.schemes.{file.stem}" for file in PACKAGE.glob("schemes/[a-z]*.py")}
    # Our code lies in subpackages, so a name with one dot is only some word of the user's.
    return sorted(name for name in modules if name.count(".") > 1)


def _place_in_code(code: Iterable[str], listed: Iterable[str]) -> str:
    """A folder of the listed files whose absolute path stands in the code, or else "".

    In a copy of the study, such code still reads the original's files and not the listed ones. So
    the copy must not take over the original's results.
    """
    folders = {str(Path(path).absolute().parent) for path in listed if not Path(path).is_absolute()}
    if not folders:
        return ""
    words = [word for file in map(Path, code) for word in (*words_in(file), *code_lines(file))]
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
        place=_place_in_code([file, *modules], listed),
        unseen=unseen,
    )
