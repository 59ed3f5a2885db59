"""The measuring stage: the user's measures of designs that have been chosen and scored."""

from collections.abc import Iterator, Sequence

import numpy as np

from dwpt.errors import InputError, at
from dwpt.model.columns import Columns, reports_in
from dwpt.schemes.result import Scored, as_result
from dwpt.schemes.user.calls import call, real_numbers
from dwpt.study.simulation.designing import Solution
from dwpt.study.simulation.piece import FOR_MEASURE, Piece, with_own_parameters
from dwpt.study.simulation.point import SweepPoint


def load_measures(points: Sequence[SweepPoint]) -> None:
    """Import the points' measures, so that a bad one stops the work before it starts."""
    for point in points:
        for name, measure in point.measures.items():
            with at(f"measures.{name}"):
                measure.load()


def measure_points(
    points: Sequence[SweepPoint], piece: Piece, solution: Solution
) -> Iterator[Columns]:
    """For each of some points that share a solution, a column (draws,) for each of its measures.

    A measure sees everything: the chosen relay's true channels, and all of the user's model.
    """
    columns = solution.columns
    # Where no relay was chosen, a measure sees the first.
    number = np.maximum(columns["relay"], 0) if "relay" in columns else 0
    relay = piece.candidate(points[0], number)
    result = as_result(relay.true, [Scored(solution.design, columns, reports_in(columns))])
    if len(points) > 1:
        _ = result.F, result.w  # built once here, and not again in each point's copy
    seed = int(piece.seeds(points[0], FOR_MEASURE, number)[0])

    for point in points:
        channels = piece.with_own_links(relay.true, point, point.own, number)
        if point.settings.csi_error:
            estimate = piece.with_own_links(relay.known, point, point.own, number)
            channels = channels.extended(estimate=estimate)
        arguments = channels, with_own_parameters(point.system, point, point.own), result
        measured = {}
        for name, measure in point.measures.items():
            with at(f"measures.{name}"), measure.loaded() as function:
                returned = call(measure, function, arguments, seed)
                measured[name] = real_numbers(measure, returned, (piece.count,))
                if np.isinf(measured[name]).any():
                    raise InputError(
                        f"{measure} gives infinity; return a number there, or NaN for none"
                    )
        yield measured
