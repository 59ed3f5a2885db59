"""Solve a task over a range of draws, in pieces of bounded memory, for a job or for `sweep`."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.cache.record import depend_on
from dwpt.errors import console
from dwpt.model.candidates import Draws
from dwpt.model.columns import FAILED, OK, Columns
from dwpt.model.system import constants
from dwpt.schemes.scheme import in_order
from dwpt.study.planning.plan import SweepPoint, Task
from dwpt.study.simulation.designing import solve_point

LIMIT_TOLERANCE = 1e-10  # bit/s/Hz
MAX_DEMANDS = 1000
PIECE_SOLVES = 2**19  # the most scores that a piece holds


def up_to_the_limit(task: Task, first: Draws, step: float) -> Task:
    """A point for each demand R_p from 0, and last the largest that the scheme meets on one draw.

    That limit comes from a bisection on the scheme's own feasibility test: for P1, (24).
    """
    (point,), low = task.points, 0.0

    def at(demand: float) -> SweepPoint:
        return replace(point, system=replace(point.system, min_pu_rate=demand))

    g = first.candidate(point.propagation, point.trial).true.g
    heard = point.system.p_pt_mw * np.linalg.norm(g) ** 2
    high = math.log2(1 + heard / point.system.noise_antenna_mw)
    while high - low > LIMIT_TOLERANCE:
        middle = (low + high) / 2
        # A solver failure is never an outage.
        met = solve_point(task, at(middle), first)["status"][0] in (OK, FAILED)
        low, high = (middle, high) if met else (low, middle)
    step *= max(1, math.ceil(low / step / MAX_DEMANDS))
    demands = [*np.arange(0, low, step).round(12).tolist(), low]
    return replace(task, points=[*map(at, demands)], coordinates=[(each,) for each in demands])


def prepared(task: Task, given: Any = None) -> Task:
    """Load the scheme, and settle the points: its options, and those up to its limit."""
    for place in map(Path, task.files):
        for each in (place, *place.rglob("*")):
            depend_on(each / "*" if each.is_dir() else each)
    solver, points = task.solver, task.points
    for option in list(points[0].options):
        if not (solver.module or solver.takes(option)):
            console.warning(f"Note: {solver.name} takes no option {option!r}, so it is constant.")
            points = [
                replace(p, options={k: v for k, v in p.options.items() if k != option})
                for p in points
            ]
    replace(solver, options=solver.options | points[0].options).load()
    task, first = replace(task, points=points), task.source(slice(0, 1), given)
    if solver.compiled:  # so that compiling is no part of its time
        for point in (points[0], points[-1]):
            solve_point(task, point, first)
    return up_to_the_limit(task, first, task.demand_step) if task.demand_step else task


def _problem(task: Task, point: SweepPoint) -> Any:
    """What decides a point's numbers. To our own code, a baseline is one problem at any power."""
    if not task.is_ours:
        return point
    systems = [constants(each) for each in (point.system, point.assumed) if each]
    return point.propagation, point.trial, point.options, systems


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
    shape, problems = (len(task.points), len(draws)), [_problem(task, p) for p in task.points]

    def solved(part: slice) -> tuple[slice, list[Columns]]:
        source, rows = task.source(part, given), list[Columns]()
        for index, point in enumerate(task.points):
            repeated = index and problems[index] == problems[index - 1]
            rows.append(rows[-1] if repeated else solve_point(task, point, source))
            progress(part.stop - part.start)
        return part, rows

    most = min(piece, PIECE_SOLVES // shape[0])
    # A relay that waits its turn holds under half the memory of one being solved. A measure may
    # ask for the full matrix F, which our own schemes never build.
    copies = max(task.relays // 2, task.antennas if task.measures and task.solver.module else 1)
    pieces = task.solver.pieces(draws, task.antennas, most, threads > 1, copies)
    columns: Columns = {}
    began = time.process_time()
    for part, rows in in_order(solved, pieces, threads):
        for name in rows[0]:
            values = np.array([row[name] for row in rows])
            if name not in columns:
                columns[name] = allocate(name, shape, values.dtype)
            place = slice(part.start - draws.start, part.stop - draws.start)
            columns[name][:, place] = values.astype(columns[name].dtype, casting="safe", copy=False)
    return columns, time.process_time() - began
