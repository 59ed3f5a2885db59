"""What a user's function depends on: its code, its packages, and the files listed for it.

All of that is found before the function runs. Paths are relative to the working directory, so that
a study can be moved.
"""

import functools
import glob
import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import dwpt
from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.matlab_code import called_by, matlab_digest
from dwpt.cache.packages import distribution_digest
from dwpt.cache.python_code import Imports, python_digest
from dwpt.cache.sources import PACKAGE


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
    unseen: str | None = None  # if it could read unseen, and has no `files`: the words for how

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


def _digest(path: str, function: str | None = None) -> str:
    """The hash of a file: of code without its comments, and of anything else by its bytes."""
    if path.endswith(".py"):
        return python_digest(Path(path), function)
    if path.endswith(".m"):
        return matlab_digest(Path(path))
    return file_digest(Path(path))


def matching(patterns: Iterable[str]) -> list[str]:
    """The files that some patterns match. A folder stands for all in it that is not hidden."""
    found = set()
    for pattern in patterns:
        for each in (pattern, f"{pattern}/**"):
            found.update(glob.glob(each, recursive=True))  # noqa: PTH207 - it skips what is hidden
    files = filter(os.path.isfile, map(os.path.normpath, found))
    return sorted(path for path in files if "__pycache__" not in path)


def _our_modules(names: set[str]) -> list[str]:
    """Our modules that code may run by names such as "dwpt.evaluate" or "dwpt.model.factored"."""
    modules = {dwpt.MODULES.get(name.removeprefix("dwpt."), name) for name in names}
    if names & {"dwpt.solve", "dwpt.sweep"}:  # they take any scheme by its name
        modules |= {f"dwpt.schemes.{file.stem}" for file in PACKAGE.glob("schemes/[a-z]*.py")}
    return sorted(name for name in modules if name.count(".") > 1)


def _place_in_code(code: Iterable[str], listed: Iterable[str]) -> str:
    """A folder of the listed files whose absolute path stands in the code, or else "".

    In a copy of the study, such code still reads the original's files and not the listed ones. So
    the copy must not take over the original's results.
    """
    folders = {str(Path(path).absolute().parent) for path in listed if not Path(path).is_absolute()}
    if not folders:
        return ""
    text = b"".join(Path(path).read_bytes() for path in code if path.endswith((".py", ".m")))
    spelt_out = (each for each in (str(Path.cwd()), *sorted(folders)) if os.fsencode(each) in text)
    return next(spelt_out, "")


def find_sources(file: str, function: str | None, patterns: Sequence[str] | None) -> Sources:
    """The sources of a `function` in a Python file, or of a MATLAB file.

    `patterns` is None if the user has not stated `files`.
    """
    importlib.invalidate_caches()
    listed, folder = matching(patterns or ()), Path(file).resolve().parent
    listed_python = [Path(path) for path in listed if path.endswith(".py")]
    imports = Imports([folder, *sorted({path.resolve().parent for path in listed_python})])
    if function:
        imports.follow(Path(file), function)
        for module in listed_python:
            imports.follow(module)
        code, how = imports.modules, f"uses {imports.opaque[0]}, so it " if imports.opaque else None
    else:
        code, how = called_by([Path(file), *map(Path, listed)], folder), ""
    modules = sorted(map(movable, code))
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
        unseen=None
        if how is None or patterns is not None
        else f"{how}could read files that we cannot see",
    )
