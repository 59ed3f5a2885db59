"""The recorder, which finds out what a job's result depends on while the user's code runs.

Python tells an audit hook of each file that it opens. The hook listens only inside `watching`.
What other programs may have read is guessed from the files that lie near the code.
"""

import contextlib
import functools
import importlib
import importlib.util
import os
import sys
import sysconfig
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, Self

from dwpt.cache import clock
from dwpt.cache.data_files import data_files, files_below
from dwpt.cache.dependencies import Record, Workspace, digest_of
from dwpt.cache.hashes import signature, start_digest
from dwpt.cache.packages import STDLIB, is_in_site_packages, origins
from dwpt.cache.sources import PACKAGE, compile_cache, parse_users_file
from dwpt.errors import InputError

WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
SYSTEM_FOLDERS = "/proc /sys /etc /run /lib /lib64 /bin /usr/lib /usr/lib64 /usr/bin /usr/share"
STARTS_A_PROGRAM = ("subprocess.Popen", "os.system", "os.fork", "os.posix_spawn", "os.spawn")


class _Running(NamedTuple):
    """A user's file that is running: its folder, and whether its data files must be guessed."""

    folder: Path
    guesses: bool


_recorders: list["Recorder"] = []
_running: list[_Running] = []


@functools.cache
def _installed_folders() -> tuple[Path, ...]:
    system = map(Path, SYSTEM_FOLDERS.split())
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


class _State(NamedTuple):
    """A file as the job first found it. It is `fresh` if it had changed since the job began."""

    signature: tuple[int, ...]
    digest: str
    fresh: bool


class Recorder:
    """It collects the record of one job, from entering it until `record` is called."""

    def __init__(self, workspace: Workspace | None = None) -> None:
        self.workspace = workspace or Workspace()
        self.home = Path.cwd()
        self.began = time.time_ns()
        self.modules_before = set(sys.modules)
        self.has_children = False
        self.settled: Record = {}  # all that is no file: its hash at first use stands
        self.listed: set[Path] = set()  # folders
        self.read: dict[Path, _State] = {}
        self.functions: dict[Path, dict[str, str]] = {}  # for a Python file, its functions' hashes
        self.writes: Counter[Path] = Counter()  # how often Python opened a file to write it
        self.made: set[Path] = set()  # written before they were read
        self.mapped: set[Path] = set()  # opened both to read and to write
        self.folders: set[Path] = set()  # whose data files count
        self.scanned: set[Path] = set()
        self.nearby: dict[Path, _State] = {}  # those data files
        self.after_first_draws: dict[Path, tuple[int, ...]] | None = None  # their signatures then

    def __enter__(self) -> Self:
        _recorders.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _recorders.remove(self)

    def _name(self, path: Path) -> str:
        return os.path.relpath(path, self.home)

    def _state(self, path: Path) -> _State:
        found = signature(path)
        is_fresh = bool(found) and self.began < found[1] <= time.time_ns()
        return _State(found, digest_of(f"file:{path}"), is_fresh)

    def add(self, dependency: str) -> None:
        """Note a package, or some of our own source, as it is now."""
        if dependency not in self.settled:
            self.settled[dependency] = digest_of(dependency)

    def reading(self, path: Path, is_in_use: bool = False) -> None:
        """Note a file as it is now. If it `is_in_use` already, it must not have changed lately."""
        if path not in self.read:
            self.read[path] = state = self._state(path)
            if is_in_use and state.fresh:
                self.read[path] = _State((), "unknown", False)

    def writing(self, path: Path, appends: bool) -> None:
        """Note that Python writes a file. One that it appends to or overwrites is no data."""
        self.writes[path] += 1
        if path not in self.read and not appends:
            self.made.add(path)
        is_near = any(map(path.is_relative_to, (self.home, *self.folders)))
        if is_near and self.writes[path] <= 2 and (appends or path.exists()):
            self.workspace.note_written(self._name(path))

    def scan(self) -> None:
        """Note the data files of the folders that have been added since the last scan."""
        if self.folders <= self.scanned:
            return
        is_late = bool(self.scanned)  # the user's code has run, and may have made some of them
        for path in data_files(self.folders):
            if path not in self.nearby:
                state = self._state(path)
                if not (is_late and state.fresh):
                    self.nearby[path] = state
        self.scanned |= self.folders

    def first_draws_done(self) -> None:
        """Note the data files as the first call has left them, to tell later which it writes."""
        if self.after_first_draws is None:
            self.scan()
            self.after_first_draws = {path: signature(path) for path in data_files(self.folders)}

    def _files_read(self) -> Record:
        """The files that Python read. Raises if someone else has changed one since."""
        record = {}
        imported = {
            module.rpartition(".")[2]
            for path in self.read
            if path.suffix == ".py"
            for module in parse_users_file(path).imports
        }
        for path, first in self.read.items():
            name, now = self._name(path), self._state(path)
            if self.writes[path]:
                # Weights that are saved once and then loaded count. A scratch file does not.
                if self.writes[path] == 1 and path in self.made and now.signature:
                    record[f"file:{name}"] = now.digest
            elif now.signature != first.signature:
                if not (first.fresh or path in self.mapped or path.is_dir()):
                    raise InputError(f"{name} changed while this job ran; run again")
                if first.fresh:  # another program writes it for each draw
                    continue
                if now.digest == first.digest:
                    record[f"file:{name}"] = first.digest
            elif path in self.functions and path.stem not in imported:
                record |= {f"function:{name}:{f}": d for f, d in self.functions[path].items()}
            elif first.fresh and self.has_children and path in self.nearby:
                self.workspace.note_written(name)  # it was there, and a program wrote it anew
            else:
                record[f"file:{name}"] = first.digest
        return record

    def _files_nearby(self) -> Record:
        """The data files that may have been read unseen, without those that the code writes."""
        record, excused = {}, self.workspace.excused()
        early = self.after_first_draws or {}
        for path in {*self.nearby, *early} - self.read.keys():
            name, first, now = self._name(path), self.nearby.get(path), self._state(path)
            if f"data:{name}" in excused:
                continue
            if first and now.digest == first.digest:
                record[f"data:{name}"] = now.digest
                continue
            before = first.signature if first else ()
            changes_with_each_call = before != early.get(path, before) != now.signature
            has_grown = first and now.signature and start_digest(path, before[0]) == first.digest
            if changes_with_each_call or has_grown:
                self.workspace.note_written(name)
            elif first is None:  # the first call made it, as it might save weights that it lacks
                record[f"data:{name}"] = now.digest
            else:
                raise InputError(
                    f"{name} changed while this job ran, and your code may read it; run again, or "
                    "list just what your code reads under `files:`"
                )
        return record

    def _python_files_nearby(self, modules: set[str]) -> Record:
        """The Python files that a worker process or another program may have imported unseen."""
        has_workers = any(".popen_" in name for name in modules)  # multiprocessing's, or joblib's
        if not (self.has_children or has_workers):
            return {}
        for path in PACKAGE.glob("schemes/[a-z]*.py"):  # it may have run any scheme of ours too
            self.add(f"module:dwpt.schemes.{path.stem}")
        files = {path for folder in self.folders for path in files_below(folder)}
        return {
            f"data:{self._name(path)}": digest_of(f"data:{path}")
            for path in files - self.read.keys()
            if path.suffix in (".py", ".m")
        }

    def record(self) -> Record:
        """All that the job's result depends on. Raises if any of it changed while the job ran."""
        self.first_draws_done()
        self.scan()
        modules = set(sys.modules) - self.modules_before
        if self.functions:
            distributions, files = origins(modules)
            for name in distributions:
                self.add(f"package:{name}")
            for file in files:
                self.reading(file)
        listings = {
            f"folder:{self._name(each)}": digest_of(f"folder:{each}") for each in self.listed
        }
        read = self._files_read()
        nearby = self._files_nearby()
        if self.functions:
            nearby |= self._python_files_nearby(modules)
        return self.settled | listings | read | nearby


