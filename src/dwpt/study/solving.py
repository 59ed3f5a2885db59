"""Solve a task over a range of draws, in pieces of bounded memory, for a job or for `sweep`."""

import functools
import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.cache.record import depend_on
from dwpt.model.channels import Channels, chunks
from dwpt.model.columns import FAILED, OK, Columns
from dwpt.model.propagation import faded, scattering
from dwpt.model.system import constants
from dwpt.schemes.scoring import scores_of
from dwpt.schemes.solver import Solver, in_order
from dwpt.study.plan import Point, Task

LIMIT_TOLERANCE = 1e-10  # bit/s/Hz
MAX_DEMANDS = 1000
PIECE_SOLVES = 2**19  # the most scores that a piece holds

Source = Callable[[Point], Channels]


def source_of(draws: slice, antennas: int, given: Any = None) -> Source:
    """The one source of a point's channels. `given` is (3, all draws, M), if there are such."""
    scattered = functools.lru_cache(1)(lambda seed: scattering(seed, antennas, draws))

    @functools.lru_cache(1)
    def channels(model: Any) -> Channels:
        return faded(model, scattered(model.seed)) if model else Channels(*given[:, draws])

    return lambda point: channels(point.propagation)


def solve_point(solver: Solver, point: Point, source: Source) -> Columns:
    """Design, and score the designs."""
    channels = source(point)
    return scores_of(channels, point.system, solver(channels, point.system))


def up_to_the_limit(task: Task, source: Source, step: float) -> Task:
    """A point for each demand R_p from 0, and last the largest that the scheme meets on one draw.

    That limit comes from a bisection on the scheme's own feasibility test: for P1, (24).
    """
    (point,), low = task.points, 0.0

    def at(demand: float) -> Point:
        return replace(point, system=replace(point.system, min_pu_rate=demand))

    heard = point.system.p_pt_mw * np.linalg.norm(source(point).g) ** 2
    high = math.log2(1 + heard / point.system.noise_antenna_mw)
    while high - low > LIMIT_TOLERANCE:
        middle = (low + high) / 2
        # A solver failure is never an outage.
        met = solve_point(task.solver, at(middle), source)["status"][0] in (OK, FAILED)
        low, high = (middle, high) if met else (low, middle)
    step *= max(1, math.ceil(low / step / MAX_DEMANDS))
    demands = [*np.arange(0, low, step).round(12).tolist(), low]
    return replace(task, points=[*map(at, demands)], coordinates=[(each,) for each in demands])


def prepared(task: Task, given: Any = None) -> Task:
    """Load the scheme, and find the points of a task that is swept to its limit."""
    for place in map(Path, task.files):
        for each in (place, *place.rglob("*")):
            depend_on(each / "*" if each.is_dir() else each)
    task.solver.load()
    first = source_of(slice(0, 1), task.antennas, given)
    if task.solver.compiled:  # so that compiling is no part of its time
        for point in (task.points[0], task.points[-1]):
            solve_point(task.solver, point, first)
    return up_to_the_limit(task, first, task.demand_step) if task.demand_step else task


def solve_task(
    task: Task,
    draws: range,
    given: Any,
    allocate: Callable[[str, tuple[int, int], Any], Any],
    progress: Callable[[int], Any],
    piece: int = PIECE_SOLVES,
    threads: int = 1,
) -> tuple[Columns, float]:
    """The columns of a `prepared` task, as (points, draws), and the processor seconds.

    `allocate` makes each array, in memory or in a file. A piece has at most `piece` draws.
    """
    solver, shape = task.solver, (len(task.points), len(draws))
    problems = [(point.propagation, constants(point.system)) for point in task.points]

    def solved(part: slice) -> tuple[slice, list[Columns]]:
        source, rows = source_of(part, task.antennas, given), list[Columns]()
        for index, point in enumerate(task.points):
            # A baseline is the same problem at every destination power.
            repeated = index and solver.module and problems[index] == problems[index - 1]
            rows.append(rows[-1] if repeated else solve_point(solver, point, source))
            progress(part.stop - part.start)
        return part, rows

    entries = task.antennas if solver.module else task.antennas**2  # a user's F is a full matrix
    pieces = chunks(draws, entries, min(piece, PIECE_SOLVES // shape[0]), threads > 1)
    pieces = iter([slice(draws.start, draws.stop)]) if solver.batch else pieces
    columns: Columns = {}
    began = time.process_time()
    for part, rows in in_order(solved, pieces, threads):
        for name, values in rows[0].items():
            if name not in columns:
                columns[name] = allocate(name, shape, values.dtype)
            place = slice(part.start - draws.start, part.stop - draws.start)
            columns[name][:, place] = [row[name] for row in rows]
    return columns, time.process_time() - began
