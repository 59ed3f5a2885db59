"""What every rule's script needs around its recipe: a log, plain errors, and a stamp."""

import atexit
import contextlib
import gc
import json
import logging
import os
import sys
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.cache.dependencies import Record, Workspace, digest_of
from dwpt.cache.hashes import remember_in
from dwpt.cache.recorder import Recorder
from dwpt.errors import InputError, console, log
from dwpt.io.atomic import write
from dwpt.io.hdf5 import new_hdf5
from dwpt.pipeline.stamps import FAILURES, read_stamp

if TYPE_CHECKING:
    import h5py
    from snakemake.iocontainers import Snakemake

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
            cause = vars(record).get("cause") or record.getMessage()
            self.lines.append(" ".join(cause.split()))


class Job:
    """The running job of a rule. It records what the job reads, and stamps what it writes."""

    def __init__(self, snakemake: "Snakemake", recorder: Recorder) -> None:
        self.snakemake, self.recorder = snakemake, recorder
        self.causes = _Causes()
        log.addHandler(self.causes)

    @property
    def files(self) -> list[Path]:
        """The outputs, without the stamp."""
        output = self.snakemake.output
        return [Path(each) for each in output if each != output.stamp]

    def _record(self) -> Record:
        """What this job has read, and all that its results, blocks and proofs were made from."""
        made_from = ("results", "solved", "measured", "proofs")
        paths = [Path(each) for name in made_from for each in self.snakemake.input.get(name, [])]
        own = self.recorder.record()
        return self.recorder.workspace.merged([own, *(read_stamp(path).record for path in paths)])

    def depend_on_script(self, rule: str) -> None:
        """Put this rule's script, and our source that it imports, in the job's record."""
        self.recorder.add(f"script:{rule}")

    def progress(self, solves: int) -> None:
        """Log that so many more draws are done."""
        self.recorder.first_call_done()
        log.info("%s: %d more draws", time.strftime("%X"), solves)

    def note_failures(self, block: str) -> None:
        """Write why draws of a block failed. The block is current only while that note is there."""
        note = failure_note(self.recorder.workspace.root, Path(block))
        write(note, "".join(f"{line}\n" for line in self.causes.lines))
        self.recorder.add(f"file:{os.path.relpath(note)}")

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
    def writing(self, output: str, key: str | None = None) -> Iterator["h5py.File"]:
        """A new HDF5 file, which gets its stamp and its name when it is complete."""
        with new_hdf5(Path(output)) as file:
            yield file
            file.attrs["sources"] = json.dumps(sorted(self._record().items()))
            if key is not None:
                file.attrs["key"] = key

    def stamp(self, **contents: object) -> None:
        """Write the output named `stamp`, for all the others. It may hold further `contents`."""
        outputs = {f"file:{each}": digest_of(f"file:{each}") for each in self.files}
        stamp = {"key": self.snakemake.params.key, "record": self._record() | outputs, **contents}
        write(Path(self.snakemake.output.stamp), json.dumps(stamp))


def failure_note(root: Path, block: Path) -> Path:
    """The file that says why draws of a block failed, if any did."""
    return root / FAILURES / block.parent.name / f"{block.stem}.txt"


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
            for number, stream in enumerate((nothing, logged, logged)):
                os.dup2(stream.fileno(), number)
        logging.basicConfig(format="%(message)s")
        logging.raiseExceptions = False  # a log that cannot be written is no reason for a traceback
        log.setLevel(logging.INFO)
        with Recorder(snakemake.params.get("workspace", Workspace())) as recorder:
            yield Job(snakemake, recorder)
    except (InputError, OSError) as error:
        _stop(str(error))
    except MemoryError:
        _stop("out of memory")
    except KeyboardInterrupt:
        _stop("interrupted; the same command carries on from the finished jobs")
