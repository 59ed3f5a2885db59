"""Solve a task over a range of draws, in pieces of bounded memory, for a job or for `sweep`."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.model.channels import Array, Channels, chunks
from dwpt.model.propagation import Propagation, faded, scattering
from dwpt.model.system import System, constants
from dwpt.schemes.scoring import FAILED, OK, QUANTITIES, Scores, scores_of
from dwpt.schemes.solver import Solver, in_order
from dwpt.study.plan import Task

LIMIT_TOLERANCE = 1e-10  # bit/s/Hz
MAX_DEMANDS = 1000
PIECE_SOLVES = 2**19  # the most scores that a piece holds


@dataclass(frozen=True)
class Solved:
    """Each draw's status code and `QUANTITIES`, as (points, draws)."""

    arrays: dict[str, Any]
    demands: list[float] | None  # the points, if the task finds its own
    seconds: float  # of processor time


def channels_at(task: Task, given: Any, draws: slice) -> Iterator[Channels]:
    """The channels of each point. `given` is (3, all draws, M), if the task has its own."""
    if task.channels:
        yield from [Channels(*given[:, draws])] * len(task.points)
        return
    models = [point["propagation"] for point in task.points]
    most, last = max(model["antennas"] for model in models), None
    for model in models:
        if last is None or model["seed"] != last["seed"]:  # one seed is one set of random numbers
            scattered = scattering(model["seed"], most, draws)
        if model != last:
            channels, last = faded(Propagation(**model), scattered), model
        yield channels


def demands_to_limit(
    solver: Solver, channels: Channels, system: System, step: float
) -> list[float]:
    """Demands R_p from 0 in steps, and last the largest that the scheme can meet on one draw.

    That limit comes from a bisection on the scheme's own feasibility test: for P1, (24).
    """
    low = 0.0
    high = math.log2(1 + system.p_pt_mw * np.linalg.norm(channels.g) ** 2 / system.noise_antenna_mw)
    while high - low > LIMIT_TOLERANCE:
        trial = dataclasses.replace(system, min_pu_rate=(low + high) / 2)
        # A solver failure is never an outage.
        met = scores_of(channels, trial, solver(channels, trial))["status"][0] in (OK, FAILED)
        low, high = (trial.min_pu_rate, high) if met else (low, trial.min_pu_rate)
    step *= max(1, math.ceil(low / step / MAX_DEMANDS))
    return [*np.arange(0, low, step).round(12).tolist(), low]


def solve_task(
    task: Task,
    draws: range,
    given: Any = None,
    allocate: Callable[[str, tuple[int, int], Any], Any] = lambda _, shape, kind: np.empty(
        shape, kind
    ),
    progress: Callable[[int], Any] = lambda solves: None,
    piece: int = PIECE_SOLVES,
    threads: int = 1,
) -> Solved:
    """`allocate` makes each array, in memory or in a file. A piece has at most `piece` draws."""
    solver, demands = task.solver, None
    systems = [System(**point["system"]) for point in task.points]
    if task.demand_step:
        channels = next(channels_at(task, given, slice(0, 1)))
        demands = demands_to_limit(solver, channels, systems[0], task.demand_step)
        systems = [dataclasses.replace(systems[0], min_pu_rate=rate) for rate in demands]
        task = dataclasses.replace(task, points=task.points * len(demands))
    linear = [constants(system) for system in systems]

    def solved(part: slice) -> tuple[slice, list[Scores]]:
        rows: list[Scores] = []
        last = None
        for channels, system, c in zip(
            channels_at(task, given, part), systems, linear, strict=True
        ):
            # A baseline is the same problem at every destination power.
            repeated = solver.module and (channels, c) == last
            rows.append(
                rows[-1] if repeated else scores_of(channels, system, solver(channels, system))
            )
            last = channels, c
            progress(channels.draws)
        return part, rows

    shape = (len(systems), len(draws))
    arrays: dict[str, Array] = {name: allocate(name, shape, float) for name in QUANTITIES}
    arrays["status"] = allocate("status", shape, np.uint8)
    M = given.shape[2] if task.channels else max(p["propagation"]["antennas"] for p in task.points)
    entries = M if solver.module else M**2  # a user's F is a full matrix
    pieces = chunks(draws, entries, min(piece, PIECE_SOLVES // len(systems)), threads > 1)
    pieces = iter([slice(draws.start, draws.stop)]) if solver.batch else pieces
    began = time.process_time()
    for part, rows in in_order(solved, pieces, threads):
        for name, array in arrays.items():
            array[:, part.start - draws.start : part.stop - draws.start] = [r[name] for r in rows]
    return Solved(arrays, demands, time.process_time() - began)
