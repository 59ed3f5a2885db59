"""Finds the x at which each curve of a figure reaches a target value of y.

A curve is interpolated linearly in the figure's own scales, so that the crossing lies on the line
that is drawn. It is never extrapolated.
"""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.plots.appearance import Appearance, Row


class Crossing(NamedTuple):
    """Where a curve crosses a target. If `x` is NaN, `problem` completes "The curve ..."."""

    x: float
    problem: str = ""


def _crossing(x: Array, y: Array, target: float, appearance: Appearance) -> Crossing:
    """The one place where the points (x, y), in order of x, cross a target. NaN is a gap in y."""
    known = np.flatnonzero(~np.isnan(y))
    if len(known) == 0:
        return Crossing(math.nan, "has no values")
    side = np.sign(y[known] - target)
    hits, steps = np.flatnonzero(side == 0), np.flatnonzero(side[:-1] * side[1:] < 0)
    if len(hits) + len(steps) == 0:
        span = f"{y[known].min():.3g} and {y[known].max():.3g}"
        return Crossing(math.nan, f"stays between {span}, so extend the x axis")
    if len(hits) + len(steps) > 1:
        return Crossing(math.nan, "reaches the target more than once")
    if len(hits):
        if side[0] == side[-1] != 0:
            return Crossing(math.nan, "touches the target without crossing it")
        return Crossing(float(x[known[hits[0]]]))

    ends = known[steps[0] : steps[0] + 2]
    (x0, x1), (y0, y1) = x[ends], y[ends]
    between = f"passes the target between x = {x0:g} and {x1:g}"
    is_log_x, is_log_y = appearance.x_scale == "log", appearance.y_scale == "log"
    if ends[1] - ends[0] > 1:
        return Crossing(math.nan, f"{between}, where it has a gap")
    if (is_log_y and min(y0, y1) <= 0) or (is_log_x and x0 <= 0):
        return Crossing(math.nan, f"{between}, but one of those points is off the log scale")
    fraction = math.log(target / y0) / math.log(y1 / y0) if is_log_y else (target - y0) / (y1 - y0)
    return Crossing(float(x0 * (x1 / x0) ** fraction if is_log_x else x0 + fraction * (x1 - x0)))


def _of_series(rows: Sequence[Row], target: float, appearance: Appearance) -> Row:
    """The crossing of one series, and those of the two curves that bound its interval."""
    x, y, y_low, y_high = (
        np.array([row[name] for row in rows], float) for name in ("x", "y", "y_low", "y_high")
    )
    crossing, low, high = _crossing(x, y, target, appearance), math.nan, math.nan
    if not crossing.problem:
        low, high = (_crossing(x, bound, target, appearance).x for bound in (y_low, y_high))
        values = y[~np.isnan(y)]
        if values[0] < values[-1]:  # on a rising curve, the upper bound crosses first
            low, high = high, low
    return {"x": crossing.x, "x_low": low, "x_high": high, "problem": crossing.problem}


def crossings(rows: Sequence[Row], target: float, appearance: Appearance) -> list[Row]:
    """A row for each series of a table, with its `x`, `x_low`, `x_high`, `gap` and `problem`.

    `gap` is the x of the series `compare_to` minus the series' own. It is NaN if there is no such
    series, or if that one shows a different measure.
    """
    found = {
        label: _of_series([row for row in rows if row["series"] == label], target, appearance)
        for label in dict.fromkeys(row["series"] for row in rows)
    }
    reference = appearance.compare_to
    for label, row in found.items():
        row["gap"] = math.nan
        if reference and appearance.y_of(label) == appearance.y_of(reference):
            row["gap"] = found[reference]["x"] - row["x"]
    return [{"series": label} | row for label, row in found.items()]


def warn_of_missing_crossings(rows: Sequence[Row], appearance: Appearance) -> None:
    """Warn about each series of a table that does not cross one of the targets exactly once."""
    for target in appearance.targets:
        for row in crossings(rows, target, appearance):
            if row["problem"]:
                warnings.warn(
                    f"{row['series']!r} has no crossing of the target {target:g}: the curve "
                    f"{row['problem']}",
                    stacklevel=1,
                )
