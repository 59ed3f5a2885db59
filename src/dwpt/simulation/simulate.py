"""What a job and `dwpt.sweep` both do around the stages: load, group points, and cut draws."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dwpt.errors import console, logging_each_cause_once
from dwpt.model.columns import FAILED, OK
from dwpt.simulation import costs
from dwpt.simulation.chunk import Chunk, Given
from dwpt.simulation.designing import design_point
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import score_point
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.seeding import borrowed_generators

LIMIT_TOLERANCE = 1e-10  # bit/s/Hz
MAX_DEMANDS = 1000
MAX_DEMAND = 1000  # bit/s/Hz, the most that `min_pu_rate` takes


@contextlib.contextmanager
def simulating() -> Iterator[None]:
    """The setting in which users' code is loaded and called: seeded, and with a short log."""
    with borrowed_generators(), logging_each_cause_once():
        yield


def load_schemes(
    points: Sequence[SweepPoint], axis_options: Sequence[str] = ()
) -> list[SweepPoint]:
    """Import all that designs for these points, and return them ready to solve.

    An axis may set an option that a user's scheme turns out not to take. The points then lose it.
    """
    first = points[0].scheme
    if first.python:
        for option in axis_options:
            if option in first.options and not first.python.takes(option):
                console.warning(
                    f"Note: {first.name} takes no option {option!r}, so it is constant."
                )
                points = [replace(p, scheme=p.scheme.without_option(option)) for p in points]
    points[0].scheme.load()
    for point in points:
        for function in point.design_functions:
            if isinstance(function, UserFunction):
                function.load()
    return list(points)


def sharing_a_design(points: Sequence[SweepPoint]) -> list[list[int]]:
    """The points' places in their list, in groups that one solve serves."""
    groups = defaultdict(list)
    for index, point in enumerate(points):
        groups[point.design_key].append(index)
    return list(groups.values())


def chunks_of(
    points: Sequence[SweepPoint],
    draws: range,
    given: Given | None,
    most: int = costs.CHUNK_SOLVES,
    threads: int = 1,
    measuring: bool = False,
) -> Iterator[Chunk]:
    """The draws of some points of one scheme, in chunks of bounded memory and at `most` so many."""
    scheme, antennas = points[0].scheme, max(point.antennas for point in points)
    relays = max(point.settings.candidates for point in points)
    copies = costs.copies_of_a_design(scheme, antennas, relays, measuring)
    link_entries = max(point.own.entries(point.antennas) for point in points)
    if not scheme.built_in and any(point.signal_model for point in points):
        link_entries = max(link_entries, costs.OWN_DESIGN_ENTRIES)
    for part in costs.chunks(scheme, draws, antennas, most, threads, copies, link_entries):
        yield Chunk(part, points, given, is_first=part.start == draws.start)


def region_demands(point: SweepPoint, given: Given | None) -> list[float]:
    """Each demand R_p from 0 in the point's `demand_step`, and last the most that it can meet.

    That limit, on the first draw, comes from a bisection on the scheme's own test of feasibility.
    For P1 that is (24).
    """
    assert point.demand_step, "only the point of a region has a limit"
    first = Chunk(slice(0, 1), [point], given)

    def is_met(demand: float) -> bool:
        there = point.at_demand(demand)
        (status,) = score_point(there, first, design_point(there, first)).columns["status"]
        return status in (OK, FAILED)  # a solver's failure is never an outage

    # No relay can forward more than it hears. A signal model may bring the PU more by other ways.
    heard = point.system.p_pt_mw * np.linalg.norm(first.candidate(point).true.g) ** 2
    low, high = 0.0, math.log2(1 + heard / point.system.noise_antenna_mw)
    while point.signal_model and high < MAX_DEMAND and is_met(high):
        low, high = high, min(2 * high + 1, MAX_DEMAND)
    while high - low > LIMIT_TOLERANCE:
        middle = (low + high) / 2
        if is_met(middle):
            low = middle
        else:
            high = middle
    step = point.demand_step * max(1, math.ceil(low / point.demand_step / MAX_DEMANDS))
    return [*np.arange(0, low, step).round(12).tolist(), low]
