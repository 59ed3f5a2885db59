"""A user's Python file, with the modules beside it: its own, fresh from source, and all known.

Every way to load a module ends in opening its file, so an audit hook on `open` sees them all.
"""

import contextlib
import importlib
import os
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.sources import PACKAGE, file_digest

INSTALLED = (PACKAGE, Path(sysconfig.get_path("stdlib")).resolve())

_running: list["PythonFile"] = []
_hooked: list[bool] = []


def _is_installed(path: Path) -> bool:
    in_site = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_site or any(map(path.is_relative_to, INSTALLED))


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if _running and event == "open" and isinstance(arguments[0], str | os.PathLike):
        program = _running.pop()  # so that reading the file for its hash is not seen
        try:
            program.opening(Path(arguments[0]))
        finally:
            _running.append(program)


def _origin(module: Any) -> Path | None:
    """A module's file, or a namespace package's folder."""
    names = getattr(module, "__dict__", {})
    with contextlib.suppress(StopIteration, TypeError, KeyError):
        return Path(names.get("__file__") or next(iter(names["__path__"]))).absolute()
    return None


class PythonFile:
    """`function` of a file. `sources` has the hash of each file that it loaded from its folder."""

    def __init__(self, file: str, function: str) -> None:
        self.folder = Path(file).resolve().parent
        self.sources: dict[str, str] = {}
        self.path = [str(self.folder)]  # its own entries of sys.path
        module = types.ModuleType(f"dwpt_user_{Path(file).stem}")
        module.__file__ = str(Path(file).absolute())
        self.modules = {module.__name__: module}
        try:
            with self.running():
                exec(compile(Path(file).read_bytes(), file, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{file}: cannot be imported: {type(error).__name__}: {error}"
            ) from None
        functions = {name: value for name, value in vars(module).items() if callable(value)}
        if function not in functions:
            raise InputError(f"{file}: {unknown('function', function, functions)}")
        self.function = functions[function]

    def _owns(self, path: Path | None) -> bool:
        places = () if path is None else (path.absolute(), path.resolve())
        return any(each.is_relative_to(self.folder) and not _is_installed(each) for each in places)

    def opening(self, path: Path) -> None:
        if path.suffix == ".py" and self._owns(path):
            self.sources.setdefault(os.path.relpath(path), file_digest(path))
        elif path.parent.name == "__pycache__" and ".pyc" in path.suffixes and self._owns(path):
            # Bytecode misses a quick edit that keeps the size. Python now turns to the source.
            raise FileNotFoundError(path)

    def _is_rival(self, name: str, module: Any) -> bool:
        """Whether a loaded module would be taken for one of this folder."""
        top = name.partition(".")[0]
        if top in sys.stdlib_module_names or top in ("__main__", "dwpt"):
            return False
        origin = _origin(module)
        if origin is None or "site-packages" in origin.parts:
            return False
        return self._owns(origin) or (self.folder / f"{top}.py").exists()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Put its modules and its path in place, and afterwards take them away again."""
        if not _hooked:
            _hooked.append(True)
            sys.addaudithook(_on_event)
        rivals = [name for name, each in list(sys.modules.items()) if self._is_rival(name, each)]
        hidden = {name: sys.modules.pop(name) for name in rivals}
        others, path = set(sys.modules), list(sys.path)
        sys.modules.update(self.modules)
        sys.path[:0] = self.path
        importlib.invalidate_caches()
        _running.append(self)
        try:
            yield
        finally:
            _running.pop()
            new = sys.modules.keys() - others
            own = [name for name in new if self._owns(_origin(sys.modules[name]))]
            self.modules = {name: sys.modules.pop(name) for name in own}
            sys.modules.update(hidden)
            self.path = [each for each in sys.path if each in self.path or each not in path]
            sys.path[:] = path
