"""Load a custom Python function that is named as FILE.py:FUNCTION, with the modules beside it.

Each function gets a fresh import of its file, so two functions never share global variables.
"""

import ast
import contextlib
import copy
import functools
import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any, Self

from dwpt.errors import InputError, unknown
from dwpt.model.own_model import refusals_stop
from dwpt.user_code.dependencies import guard
from dwpt.user_code.dependencies.installed import STDLIB, is_installed
from dwpt.user_code.dependencies.sources import Sources, movable
from dwpt.user_code.history import CallHistory
from dwpt.user_code.seeding import IMPORT_SEED, are_borrowed
from dwpt.user_code.tracebacks import described


def _origin(module: object) -> Path | None:
    """A module's file, or a namespace package's folder, if it is the user's and not installed."""
    names = getattr(module, "__dict__", {})
    with contextlib.suppress(StopIteration, TypeError, KeyError):
        origin = Path(names.get("__file__") or next(iter(names["__path__"])))
        return None if is_installed(origin) else origin.absolute()
    return None


class _FromSource(SourceFileLoader):
    """A loader of the user's modules that takes no bytecode, which can miss a quick edit."""

    def get_code(self, name: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None, _: object = None
    ) -> ModuleSpec | None:
        """As a finder on `sys.meta_path`, it takes the user's modules and leaves all others."""
        spec = PathFinder.find_spec(name, path)
        if not (spec and spec.origin and spec.origin.endswith(".py")) or is_installed(
            Path(spec.origin)
        ):
            return None
        spec.loader = cls(name, spec.origin)
        return spec


