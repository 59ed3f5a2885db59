"""The record of the user's files that a job read, as a compiler's dependency file.

It maps each path, from the working directory, to its `file_digest`. A file that was looked for and
not found is in it too, so that adding one is a change. Python tells an audit hook of each file that
it opens, however it was named; the hook listens only while the user's code runs.
"""

import contextlib
import functools
import importlib.util
import os
import sys
import sysconfig
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from dwpt.cache.sources import LISTINGS, PACKAGE, compile_cache, file_digest
from dwpt.errors import InputError

Record = dict[str, str]

STDLIB = Path(sysconfig.get_path("stdlib")).resolve()
WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC

_recorders: list["Recorder"] = []
_watching: list[Path] = []  # the folder of each user's file that is running


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python, a package, Snakemake or us, and not to the user."""
    real, ours = path.resolve(), (PACKAGE, STDLIB, compile_cache().resolve())
    in_site = not {"site-packages", "dist-packages"}.isdisjoint((*path.parts, *real.parts))
    is_our_script = path.match(".snakemake/scripts/*")  # a passing copy, which a stack trace reads
    return in_site or is_our_script or any(map(real.is_relative_to, ours))


def _changed_at(path: Path) -> int:
    return path.stat().st_ctime_ns if path.is_file() else 0


class Recorder:
    """It notes modules wherever they lie, and other files under these `folders` or a module's."""

    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self.home, self.began, self.has_children = Path.cwd(), time.time_ns(), False
        self.folders = {folder.resolve() for folder in (self.home, *folders)}
        self.first_seen: dict[Path, tuple[int, str]] = {}  # each file's time and hash
        self.written: set[Path] = set()
        self.writable: set[Path] = set()  # opened for both, as a memory map is

    def __enter__(self) -> "Recorder":
        _recorders.append(self)
        return self

    def __exit__(self, *_: Any) -> None:
        _recorders.remove(self)

    def add(self, path: Path, used_since: int | None = None) -> None:
        """Note a file as it is now. If it has been in use, it must not have changed since."""
        plain = Path(os.path.normpath(path.absolute()))  # through a link, which may be moved
        path = plain if plain.resolve() == path.resolve() else path.resolve()
        if path not in self.first_seen:
            self.first_seen[path] = 0, ""  # hashing opens it, which brings us here again
            changed = _changed_at(path)
            is_late = used_since is not None and used_since < changed <= time.time_ns()
            self.first_seen[path] = -1 if is_late else changed, file_digest(path)

    def reading(self, path: Path) -> None:
        places = (path.absolute(), path.resolve())
        if path.suffix in (".py", ".so", ".pyd"):
            self.folders.add(path.resolve().parent)
        elif not any(each.is_relative_to(folder) for each in places for folder in self.folders):
            return
        elif self.has_children and path not in self.first_seen and _changed_at(path) > self.began:
            self.written.add(path.resolve())  # by a program that the job started
        self.add(path)

    def record(self) -> Record:
        """All that was read and not written. Raises if any of it has changed since it was read."""
        found = {}
        for path, then in self.first_seen.items():
            if path.resolve() not in self.written:
                name, now = os.path.relpath(path, self.home), (_changed_at(path), file_digest(path))
                if now == then or path.name in LISTINGS:
                    found[name] = now[1]
                elif path.resolve() not in self.writable:
                    raise InputError(f"{name} changed while this job ran; run again")
        return found


def depend_on(path: Path, used_since: int | None = None) -> None:
    """Put a file in the job's record, though Python does not open it."""
    for recorder in _recorders:
        recorder.add(path, used_since)


def _on_file(name: Any, flags: int, listing: bool = False) -> None:
    if not isinstance(name, str | bytes | os.PathLike):
        return
    path, writing = Path(os.fsdecode(name)).absolute(), flags & WRITING
    if path.suffix == ".pyc" and not writing:
        with contextlib.suppress(ValueError):
            if not is_installed(Path(importlib.util.source_from_cache(str(path)))):
                # Bytecode misses a quick edit that keeps the size. Python now turns to the source.
                raise FileNotFoundError(path)
    for recorder in _recorders:
        if writing:
            recorder.written.add(path.resolve())
        elif "__pycache__" not in path.parts and not is_installed(path):
            recorder.reading(path / "*" if listing else path)
            recorder.writable.update([path.resolve()] if flags & os.O_RDWR else [])


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if not _watching:
        return
    if event == "open":
        _on_file(arguments[0], arguments[2])
    elif event in ("os.rename", "os.remove"):
        _on_file(arguments[event == "os.rename"], WRITING)
    elif event == "import":  # only a compiled module has its file here
        _on_file(arguments[1], os.O_RDONLY)
    elif event in ("os.scandir", "os.listdir"):
        # A search for modules lists folders too, but `_Missing` notes all that matters of it.
        if "importlib" not in sys._getframe(1).f_code.co_filename:
            _on_file(arguments[0] or ".", os.O_RDONLY, listing=True)
    elif event in ("subprocess.Popen", "os.system"):
        for recorder in _recorders:
            recorder.has_children = True


class _Missing:
    """The last finder of modules: it notes where one that nobody found could be added."""

    def __init__(self, others: list[str]) -> None:
        self.others = others

    def find_spec(self, name: str, package: Any, _: Any = None) -> None:
        own = [each for each in package or sys.path if each not in self.others]
        folders = [each for each in (*own, _watching[-1]) if not is_installed(Path(each))]
        for folder in (*folders, *[sysconfig.get_path("purelib")] * (not package)):
            for file in ("{}.py", "{}/__init__.py"):
                depend_on(Path(folder, file.format(name.rpartition(".")[2])))


_install_hook = functools.cache(lambda: sys.addaudithook(_on_event))  # a hook cannot be removed


@contextlib.contextmanager
def watching(folder: Path, others: list[str]) -> Iterator[None]:
    """While a user's file from this folder runs. `others` is the part of sys.path not its own."""
    _install_hook()
    _watching.append(folder)
    sys.meta_path.append(finder := _Missing(others))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        _watching.pop()
