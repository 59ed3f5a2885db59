"""A figure's table: a row for each point, in long and wide form."""

import csv
import io
import math
from collections.abc import Callable, Sequence
from typing import Any

from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, VIOLATED
from dwpt.plots.look import Row
from dwpt.study.headings import column_names
from dwpt.study.solved import SeriesResults, Solved
from dwpt.study.statistics import (
    Interval,
    Moments,
    mean_interval,
    samples,
    share_difference_interval,
    share_interval,
)

PIECE = 2**16  # draws read at a time


def _row(
    series: SeriesResults, point: int, y: str, exact: bool, reference: SeriesResults | None
) -> Row:
    draws = series.codes.shape[1]
    pieces = [slice(first, first + PIECE) for first in range(0, draws, PIECE)]

    def moments(measure: str) -> Moments:
        return Moments.of(samples(series, measure, point, piece) for piece in pieces)

    def count(code: int) -> int:
        return sum(int((series.codes[point, piece] == code).sum()) for piece in pieces)

    def difference(other: SeriesResults, piece: slice) -> Array:
        return samples(series, y, point, piece) - samples(other, y, point, piece)

    shown = moments(y)
    interval = (share_interval if y == "outage" else mean_interval)(shown)
    if interval.low < 0:  # no measure can be negative
        interval = interval._replace(low=0.0)
    if exact:
        interval = Interval(shown.mean, shown.mean, shown.mean)
    row = {
        "series": series.label,
        "scheme": series.scheme,
        "x": float(series.x[point]),
        **({} if series.x2 is None else {"x2": float(series.x2[point])}),
        **dict(zip(("y", "y_low", "y_high"), interval, strict=True)),
        "draws": draws,
        **{name: moments(name).mean for name in ("su_rate", "su_rate_served", "outage")},
        "violated": count(VIOLATED),
        "failed": count(FAILED),
        **{name: moments(name).mean for name in ("pu_rate", "rho", "harvested_power")},
    }
    if reference is not None:
        paired = Moments.of(difference(reference, piece) for piece in pieces)
        method: Callable[[Moments], Interval] = mean_interval
        if y == "outage" and series is not reference:
            method = share_difference_interval
        names = ("difference", "difference_low", "difference_high")
        row.update(zip(names, method(paired), strict=True))
    return row


def tabulate(
    results: Solved, y: str, compare_to: str | None = None, exact: bool = False
) -> list[Row]:
    """The table's rows. `exact` results are of one given channel, and have no sampling error."""
    reference = None if compare_to is None else results[compare_to]
    return [
        _row(series, point, y, exact, reference)
        for series in results.series
        for point in range(len(series.x))
    ]


def _cell(value: Any) -> str:
    if isinstance(value, str):  # a spreadsheet would run text that starts like a formula
        return f"'{value}" if value.lstrip(" ").startswith(tuple("=+-@\t\r")) else value
    return "NaN" if math.isnan(value) else f"{value:.10g}"


def as_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([list(rows[0]) if rows else [], *(map(_cell, row.values()) for row in rows)])
    return text.getvalue()


def widened(rows: Sequence[Row], axes: tuple[str, ...] = ("x",)) -> list[Row]:
    """A row for each point, and a column for each series; the ends of the intervals follow."""
    labels = list(dict.fromkeys(row["series"] for row in rows))
    names = dict(zip(labels, column_names(labels, axes), strict=True))
    columns = [(label, "") for label in labels]
    columns += [(label, end) for label in labels for end in ("_low", "_high")]
    found = {(row["series"], tuple(row[axis] for axis in axes)): row for row in rows}
    return [
        dict(zip(axes, point, strict=True))
        | {
            names[label] + end: found.get((label, point), {}).get(f"y{end}", math.nan)
            for label, end in columns
        }
        for point in sorted({point for _, point in found})
    ]