class PythonFile:
    """A user's file, imported fresh from its source.

    It has its own modules, its own entries of sys.path and its own working directory, which are
    in place only while it runs. So two files in two folders can each have their own helper.py.
    """

    def __init__(self, file: str) -> None:
        path = Path(file).absolute()
        self.folder = path.resolve().parent
        self.directory = Path.cwd()
        self.is_running = False
        self.path = [str(self.folder)]
        self.beside = {each.stem for each in self.folder.iterdir()} | {path.stem}
        self.beside -= {*sys.stdlib_module_names, "__main__", "dwpt"}
        # It keeps its own name if it can, since pickle and numba look a function up by that.
        is_free = path.stem not in sys.modules or _origin(sys.modules[path.stem])
        name = path.stem if is_free and path.stem in self.beside else f"dwpt_user_{path.stem}"
        spec: Any = importlib.util.spec_from_file_location(
            name, path, loader=_FromSource(name, str(path))
        )
        self.module = importlib.util.module_from_spec(spec)
        self.modules = {name: self.module}
        importlib.invalidate_caches()
        try:
            with self.running():
                spec.loader.exec_module(self.module)
        except (Exception, SystemExit) as error:
            raise InputError(f"{file}: cannot be imported: {described(error)}") from None

    def _owns(self, module: object) -> bool:
        """Whether a module is this file, or was found through its own entries of sys.path."""
        origin, folders = _origin(module), [Path(each).absolute() for each in self.path]
        return module is self.module or bool(origin and any(map(origin.is_relative_to, folders)))

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Put its modules, path and directory in place, and afterwards take them away again."""
        if self.is_running:
            yield
            return
        alike = [n for n in sys.modules if n.partition(".")[0] in self.beside or n in self.modules]
        set_aside = {name: sys.modules.pop(name) for name in alike if _origin(sys.modules[name])}
        other_modules, other_path = set(sys.modules), list(sys.path)
        sys.modules.update(self.modules)
        # Python's library comes first, so that a statistics.py here cannot stand in for its own.
        first_on_path = [str(STDLIB), str(STDLIB / "lib-dynload"), *self.path]
        sys.path[:0] = first_on_path
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _FromSource)
        other_arguments, sys.argv = sys.argv, [self.module.__file__ or ""]  # ours are not its own
        with contextlib.chdir(self.directory):
            try:
                self.is_running = True
                yield
            finally:
                self.is_running = False
                sys.argv = other_arguments
                sys.meta_path.remove(_FromSource)
                added = [each for each in sys.path if each not in (*other_path, *first_on_path)]
                self.path, self.directory = [*added, *self.path], Path.cwd()
                new = sys.modules.keys() - other_modules
                own = [name for name in new if self._owns(sys.modules[name])]
                self.modules = {name: sys.modules.pop(name) for name in own}
                sys.modules.update(set_aside)
                sys.path[:] = other_path


@dataclass(frozen=True)
class UserFunction:
    """A `function` itself, or its name in a `file`, which is not run until it is needed.

    It has `sources` where its results are stored, which is in the workflow.
    """

    function: Any
    file: str | None = None
    sources: Sources | None = field(default=None, compare=False, repr=False)

    @classmethod
    def named(cls, given: Any, locate: Callable[[str], Path] = Path) -> Self:
        """From a function, or from "FILE.py:FUNCTION". `locate` finds the file."""
        if callable(given):
            return cls(given)
        file, function = split_reference(given)
        return cls(function, movable(locate(file)))

    def __str__(self) -> str:
        return f"{Path(self.file).name}:{self.function}" if self.file else name_of(self.function)

    @property
    def identity(self) -> list[object]:
        """Plain values that tell it from any other function. Its source is not among them."""
        return [self.file, self.function if self.file else id(self.function)]

    @functools.cached_property
    def history(self) -> CallHistory:
        """What is remembered between its calls in this process."""
        return CallHistory()

    @functools.cached_property
    def _program(self) -> PythonFile:
        generators = self.history.generators
        if are_borrowed():
            generators.restart(IMPORT_SEED)
        with guard.listening(self.sources), self.history.warnings.diverting(self):
            program = PythonFile(str(self.file))
        for module in program.modules.values():
            generators.adopt(vars(module).values())
        return program

    def load(self) -> Callable[..., Any]:
        """Import its file, if that has not been done, and find the function there."""
        if self.file is None:
            return self.function
        names = vars(self._program.module)
        if not callable(names.get(self.function)):
            others = [name for name, value in names.items() if callable(value)]
            raise InputError(f"{self.file}: {unknown('function', self.function, others)}")
        return names[self.function]

    def in_place(self) -> contextlib.AbstractContextManager[None]:
        """Keep its modules in place in this block, which saves time if it is loaded many times."""
        return self._program.running() if self.file else contextlib.nullcontext()

    @contextlib.contextmanager
    def loaded(self) -> Iterator[Callable[..., Any]]:
        """The function, to be called inside this block, where its modules are in place.

        Any warning in the block is counted in the function's `history`, and is not shown.
        """
        function = self.load()
        counting = self.history.warnings.counting(self)
        with guard.listening(self.sources), self.in_place(), refusals_stop(str(self)), counting:
            yield function

    def options_for_a_call(self, options: Mapping[str, Any]) -> Mapping[str, Any]:
        """A copy of a study's options. Those of a program may be live objects, and are shared."""
        return copy.deepcopy(options) if self.file and options else options

    def takes(self, option: str) -> bool:
        """Whether the function has a use for a keyword argument. This imports its file."""
        parameters = inspect.signature(self.load()).parameters
        return option in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())

    def plainly_lacks(self, option: str) -> bool:
        """Whether its source shows, without being run, that it takes no such keyword argument."""
        if self.file is None:
            return not self.takes(option)
        with contextlib.suppress(SyntaxError, ValueError):
            module = ast.parse(Path(self.file).read_bytes())
            names = (each for each in ast.walk(module) if isinstance(each, ast.Name))
            if any(each.id == self.function and isinstance(each.ctx, ast.Store) for each in names):
                return False
            for statement in reversed(module.body):
                if isinstance(statement, ast.FunctionDef) and statement.name == self.function:
                    arguments = statement.args
                    named = [each.arg for each in (*arguments.args, *arguments.kwonlyargs)]
                    return not (statement.decorator_list or arguments.kwarg or option in named)
        return False


def name_of(function: object) -> str:
    """The name of any callable, for a label or a message."""
    inner = getattr(function, "func", function)  # of a `functools.partial`
    return getattr(inner, "__name__", type(inner).__name__)


def split_reference(reference: object) -> tuple[str, str]:
    """The file and the function of "FILE.py:FUNCTION"."""
    file, _, function = str(reference).rpartition(":")
    if not (file.endswith(".py") and function.isidentifier()):
        raise InputError(f"must have the form FILE.py:FUNCTION, not {reference!r}")
    return file, function
