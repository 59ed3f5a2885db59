"""Rough costs in time and memory, and the sizes of chunks and jobs that follow from them.

Nothing here changes a number, so an edit to this file solves nothing again.
"""

import math
import os
from collections.abc import Iterator

from dwpt.model.channels import chunked, cut
from dwpt.model.parameters import Count, Parameter
from dwpt.model.system import System
from dwpt.schemes.scheme import Scheme

# Seconds for one draw.
BUILT_IN_SECONDS = {"robust": 1e-3, "optimal-sdr": 0.1, "robust-sdr": 3.0}
QUICK_SECONDS = 1e-5  # of the other built-in schemes
USER_SECONDS = 0.01
BATCH_SECONDS = 2e-4
ANTENNA_SECONDS = 3e-7  # to draw the channels of one antenna
ENTRY_SECONDS = 1e-7  # to draw one entry of a user's link
WORST_CASE_SECONDS = 2e-4  # to prove a design's worst case
MEASURE_SECONDS = 5e-6  # also of one call of a signal model
FITTING_CALLS = 40  # of a signal model, to fit powers

JOB_SECONDS = 30  # a job's start-up is then a few per cent of it
SHARED_JOB_SECONDS = 4  # series of one scheme share a job while together they cost less
CHUNK_SECONDS = 0.2  # the usual work between two looks at Ctrl-C and at the progress bar
CALL_SECONDS = 0.02  # the least work in a call of a scheme, which itself costs about a millisecond
CHUNK_SOLVES = 2**19  # the most scores that a chunk holds, over all its points
BATCH_ENTRIES = 2**20  # of F, in one call of a batch scheme: 16 MB
DRAWS_THAT_ALWAYS_FIT = 64  # in memory, even if a design has as many entries as is allowed
THREADS = Parameter(Count(1, 4096), "")


def seconds_a_draw(scheme: Scheme, antennas: int, system: System) -> float:
    """The rough time to draw, design and score one draw of one relay."""
    if scheme.built_in:
        seconds = BUILT_IN_SECONDS.get(scheme.name, QUICK_SECONDS)
    else:
        seconds = BATCH_SECONDS if scheme.batch else USER_SECONDS
    if system.eps_p or system.eps_s:
        seconds += WORST_CASE_SECONDS
    return seconds + ANTENNA_SECONDS * antennas


def job_size(seconds: float) -> int:
    """The draws of so many seconds each that fill a job, as 1, 2 or 5 times a power of ten."""
    draws = max(1.0, JOB_SECONDS / seconds)
    power = 10 ** int(math.log10(draws))
    return max(size for size in (power, 2 * power, 5 * power) if size <= draws)


def _thread_count(asked: object) -> int:
    """The threads asked for, or else DWPT_THREADS, or else every core that we may use."""
    if asked is None:
        asked = os.environ.get("DWPT_THREADS") or None
    if asked is not None:
        return THREADS.checked("threads", asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chunk_size_and_threads(
    is_thread_safe: bool, draws: int, seconds: float, threads: int | None, calls: int = 1
) -> tuple[int, int]:
    """How many draws to work on at a time in memory, and on how many threads.

    A draw takes `seconds` in all, over so many `calls` of the scheme: one for each point and relay.
    """
    threads = _thread_count(threads)
    if not is_thread_safe or draws * seconds < 0.01:
        threads = 1
    even_split = draws if threads == 1 else math.ceil(draws / (4 * threads))
    work = max(CHUNK_SECONDS, calls * CALL_SECONDS)
    return max(1, min(even_split, int(work / seconds))), threads


def copies_of_a_design(
    scheme: Scheme, antennas: int, relays: int, reaches_custom_code: bool
) -> int:
    """How many times the memory of one design it takes to work on one draw.

    A relay that waits its turn holds under half the memory of one being solved. A measure may ask
    for the full matrix F, which our own schemes never build.
    """
    return max(relays // 2, antennas if reaches_custom_code and scheme.built_in else 1)


def chunks(
    scheme: Scheme,
    draws: range,
    antennas: int,
    most: int,
    threads: int = 1,
    copies: int = 1,
    own_entries: int = 0,
) -> Iterator[slice]:
    """The draws, `most` at a time or as memory allows. A batch scheme gets all that fit.

    A draw takes the memory of so many `copies` of a design, and a user's F is a full matrix.
    The first chunk is a single draw if threads wait for it to compile the scheme.
    """
    entries = copies * (antennas if scheme.built_in else antennas**2)
    entries = max(entries, own_entries)  # of custom links or variables, which may be far larger
    if scheme.batch:
        return cut(draws, BATCH_ENTRIES // entries)
    return chunked(draws, entries, most, probe=threads > 1)
