"""The measuring stage: score the chosen designs, and apply the user's measures to them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from dwpt.errors import InputError, LackingError, at
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import Columns, reports_in
from dwpt.model.design import exists, has
from dwpt.model.result import Result, Scored, as_result
from dwpt.model.system import System
from dwpt.simulation.chunk import FOR_MEASURE, Chunk
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import as_they_are, chosen_relay, score_point
from dwpt.simulation.solution import Solution
from dwpt.user_code.calling import call, real_numbers
from dwpt.user_code.independence import refuse_mixed_draws
from dwpt.user_code.loading import UserFunction


def load_scoring(points: Sequence[SweepPoint]) -> None:
    """Import the points' signal models and measures, so that a bad one stops the work early."""
    for point in points:
        if point.signal_model:
            with at("signal_model"):
                point.signal_model.load()
        for name, measure in point.measures.items():
            with at(f"measures.{name}"):
                measure.load()


def _measured(
    measure: UserFunction,
    channels: Channels,
    system: System,
    result: Result,
    seed: int,
    is_tested: bool,
) -> Array:
    """A measure's value in each draw. If it `is_tested`, it must treat each draw alone."""
    with measure.loaded() as function:

        def values_of(channels: Channels, result: Result) -> Array:
            returned = call(measure, function, (channels, system, result), seed)
            return real_numbers(measure, returned, (len(result),))

        try:
            values = values_of(channels, result)
        except LackingError:
            if exists(result.design).any():
                raise
            raise InputError(
                f"{measure} reads a variable of the design, but none of its {len(result):,} draws "
                "here has a design to show that variable's shape. Ask hasattr(result.design, NAME) "
                "first, and return what such outages are worth"
            ) from None
        if np.isinf(values).any():
            raise InputError(f"{measure} gives infinity; return a number there, or NaN for none")
        if is_tested:
            refuse_mixed_draws(
                measure, {"value": values}, lambda i: {"value": values_of(channels[i], result[i])}
            )
    return values


def measure_points(
    points: Sequence[SweepPoint], chunk: Chunk, solution: Solution
) -> Iterator[Columns]:
    """For each of some points that share their scores, a column (draws,) for each of its measures.

    A measure sees everything: the chosen relay's true channels, and all of the user's model.
    """
    columns, number = solution.columns, chosen_relay(points[0], solution)
    scored = Scored(solution.design, columns, reports_in(columns))
    result = as_result(chunk.candidate(points[0], number).true, [scored])
    if len(points) > 1 and has(solution.design, "F", "w"):
        _ = result.F, result.w  # built once here, and not again in each point's copy
    seed = int(chunk.seeds(points[0], FOR_MEASURE, number)[0])

    for point in points:
        channels, system = as_they_are(point, chunk, number)
        measured = {}
        for name, measure in point.measures.items():
            with at(f"measures.{name}"):
                measured[name] = _measured(measure, channels, system, result, seed, chunk.is_first)
        yield measured


def scored_and_measured(
    points: Sequence[SweepPoint], chunk: Chunk, designed: Solution
) -> Iterator[tuple[int, Columns, Columns]]:
    """For each of some points that share a design: its place, its scores, and its measures."""
    groups = defaultdict(list)
    for place, point in enumerate(points):
        # A user's model may read any parameter, so it scores each point on its own.
        own_key = point.key if point.signal_model else None
        groups[point.scheme.fit_powers, own_key].append(place)
    for places in groups.values():
        alike = [points[place] for place in places]
        solution = score_point(alike[0], chunk, designed)
        measured = (
            measure_points(alike, chunk, solution) if alike[0].measures else [{}] * len(alike)
        )
        for place, measures in zip(places, measured, strict=True):
            yield place, solution.columns, measures
