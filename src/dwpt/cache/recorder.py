"""The recorder, which turns what a job was seen to do into the record of what it depends on.

dwpt.cache.watching tells it which files Python reads and writes while the user's code runs. What
other programs may have read, it guesses from the data files that lie near that code.
"""

import os
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple, Self

from dwpt.cache.data_files import SOURCE, data_files, files_below
from dwpt.cache.dependencies import ALWAYS, Record, Workspace, digest_of
from dwpt.cache.hashes import Signature, signature, start_digest
from dwpt.cache.packages import origins
from dwpt.cache.sources import PACKAGE, parse_users_file
from dwpt.errors import InputError, console

recorders: list["Recorder"] = []  # those that have been entered


class _State(NamedTuple):
    """A file as the job first found it. It is `fresh` if it had changed since the job began."""

    signature: Signature | None  # None if it is missing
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
        self.settled: Record = {}  # packages and our own source, as they were at first use
        self.listed: set[Path] = set()  # folders
        self.read: dict[Path, _State] = {}
        self.functions: dict[Path, dict[str, str]] = {}  # for a Python file, its functions' hashes
        self.writes: Counter[Path] = Counter()  # how often Python opened a file to write it
        self.made: set[Path] = set()  # written before they were read
        self.mapped: set[Path] = set()  # opened both to read and to write
        self.folders: set[Path] = set()  # whose data files count
        self.scanned: set[Path] = set()
        self.nearby: dict[Path, _State] = {}  # those data files
        self.after_first_call: dict[Path, Signature | None] | None = None  # their signatures then

    def __enter__(self) -> Self:
        recorders.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        recorders.remove(self)

    def _name(self, path: Path) -> str:
        return os.path.relpath(path, self.home)

    def _state(self, path: Path) -> _State:
        found = signature(path)
        is_fresh = found is not None and self.began < found.changed_ns <= time.time_ns()
        return _State(found, digest_of(f"file:{path}"), is_fresh)

    def add(self, dependency: str) -> None:
        """Note a dependency, such as a package or our own source, as it is now."""
        if dependency not in self.settled:
            self.settled[dependency] = digest_of(dependency)

    def reading(self, path: Path, is_in_use: bool = False) -> None:
        """Note a file as it is now. If it `is_in_use` already, it must not have changed lately."""
        if path not in self.read:
            self.read[path] = state = self._state(path)
            if is_in_use and state.fresh:
                self.read[path] = _State(None, "unknown", False)

    def writing(self, path: Path, appends: bool) -> None:
        """Note that Python writes a file. If it appends or overwrites, the file is an output."""
        self.writes[path] += 1
        was_read = path in self.read and self.read[path].signature  # and not looked for in vain
        if not (was_read or appends):
            self.made.add(path)
        is_near = any(map(path.is_relative_to, (self.home, *self.folders)))
        is_news = self.writes[path] <= 2  # by its second opening the file exists, and is noted
        if is_near and is_news and (appends or path.exists()):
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

    def first_call_done(self) -> None:
        """Note the data files as they are after the first call of the user's code.

        A file that has changed by now, and changes again later, is one that the code writes.
        """
        if self.after_first_call is None:
            self.scan()
            self.after_first_call = {path: signature(path) for path in data_files(self.folders)}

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
            may_be_scratch = self.has_children or now.signature != first.signature
            if self.writes[path]:
                # Weights that are saved once and then loaded count. A scratch file does not.
                if self.writes[path] == 1 and path in self.made and now.signature:
                    record[f"file:{name}"] = now.digest
            elif first.fresh and may_be_scratch and path.suffix not in SOURCE:
                record |= self._written_unseen(name, now)  # another program's answer to Python
            elif self._was_disturbed(path, first, now):
                raise InputError(f"{name} changed while this job ran; run again")
            elif path in self.functions and path.stem not in imported:
                record |= {f"function:{name}:{f}": d for f, d in self.functions[path].items()}
            elif path not in self.mapped or now.digest == first.digest:
                record[f"file:{name}"] = first.digest
        return record

    def _was_disturbed(self, path: Path, first: _State, now: _State) -> bool:
        """Whether the job may have used more than one version of a file that it read."""
        if now.signature == first.signature or path in self.mapped or path.is_dir():
            return False
        if path.suffix == ".py" and not self.has_children:
            return False  # it was imported once, and the record has that version
        return path.suffix not in (".py", ".m") or now.digest != first.digest

    def _written_unseen(self, name: str, now: _State) -> Record:
        """The entry of a file that the job seems to write. A change by anyone else still counts."""
        if not now.signature:
            return {}
        self.workspace.note_written(name, now.digest)
        return {f"data:{name}": now.digest}

    def _files_nearby(self) -> Record:
        """The data files that may have been read unseen, without the logs that the code writes."""
        record, written = {}, self.workspace.written()
        early = self.after_first_call or {}
        for path in {*self.nearby, *early} - self.read.keys():
            name, first, now = self._name(path), self.nearby.get(path), self._state(path)
            is_a_log = ALWAYS in written.get(name, ())
            if is_a_log or name in self.workspace.not_data:
                continue
            if first and now.digest == first.digest:
                record[f"data:{name}"] = now.digest
            elif first and _has_grown(path, first):
                self.workspace.note_written(name)
            elif name in written or first is None:  # or the job has made it
                record |= self._written_unseen(name, now)
            elif early.get(path, first.signature) not in (first.signature, now.signature):
                # It changed during the first call, and once more since.
                console.warning(
                    f"Note: {name} changed as often as your code ran, so it is taken for a file "
                    "that your code writes. If it is not, solve again with --forceall."
                )
                record |= self._written_unseen(name, now)
            else:
                raise InputError(
                    f"{name} changed while this job ran, and your code may read it; run again, or "
                    "list just what your code reads under `files:`"
                )
        return record

    def _python_files_nearby(self) -> Record:
        """The Python files that a worker process or another program may have imported unseen."""
        if not self.has_children:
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
        self.first_call_done()
        self.scan()
        modules = set(sys.modules) - self.modules_before
        # multiprocessing and joblib start workers without an audit event, but load such a module.
        self.has_children |= any(".popen_" in name for name in modules)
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
            nearby |= self._python_files_nearby()
        return self.settled | listings | read | nearby


def _has_grown(path: Path, first: _State) -> bool:
    """Whether a file has only been appended to, since it was `first` seen."""
    if first.signature is None or not path.is_file():
        return False
    return start_digest(path, first.signature.size) == first.digest