def _normalised(path: Path) -> Path:
    """An absolute path that still leads through any link, since the link may be moved later."""
    plain = Path(os.path.normpath(path.absolute()))
    return plain if plain.resolve() == path.resolve() else path.resolve()


def depend_on(path: Path, is_in_use: bool = False) -> None:
    """Put a file in the job's record, though Python does not open it."""
    with _not_listening():
        for recorder in _recorders:
            recorder.reading(_normalised(path), is_in_use)


def depend_on_function(path: Path, function: str) -> None:
    """Put in the job's record just the part of a Python file that one function can reach."""
    depend_on(path)
    for recorder in _recorders:
        digests = recorder.functions.setdefault(_normalised(path), {})
        digests[function] = digest_of(f"function:{path}:{function}")


def depend_on_data(folder: Path, files: Sequence[str] | None) -> None:
    """Put in the job's record the `files` that code in a folder reads, or else all data near it."""
    for recorder in _recorders:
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
        for recorder in _recorders:
            recorder.listed.update(recorder.folders)
            for folder in recorder.folders:
                recorder.listed.update(path.parent for path in files_below(folder))


def load_module(name: str) -> ModuleType:
    """Import a module of ours by its name, and put it in the job's record."""
    for recorder in _recorders:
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
    if not _recorders or "__pycache__" in path.parts or is_installed(path):
        return
    if path.is_char_device() or path.is_fifo():
        return
    path, guesses = _normalised(path), _running[-1].guesses
    with _not_listening():
        for recorder in _recorders:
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
            for recorder in _recorders:
                recorder.listed.update(map(_normalised, folders))
    elif event in STARTS_A_PROGRAM:
        for recorder in _recorders:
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
