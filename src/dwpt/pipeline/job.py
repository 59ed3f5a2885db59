"""What every rule's script needs around its recipe: a log, plain errors, and a stamp."""

import atexit
import contextlib
import gc
import json
import logging
import os
import sys
import time
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dwpt.cache.hashes import file_digest, remember_in
from dwpt.cache.own_source import PACKAGE
from dwpt.errors import InputError, console, log
from dwpt.io.atomic import write
from dwpt.io.hdf5 import new_hdf5
from dwpt.pipeline.stamps import Stamp, failure_list, read_stamp
from dwpt.user_code.dependencies.guard import guarding

if TYPE_CHECKING:
    import h5py
    from snakemake.iocontainers import Snakemake

    from dwpt.pipeline.block_code import BlockCode
    from dwpt.study.results.files import Results

PRIVATE = Path(".snakemake/dwpt")  # the folder of the marker, and of remembered hashes
MAX_CAUSES = 20


def collect_garbage_seldom() -> None:
    """Save a tenth of a short process' time. Most of it is imports, which leave no garbage."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


class _Causes(logging.Handler):
    """It keeps the first few warnings and errors of the log, each as one line."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if len(self.lines) < MAX_CAUSES and record.name == log.name:
            # A scheme's exception is logged with `extra={"cause": ...}`, which is its short form.
            cause = vars(record).get("cause") or record.getMessage()
            self.lines.append(" ".join(cause.split()))


class Job:
    """The running job of a rule. It gives each output a stamp, which stamps.py describes."""

    def __init__(self, snakemake: "Snakemake") -> None:
        self.snakemake = snakemake
        self.notes: list[str] = []  # for the user, who is told at the end of each build
        self.causes = _Causes()
        log.addHandler(self.causes)
        warnings.showwarning = self._take_warning

    def _take_warning(self, message: Any, category: Any, *place: Any, **_: Any) -> None:
        """Log a warning. One of ours is also a note."""
        file, line, *_stream = place
        print(warnings.formatwarning(message, category, file, line), file=sys.stderr)
        if category is UserWarning and Path(file).is_relative_to(PACKAGE):
            self.notes.append(str(message))

    @property
    def files(self) -> list[Path]:
        """The outputs, without the stamp."""
        output = self.snakemake.output
        return [Path(each) for each in output if each != output.stamp]

    def _stamp(self, key: str | None, own_files: list[Path]) -> Stamp:
        """The job's stamp. It takes over the failures and the notes of the blocks that it read."""
        files = {os.path.relpath(each): file_digest(each) for each in own_files}
        notes = list(self.notes)
        for name in ("solved", "measured"):
            for block in self.snakemake.input.get(name, []):
                stamp = read_stamp(Path(block))
                files |= stamp.files
                notes += stamp.notes
        return Stamp(key, files, list(dict.fromkeys(notes)))

    def progress(self, solves: int) -> None:
        """Log that so many more draws are done."""
        log.info("%s: %d more draws", time.strftime("%X"), solves)

    @contextlib.contextmanager
    def results(self) -> Iterator[dict[str, "Results"]]:
        """The results that are this job's input, by figure. Each must have its planned key."""
        from dwpt.study.results.files import open_results

        planned: Mapping[str, str] = self.snakemake.params.results_keys
        with contextlib.ExitStack() as stack:
            opened = {}
            for (name, key), path in zip(
                planned.items(), self.snakemake.input.results, strict=True
            ):
                opened[name] = stack.enter_context(open_results(Path(path)))
                if read_stamp(Path(path)).key != key:
                    raise InputError(f"{path} holds the results of another study; run again")
            yield opened

    @contextlib.contextmanager
    def writing(self, output: str, key: str) -> Iterator["h5py.File"]:
        """A new HDF5 file, which gets its stamp and its name when it is complete."""
        with new_hdf5(Path(output)) as file:
            yield file
            file.attrs.update(key=key, stamp=np.bytes_(json.dumps(self._stamp(key, []))))

    @contextlib.contextmanager
    def writing_block(self, code: "BlockCode") -> Iterator["h5py.File"]:
        """The new file of a block. It is kept only if the user's code read just what was listed.

        If its attribute `failures` is set, their causes go to a file under results/failed/. The
        block is then current only while that file is there.
        """
        block = Path(self.snakemake.output.block)
        with new_hdf5(block) as file:
            with guarding(code.functions):
                yield file
            code.describe_in(block.parent)
            lists = []
            if file.attrs.get("failures"):
                lists.append(failure_list(self.snakemake.params.root, block))
                write(lists[0], "".join(f"{line}\n" for line in self.causes.lines))
            file.attrs["stamp"] = np.bytes_(json.dumps(self._stamp(None, lists)))

    def stamp(self, **contents: object) -> None:
        """Write the output named `stamp`, for all the others. It may hold further `contents`."""
        stamp = self._stamp(self.snakemake.params.key, self.files)
        write(Path(self.snakemake.output.stamp), json.dumps(stamp._asdict() | contents))


def _stop(message: str) -> None:
    """End the job with one line in its log, which the build prints. On a full disk, print it."""
    try:
        os.write(2, f"Error: {message}\n".encode(errors="backslashreplace"))
    except OSError:
        console.error(f"Error: {message}")
    sys.exit(1)


@contextlib.contextmanager
def running(snakemake: "Snakemake") -> Iterator[Job]:
    """Run a job on one thread, with no terminal. All but the `console` logger goes to its log."""
    collect_garbage_seldom()
    remember_in(PRIVATE / "hashes")
    os.environ.update(DWPT_THREADS="1", RAYON_NUM_THREADS="1", MPLBACKEND="agg")
    # Without its `__file__`, a worker process of the user's cannot run this script once more.
    del sys.modules["__main__"].__file__
    console.addHandler(logging.StreamHandler(os.fdopen(os.dup(2), "w", errors="backslashreplace")))
    try:
        with Path(os.devnull).open() as nothing, Path(snakemake.log[0]).open("w") as logged:
            os.dup2(nothing.fileno(), 0)  # standard input
            os.dup2(logged.fileno(), 1)  # standard output
            os.dup2(logged.fileno(), 2)  # standard error
        logging.basicConfig(format="%(message)s")
        logging.raiseExceptions = False  # a log that cannot be written is no reason for a traceback
        log.setLevel(logging.INFO)
        yield Job(snakemake)
    except (InputError, OSError) as error:
        _stop(str(error))
    except MemoryError:
        _stop("out of memory")
    except KeyboardInterrupt:
        _stop("interrupted; the same command carries on from the finished jobs")
