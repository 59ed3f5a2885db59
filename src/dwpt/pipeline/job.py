"""What every rule's script needs around its recipe: a log, plain errors, and a stamp."""

import atexit
import contextlib
import gc
import json
import logging
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dwpt.cache.record import Record, Recorder
from dwpt.cache.sources import PACKAGE, file_digest, script_digest
from dwpt.errors import InputError, console, log
from dwpt.io.atomic import atomic, write
from dwpt.pipeline.stamps import read_stamp


@dataclass(frozen=True)
class Step:
    """A job's params: its output's `key`, its `plan`, and the files that it `needs`."""

    key: str = ""
    plan: Any = field(default=None, repr=False)
    needs: list[str] = field(default_factory=list, repr=False)
    folders: tuple[Path, ...] = field(default=(), repr=False)  # of the study
    code: dict[tuple[str, ...], str] = field(default_factory=dict, repr=False)  # to check, if any


def collect_garbage_seldom() -> None:
    """Most of a short process is imports, which leave none. This saves a tenth of its time."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


@dataclass(frozen=True)
class Job:
    snakemake: Any
    recorder: Recorder

    @property
    def files(self) -> list[Path]:
        """The outputs, less the stamp."""
        return [Path(each) for each in self.snakemake.output if each != self.snakemake.output.stamp]

    def _record(self) -> Record:
        """The user's files that this job read, and those that its inputs were made from."""
        record = self.recorder.record()
        for path in map(Path, self.snakemake.input):
            for name, digest in read_stamp(path)[1].items() if path.is_file() else ():
                if record.setdefault(name, digest) != digest:
                    raise InputError(f"{name} changed during this build; run again")
        return record

    @contextlib.contextmanager
    def writing(self, output: str) -> Iterator[Any]:
        """A new HDF5 file, which gets its stamp and its name when it is complete."""
        import h5py

        with atomic(Path(output)) as partial, h5py.File(partial, "w", locking=False) as file:
            yield file
            sources = json.dumps(sorted(self._record().items()))
            file.attrs.update(key=self.snakemake.params.step.key, sources=sources)

    def stamp(self, **contents: Any) -> None:
        """Write the output named `stamp`, for all the others."""
        files = self._record() | {str(each): file_digest(each) for each in self.files}
        stamp = {"key": self.snakemake.params.step.key, "files": files, **contents}
        write(Path(self.snakemake.output.stamp), json.dumps(stamp))


@contextlib.contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Run on one thread, with no terminal. Only news reaches the console, and all else the log."""
    collect_garbage_seldom()
    os.environ.update(DWPT_THREADS="1", RAYON_NUM_THREADS="1", MPLBACKEND="agg")
    # Without its `__file__`, a worker process of the user's cannot run this script once more.
    script = Path(vars(sys.modules["__main__"]).pop("__file__"))
    step = snakemake.params.get("step", Step())
    console.addHandler(logging.StreamHandler(os.fdopen(os.dup(2), "w", errors="backslashreplace")))
    with Path(os.devnull).open() as nothing, Path(snakemake.log[0]).open("w") as logged:
        for number, stream in enumerate((nothing, logged, logged)):
            os.dup2(stream.fileno(), number)
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    try:
        if any(script_digest(script, *modules) != was for modules, was in step.code.items()):
            raise InputError(f"dwpt's source is not what this job was planned with, in {PACKAGE}")
        with Recorder(step.folders) as recorder:
            yield Job(snakemake, recorder)
    except (InputError, OSError, MemoryError) as error:
        log.error(f"Error: {str(error) or 'out of memory'}")
        sys.exit(1)
    # Snakemake rejects an output that is older than an input, such as the marker.
    for path in map(Path, snakemake.input):
        if path.stat().st_mtime > time.time():
            os.utime(path)
