"""Watch the user's code while it runs, and tell the job's recorder what it depends on.

Python tells an audit hook of each file that it opens, and the hook listens only inside `watching`.
The `depend_on` functions add what we know by other means.
"""

import contextlib
import functools
import importlib
import importlib.util
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from dwpt.cache import clock
from dwpt.cache.data_files import files_below
from dwpt.cache.dependencies import digest_of
from dwpt.cache.packages import STDLIB, is_in_site_packages
from dwpt.cache.recorder import recorders
from dwpt.cache.sources import PACKAGE, compile_cache

WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
SYSTEM_FOLDERS = "/proc /sys /etc /lib /lib64 /bin /usr/lib /usr/lib64 /usr/bin /usr/share"
STARTS_A_PROGRAM = ("subprocess.Popen", "os.system", "os.fork", "os.posix_spawn", "os.spawn")


class _Running(NamedTuple):
    """A user's file that is running: its folder, and whether its data files must be guessed."""

    folder: Path
    guesses: bool


_running: list[_Running] = []


@functools.cache
def _installed_folders() -> tuple[Path, ...]:
    """The folders whose files are not the user's. One that holds the study is no such folder."""
    system = [Path(each) for each in SYSTEM_FOLDERS.split() if not Path.cwd().is_relative_to(each)]
    return PACKAGE, STDLIB, compile_cache().resolve(), Path(sys.prefix, "bin"), *system


def is_installed(path: Path) -> bool:
    """Whether a file belongs to the system, Python, a package or us, and not to the user."""
    if is_in_site_packages(path) or path.match(".snakemake/scripts/*"):
        return True
    real = path.resolve()
    return is_in_site_packages(real) or any(map(real.is_relative_to, _installed_folders()))


@contextlib.contextmanager
def _not_listening() -> Iterator[None]:
    """Keep the hook from hearing of the files that we open ourselves."""
    running = _running[:]
    _running.clear()
    try:
        with clock.paused():
            yield
    finally:
        _running[:] = running


def _normalised(path: Path) -> Path:
    """An absolute path that still leads through any link, since the link may be moved later."""
    plain = Path(os.path.normpath(path.absolute()))
    return plain if plain.resolve() == path.resolve() else path.resolve()


def depend_on(path: Path, is_in_use: bool = False) -> None:
    """Put a file in the job's record, though Python does not open it."""
    with _not_listening():
        for recorder in recorders:
            recorder.reading(_normalised(path), is_in_use)


def depend_on_function(path: Path, function: str) -> None:
    """Put in the job's record just the part of a Python file that one function can reach."""
    depend_on(path)
    for recorder in recorders:
        digests = recorder.functions.setdefault(_normalised(path), {})
        digests[function] = digest_of(f"function:{path}:{function}")


def depend_on_data(folder: Path, files: Sequence[str] | None) -> None:
    """Put in the job's record the `files` that code in a folder reads, or else all data near it."""
    for recorder in recorders:
        if files is None:
            near = (folder, recorder.home, *recorder.workspace.folders)
            recorder.folders.update(each.resolve() for each in near)
            recorder.scan()
            continue
        for place in (_normalised(recorder.home / name) for name in files):
            for path in (place, *place.rglob("*")):
                if path.is_dir():
                    recorder.listed.add(path)
                else:
                    recorder.reading(path)


def depend_on_new_files() -> None:
    """Let any file that is added near the user's code outdate the result, since one was missing."""
    with _not_listening():
        for recorder in recorders:
            recorder.listed.update(recorder.folders)
            for folder in recorder.folders:
                recorder.listed.update(path.parent for path in files_below(folder))


def load_module(name: str) -> ModuleType:
    """Import a module of ours by its name, and put it in the job's record."""
    for recorder in recorders:
        if f"module:{name}" not in recorder.settled:
            with _not_listening():
                recorder.add(f"module:{name}")
    with clock.paused():
        return importlib.import_module(name)


