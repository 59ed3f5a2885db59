"""What every script in scripts/ needs when Snakemake runs it as a job.

A script does its work inside `with running(snakemake) as job:`. That sends its output to the job's
log, and turns bad input into a one-line error. The `Job` then helps it to write its outputs.

Each output gets a *stamp*, which is a record by which a later build can tell whether the output is
current. A stamp holds the output's *cache key* (a hash of everything that the job depends on), the
hashes of any files that belong with the output, and notes for the user. An HDF5 file holds its own
stamp. Pictures and tables have theirs in a JSON file. stamps.py reads both kinds.

A *block* is the HDF5 file that one `solve_block` or `measure_block` job writes. It holds the
results for a range of channel draws, at some points of a sweep.
"""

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
from dwpt.pipeline.block_names import BlockName
from dwpt.pipeline.generations import record_generation
from dwpt.pipeline.stamps import Stamp, failure_list, read_stamp
from dwpt.user_code.dependencies.guard import guarding

if TYPE_CHECKING:
    import h5py
    from snakemake.iocontainers import Snakemake

    from dwpt.pipeline.block_code import BlockCode
    from dwpt.study.results.files import Results

PRIVATE = Path(".snakemake/dwpt")  # for dwpt's working files, such as the hashes of large files
MAX_CAUSES = 20  # of failed draws, that are listed for one block


def collect_garbage_seldom() -> None:
    """Save a tenth of a short process' time. Most of it is imports, which leave no garbage."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


class _FailureCauses(logging.Handler):
    """Collects dwpt's logged warnings and errors, which say why draws have failed."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.details: dict[str, str] = {}  # for each cause, its first message and traceback

    def emit(self, record: logging.LogRecord) -> None:
        # A scheme's exception is logged with `extra={"cause": ...}`, which is its short form.
        cause = " ".join((vars(record).get("cause") or record.getMessage()).split())
        if record.name == log.name and cause not in self.details and len(self.details) < MAX_CAUSES:
            self.details[cause] = self.format(record)

    def report(self) -> str:
        """One line for each distinct cause, followed by the details of those that have any."""
        summary = "".join(f"{cause}\n" for cause in self.details)
        details = (f"\n{text}\n" for cause, text in self.details.items() if text != cause)
        return summary + "".join(details)


class Job:
    """One running job. It opens the job's inputs, and writes its outputs with their stamps."""

    def __init__(self, snakemake: "Snakemake") -> None:
        self.snakemake = snakemake
        self.notes: list[str] = []  # they go into the stamp, and each build prints them at its end
        self.causes = _FailureCauses()
        log.addHandler(self.causes)
        warnings.showwarning = self._take_warning

    def _take_warning(self, message: Any, category: Any, *place: Any, **_: Any) -> None:
        """Log a Python warning. A warning that dwpt itself raised also becomes a note."""
        file, line, *_stream = place
        print(warnings.formatwarning(message, category, file, line), file=sys.stderr)
        if category is UserWarning and Path(file).is_relative_to(PACKAGE):
            self.notes.append(str(message))

    @property
    def files(self) -> list[Path]:
        """The rule's output files, except the one named `stamp`."""
        output = self.snakemake.output
        return [Path(each) for each in output if each != output.stamp]

    def _stamp(self, key: str | None, own_files: list[Path]) -> Stamp:
        """A stamp with this cache key, the hashes of `own_files`, and the job's notes.

        It also inherits the notes and the lists of failed draws of the job's input blocks.
        """
        files = {os.path.relpath(each): file_digest(each) for each in own_files}
        notes = list(self.notes)
        for name in ("solved", "measured"):  # the rules' names for inputs that are blocks
            for block in self.snakemake.input.get(name, []):
                stamp = read_stamp(Path(block))
                files |= stamp.files
                notes += stamp.notes
        return Stamp(key, files, list(dict.fromkeys(notes)))

    def progress(self, solves: int) -> None:
        """Log that this many more draws are done."""
        log.info("%s: %d more draws", time.strftime("%X"), solves)

    @contextlib.contextmanager
    def results(self) -> Iterator[dict[str, "Results"]]:
        """Open the job's input files results/NAME.h5, and give them by the figure's name.

        Raises if a file does not have the cache key that was planned for it.
        """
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
        """Open a new HDF5 output. It gets its stamp and its final name once it is complete."""
        with new_hdf5(Path(output)) as file:
            yield file
            file.attrs.update(key=key, stamp=np.bytes_(json.dumps(self._stamp(key, []))))

    def _checking_users_files(self, code: "BlockCode") -> contextlib.AbstractContextManager[None]:
        """A context that raises if the user's code uses a file that the config does not list."""
        points = list(self.snakemake.params.plan.points.values())
        options, checked = {}, []
        if (scheme := points[0].scheme.custom_code) and scheme.sources:
            options[scheme.sources] = [point.scheme.options for point in points]
        if code.rules[-1] == "measure_block":  # `solve_block` has run the functions that design
            checked = [function.sources for function in points[0].design_functions]
        return guarding(code.functions, options, checked)

    @contextlib.contextmanager
    def writing_block(self, code: "BlockCode") -> Iterator["h5py.File"]:
        """Open the job's new block. `code` describes the code and the files that make it.

        The block is discarded if the user's code depends on a file that the config does not list.

        The script sets the file's attribute `failures` to the number of failed draws. If there are
        any, their causes are written to a text file under results/failed/. The block's stamp has
        the hash of that file, so the user can delete the file to have the block computed again.
        """
        block = Path(self.snakemake.output.block)
        with new_hdf5(block) as file:
            with self._checking_users_files(code):
                yield file
            code.describe_in(block.parent)
            # If the user forced this build, the block's name has a number called its generation.
            # Recording that number keeps later builds from using any older blocks of its points.
            keys = self.snakemake.params.plan.points
            record_generation(block.parents[1], keys, BlockName.parse(block.stem).generation)
            own_files = []
            if file.attrs.get("failures"):
                causes = failure_list(self.snakemake.params.root, block)
                write(causes, self.causes.report().encode(errors="backslashreplace"))
                own_files.append(causes)
            # The stamp needs no cache key, since a block's key is in the name of its folder.
            file.attrs["stamp"] = np.bytes_(json.dumps(self._stamp(None, own_files)))

    def stamp(self, **contents: object) -> None:
        """Write the rule's JSON output `stamp`, which covers all its other outputs.

        Call this last. Any further `contents` are stored in the same file.
        """
        stamp = self._stamp(self.snakemake.params.key, self.files)
        write(Path(self.snakemake.output.stamp), json.dumps(stamp._asdict() | contents))


def _stop(message: str) -> None:
    """End the job with one line in its log, which the main Snakemake process then prints."""
    try:
        os.write(2, f"Error: {message}\n".encode(errors="backslashreplace"))
    except OSError:  # the disk of the log is full
        console.error(f"Error: {message}")
    sys.exit(1)


@contextlib.contextmanager
def running(snakemake: "Snakemake") -> Iterator[Job]:
    """Run a job inside this context, on one thread and with no terminal.

    Everything that the job prints goes to its log. Only the logger `console` reaches the user.
    """
    collect_garbage_seldom()
    remember_in(PRIVATE / "hashes")
    os.environ.update(DWPT_THREADS="1", RAYON_NUM_THREADS="1", MPLBACKEND="agg")
    # A worker process that the user's code starts would run this script again by its `__file__`.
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
