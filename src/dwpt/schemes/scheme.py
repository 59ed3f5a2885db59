"""A scheme that is ready to run, whoever wrote it, and the threads that run it."""

import copy
import importlib
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from dwpt.errors import logging_each_cause_once
from dwpt.model.channels import Channels, chunks, cut
from dwpt.model.fitting import fitted
from dwpt.model.parameters import Count, Parameter
from dwpt.model.system import System, has_errors
from dwpt.schemes.proposal import Proposal
from dwpt.schemes.user import functions
from dwpt.schemes.user.matlab_file import MatlabFile
from dwpt.schemes.user.python_file import UserFunction

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")

PIECE_SECONDS = 0.2  # the usual work between two looks at Ctrl-C and at the progress bar
CALL_SECONDS = 0.02  # the least work in a call of a scheme, which itself costs about a millisecond
BATCH_ENTRIES = 2**22  # of F, in one call of a batch scheme: 64 MB
THREADS = Parameter(Count(1, 4096), "")


@dataclass(frozen=True)
class Scheme:
    """A built-in scheme's `module`, a user's `python` function, or their `matlab` file."""

    name: str
    options: dict[str, Any]
    module: str | None = None
    python: UserFunction | None = None
    matlab: MatlabFile | None = None
    robust: bool = False
    compiled: bool = False
    batch: bool = False
    fit_powers: bool = False

    @property
    def file(self) -> str | None:
        return self.matlab.file if self.matlab else self.python.file if self.python else None

    def load(self) -> None:
        """Import the scheme. Raises if a user's function cannot be, or takes other options."""
        if self.module:
            importlib.import_module(self.module)
        elif self.python:
            with self.python.loaded() as function:
                functions.check_signature(function, self.name, self.options)

    def takes(self, option: str) -> bool:
        """Whether a user's scheme has a use for this option."""
        if self.matlab:
            return len(inputs := self.matlab.signature()[1]) > 4 or "varargin" in inputs
        with self.python.loaded() as function:  # type: ignore[union-attr]
            return functions.takes(function, option)

    def pieces(
        self, draws: range, antennas: int, most: int, probe: bool, copies: int = 1
    ) -> Iterator[slice]:
        """The draws, as many at a time as memory allows. A user's F is a full matrix."""
        entries = copies * (antennas if self.module else antennas**2)
        if self.batch:
            return cut(draws, BATCH_ENTRIES // entries)
        return chunks(draws, entries, most, probe)

    def _propose(self, channels: Channels, system: System) -> Proposal:
        if self.matlab:
            return self.matlab.design(channels, system, self.options)
        if self.python:
            design = functions.design_batch if self.batch else functions.design
            # A file's options are plain data. A program's may be its own live objects.
            fresh: Any = copy.deepcopy if self.file else dict
            with self.python.loaded() as function:
                return design(
                    lambda *both: function(*both, **fresh(self.options)), channels, system
                )
        module = importlib.import_module(str(self.module))
        proposal = module.design(channels, system, **self.options)
        return proposal._replace(promised=self.robust or not has_errors(system))

    def __call__(self, channels: Channels, system: System) -> Proposal:
        proposal = self._propose(channels, system)
        if self.fit_powers:
            return proposal._replace(design=fitted(channels, system, proposal.design))
        return proposal


def thread_count(threads: int | None) -> int:
    """None is every core that this process may use, which in a job of the workflow is one."""
    if threads is not None or (threads := os.environ.get("DWPT_THREADS")):  # type: ignore[assignment]
        return THREADS.checked("threads", threads)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    work: Callable[[Piece], Outcome], pieces: Iterable[Piece], threads: int
) -> Iterator[Outcome]:
    """`map` on threads that end with it, so that a fork afterwards is safe.

    The first piece runs on the calling thread, where Ctrl-C can stop its compilation.
    """
    pieces, pool, running = iter(pieces), ThreadPoolExecutor(threads), deque[Future[Outcome]]()
    with logging_each_cause_once():
        for piece in pieces:
            yield work(piece)
            if threads > 1:
                break
        try:
            for piece in pieces:
                running.append(pool.submit(work, piece))
                if len(running) > 4 * threads:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def progress_bar(total: int) -> Any:
    """A bar of solves, shown only on a terminal or in a notebook."""
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    bar = type("Bar", (tqdm,), {"monitor_interval": 0})  # no thread that outlives it
    return bar(total=total, unit=" solves", leave=False, disable=not watched)