def _on_open(path: Path, flags: int) -> None:
    """Tell the recorders of a file that the user's code opens."""
    if path.suffix == ".pyc" and not flags & WRITING:
        with contextlib.suppress(ValueError):
            if not is_installed(Path(importlib.util.source_from_cache(str(path)))):
                # Bytecode misses a quick edit that keeps the size. Python now turns to the source.
                raise FileNotFoundError(path)
    if not recorders or "__pycache__" in path.parts or is_installed(path):
        return
    if path.is_char_device() or path.is_fifo():
        return
    path, guesses = _normalised(path), _running[-1].guesses
    with _not_listening():
        for recorder in recorders:
            if flags & WRITING:
                recorder.writing(path, appends=bool(flags & os.O_APPEND))
                continue
            recorder.reading(path)
            if flags & os.O_RDWR:
                recorder.mapped.add(path)
            if guesses and path.suffix in (".py", ".so", ".pyd"):
                recorder.folders.add(path.resolve().parent)


def _paths(names: Iterable[object]) -> list[Path]:
    """The paths among an event's arguments, which may also be file descriptors or None."""
    given = (name for name in names if isinstance(name, str | bytes | os.PathLike))
    return [Path(os.fsdecode(name)).absolute() for name in given]


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    """The audit hook. Python's documentation lists the events, with their arguments."""
    if not _running:
        return
    if event == "open":
        for path in _paths(arguments[:1]):
            _on_open(path, arguments[2])
    elif event == "os.rename":
        for path in _paths(arguments[1:2]):
            _on_open(path, os.O_WRONLY)
    elif event in ("import", "ctypes.dlopen"):  # only compiled code has its file here
        for path in _paths(arguments[1:2] if event == "import" else arguments):
            if path.is_file():
                _on_open(path, os.O_RDONLY)
    elif event in ("os.scandir", "os.listdir"):
        # A search for modules lists folders too, but `_MissingModules` notes what matters of it.
        if "importlib" not in sys._getframe(1).f_code.co_filename:
            folders = [each for each in _paths([arguments[0] or "."]) if not is_installed(each)]
            for recorder in recorders:
                recorder.listed.update(map(_normalised, folders))
    elif event in STARTS_A_PROGRAM:
        for recorder in recorders:
            recorder.has_children = True


class _MissingModules:
    """The last finder of modules. It notes each place where a missing module could be added."""

    def __init__(self, others: list[str]) -> None:
        self.others = others

    def find_spec(self, name: str, package_path: Sequence[str] | None, _: object = None) -> None:
        if not _running:
            return
        own = [Path(each) for each in package_path or sys.path if each not in self.others]
        folders = [each for each in (*own, _running[-1].folder) if not is_installed(each)]
        if not package_path:
            folders.append(Path(sysconfig.get_path("purelib")))
        module = name.rpartition(".")[2]
        for folder in folders:
            depend_on(folder / f"{module}.py")
            depend_on(folder / module / "__init__.py")


@functools.cache
def _install_hook() -> None:
    sys.addaudithook(_on_event)  # it cannot be removed, so it is added only once


def described(error: BaseException) -> str:
    """An exception in one line, with the place in the user's code that raised it."""
    words = " ".join(f"{type(error).__name__}: {error}".split())
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        file = Path(frame.f_code.co_filename)
        if file.suffix == ".py" and file.is_absolute() and not is_installed(file):
            return f"{words:.250} ({file.name}, line {line})"
    return f"{words:.300}"


@contextlib.contextmanager
def watching(folder: Path, others: list[str], guesses: bool) -> Iterator[None]:
    """Listen while a user's file from this folder runs.

    `others` is the part of sys.path that is not its own. If it `guesses`, the data files beside
    each module that it imports count too.
    """
    _install_hook()
    _running.append(_Running(folder, guesses))
    sys.meta_path.append(finder := _MissingModules(others))
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        _running.pop()
