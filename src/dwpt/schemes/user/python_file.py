"""A user's Python function, named as FILE.py:FUNCTION, with the modules beside it."""

import contextlib
import functools
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dwpt.cache.record import STDLIB, depend_on, is_installed, watching
from dwpt.errors import InputError, unknown


def _origin(module: Any) -> Path | None:
    """A module's file, or a namespace package's folder; None if it is installed."""
    names = getattr(module, "__dict__", {})
    with contextlib.suppress(StopIteration, TypeError, KeyError):
        origin = Path(names.get("__file__") or next(iter(names["__path__"])))
        return None if is_installed(origin) else origin.absolute()
    return None


class PythonFile:
    """A file, fresh from source. Its modules, path and working directory are its own."""

    def __init__(self, file: str) -> None:
        path = Path(file).absolute()
        self.folder, self.directory = path.resolve().parent, Path.cwd()
        self.path = [str(self.folder)]  # its own entries of sys.path
        self.beside = {each.stem for each in self.folder.iterdir()} | {path.stem}
        self.beside -= {*sys.stdlib_module_names, "__main__", "dwpt"}
        is_free = path.stem not in sys.modules or _origin(sys.modules[path.stem])
        name = path.stem if is_free and path.stem in self.beside else f"dwpt_user_{path.stem}"
        spec: Any = importlib.util.spec_from_file_location(name, path)
        self.module = importlib.util.module_from_spec(spec)
        self.modules = {name: self.module}
        depend_on(path)
        importlib.invalidate_caches()
        try:
            with self.running():
                spec.loader.exec_module(self.module)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"{file}: cannot be imported: {cause}") from None

    def _owns(self, module: Any) -> bool:
        origin, folders = _origin(module), [Path(each).absolute() for each in self.path]
        return module is self.module or bool(origin and any(map(origin.is_relative_to, folders)))

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Put what is its own in place, and afterwards take it away again."""
        alike = [n for n in sys.modules if n.partition(".")[0] in self.beside or n in self.modules]
        hidden = {name: sys.modules.pop(name) for name in alike if _origin(sys.modules[name])}
        others, path = set(sys.modules), list(sys.path)
        sys.modules.update(self.modules)
        # Python's library comes first, so that a statistics.py here cannot stand in for its own.
        sys.path[:0] = library = [str(STDLIB), str(STDLIB / "lib-dynload"), *self.path]
        with contextlib.chdir(self.directory), watching(self.folder, path):
            try:
                yield
            finally:
                added = [each for each in sys.path if each not in (*path, *library)]
                self.path, self.directory = [*added, *self.path], Path.cwd()
                own = [n for n in sys.modules.keys() - others if self._owns(sys.modules[n])]
                self.modules = {name: sys.modules.pop(name) for name in own}
                sys.modules.update(hidden)
                sys.path[:] = path


@dataclass(frozen=True)
class UserFunction:
    """A `function` itself, or its name in a `file`, which is not run until it is needed."""

    function: Any
    file: str | None = None

    @classmethod
    def named(cls, given: Any, locate: Callable[[str], Path] = Path) -> "UserFunction":
        """From a function, or from "FILE.py:FUNCTION"."""
        if callable(given):
            return cls(given)
        file, function = split_reference(given)
        return cls(function, movable(locate(file)))

    def __str__(self) -> str:
        return f"{Path(self.file).name}:{self.function}" if self.file else name_of(self.function)

    @functools.cached_property
    def _program(self) -> PythonFile:
        return PythonFile(str(self.file))

    @contextlib.contextmanager
    def loaded(self) -> Iterator[Callable[..., Any]]:
        """The function, to be called inside this block."""
        if self.file is None:
            yield self.function
            return
        names = vars(self._program.module)
        if not callable(names.get(self.function)):
            functions = [name for name, value in names.items() if callable(value)]
            raise InputError(f"{self.file}: {unknown('function', self.function, functions)}")
        with self._program.running():
            yield names[self.function]


def name_of(function: Any) -> str:
    inner = getattr(function, "func", function)  # of a `functools.partial`
    return getattr(inner, "__name__", type(inner).__name__)


def split_reference(reference: Any) -> tuple[str, str]:
    file, _, function = str(reference).rpartition(":")
    if not (file.endswith(".py") and function.isidentifier()):
        raise InputError(f"must have the form FILE.py:FUNCTION, not {reference!r}")
    return file, function


def movable(file: Path) -> str:
    """A file's path from the working directory, so that a study can be moved."""
    return os.path.relpath(file.parent.resolve() / file.name)
