"""A figure's table: a row for each point, in long and wide form."""

import csv
import io
import math
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, VIOLATED
from dwpt.model.measures import MEASURES
from dwpt.plots.look import Look, Row
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables import statistics
from dwpt.study.tables.column_names import column_names
from dwpt.study.tables.statistics import (
    Interval,
    Moments,
    is_share,
    mean_interval,
    samples,
    weights,
)

PIECE = 2**16  # draws read at a time
FEW_OUTAGES, FEW_DRAWS = 50, 20  # that carry a mean; with fewer, its interval holds too seldom
BLANK: Row = {
    **dict.fromkeys(("y", "y_low", "y_high"), math.nan),
    **{"draws": 0, "su_rate": math.nan, "su_rate_served": math.nan, "outage": math.nan},
    **{
        "violated": 0,
        "failed": 0,
        "pu_rate": math.nan,
        "rho": math.nan,
        "harvested_power": math.nan,
    },
}


def _pieces(series: SeriesResults) -> list[slice]:
    return [slice(first, first + PIECE) for first in range(0, series.codes.shape[1], PIECE)]


def _moments(series: SeriesResults, measure: str, point: int) -> Moments:
    parts = _pieces(series)
    return Moments.of(
        (samples(series, measure, point, p), weights(series, point, p)) for p in parts
    )


def _difference(series: SeriesResults, other: SeriesResults, y: str, point: int) -> Interval:
    """Paired, over the draws in which both have a value. Each series has its own weights."""
    is_weighted, parts = series.is_weighted or other.is_weighted, _pieces(series)

    def shared(each: SeriesResults, part: slice) -> tuple[Array, Any]:
        either = samples(series, y, point, part) + samples(other, y, point, part)
        values = np.where(np.isnan(either), np.nan, samples(each, y, point, part))
        return values, weights(each, point, part)

    def unweighted(each: SeriesResults) -> Iterator[Array]:
        """Values whose plain mean and error are those of the weighted mean."""
        whole = Moments.of(shared(each, part) for part in parts) if is_weighted else None
        for values, weight in (shared(each, part) for part in parts):
            yield whole.mean + whole.influence(values, weight) if whole else values

    pairs = zip(unweighted(series), unweighted(other), strict=True)
    paired = Moments.of((ours - theirs, 1.0) for ours, theirs in pairs)
    are_shares = is_share(series, y) and not is_weighted and series is not other
    return (statistics.share_difference_interval if are_shares else mean_interval)(paired)


def _row(series: SeriesResults, point: int, y: str, exact: bool) -> tuple[Row, bool]:
    """A row, and whether too few draws carry its `y`."""
    shown = _moments(series, y, point)
    if exact:
        interval, is_thin = Interval(shown.mean, shown.mean, shown.mean), False
    elif not is_share(series, y):
        interval = mean_interval(shown)
        is_thin = 0 < shown.effective < min(FEW_DRAWS, shown.count / 10)
    elif series.is_weighted:
        interval, is_thin = statistics.weighted_share_interval(shown), shown.effective < FEW_OUTAGES
    else:
        interval, is_thin = statistics.share_interval(shown), False
    if interval.low < 0 and y in MEASURES:  # none of ours can be negative
        interval = interval._replace(low=0.0)
    row = {"series": series.label, "scheme": series.scheme, "x": float(series.x[point])}
    row |= {} if series.x2 is None else {"x2": float(series.x2[point])}
    row |= BLANK | dict(zip(("y", "y_low", "y_high"), interval, strict=True))
    row |= {name: _moments(series, name, point).mean for name in BLANK if name in MEASURES}
    for name, code in (("violated", VIOLATED), ("failed", FAILED)):
        row[name] = sum(int((series.codes[point, part] == code).sum()) for part in _pieces(series))
    return row | {"draws": series.codes.shape[1]}, is_thin


def _check_paired(results: FigureResults, label: str) -> None:
    if label not in results:
        raise InputError(f"compare_to: {unknown('solved series', label, results)}")
    for series in results.series:
        if series.codes.shape != results[label].codes.shape or any(series.x != results[label].x):
            raise InputError("compare_to pairs draws, so all series need the same points and draws")


def tabulate(
    results: FigureResults, y: str, compare_to: str | None = None, exact: bool = False
) -> list[Row]:
    """The table's rows. `exact` results are of one given channel, and have no sampling error."""
    if compare_to is not None:
        _check_paired(results, compare_to)
    rows = []
    for series in results.series:
        thin, blank = [], 0
        for point in range(len(series.x)):
            row, is_thin = _row(series, point, y, exact)
            if compare_to is not None:
                names = ("difference", "difference_low", "difference_high")
                row.update(
                    zip(names, _difference(series, results[compare_to], y, point), strict=True)
                )
            if any(each.is_weighted for each in results.series):
                row["effective_outages"] = _moments(series, "outage", point).effective
            rows.append(row)
            if y not in MEASURES:
                blank += row["draws"] - row["failed"] - _moments(series, y, point).count
            thin += [", ".join(f"{a} = {row[a]:g}" for a in ("x", "x2") if a in row)] * is_thin
        if blank:
            note = f"{y} is NaN in {blank:,} draws of {series.label!r}, which its means leave out"
            warnings.warn(note, stacklevel=1)
        if thin:
            few = (
                f"{FEW_OUTAGES} effective outages" if is_share(series, y) else f"{FEW_DRAWS} draws"
            )
            warnings.warn(
                f"{series.label!r} rests on fewer than {few} at {'; '.join(thin[:12])}"
                f"{' and more' * (len(thin) > 12)}, so its interval may be too narrow; raise draws",
                stacklevel=1,
            )
    return rows


def laid_over(look: Look) -> list[Row]:
    """The rows of computed curves and of points from elsewhere."""
    return [
        {"series": each["label"], "scheme": each["source"], "x": x, **BLANK, "y": y}
        for each in look.overlays
        for x, y in each["points"]
    ]


def squared_off(rows: Sequence[Row]) -> list[Row]:
    """Give every row each column that any has, and NaN where it had none."""
    blank = dict.fromkeys((name for row in rows for name in row), math.nan)
    return [blank | row for row in rows]


def _cell(value: Any) -> str:
    if isinstance(value, str):  # a spreadsheet would run text that starts like a formula
        return f"'{value}" if value.lstrip(" ").startswith(tuple("=+-@\t\r")) else value
    return "NaN" if math.isnan(value) else f"{value:.10g}"


def as_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([list(rows[0]) if rows else [], *(map(_cell, row.values()) for row in rows)])
    return text.getvalue()


def by_point(rows: Sequence[Row], axes: tuple[str, ...]) -> dict[Any, dict[str, Row]]:
    """In order, each point's rows by series. A point ends in a count, as data may repeat an x."""
    points, seen = dict[Any, dict[str, Row]](), Counter[Any]()
    for row in rows:
        label, point = row["series"], tuple(row[axis] for axis in axes)
        seen[label, point] += 1
        points.setdefault((*point, seen[label, point]), {})[label] = row
    return dict(sorted(points.items()))


def widened(rows: Sequence[Row], axes: tuple[str, ...] = ("x",)) -> list[Row]:
    """A row for each point, and a column for each series; the ends of the intervals follow."""
    labels = list(dict.fromkeys(row["series"] for row in rows))
    names = dict(zip(labels, column_names(labels, axes), strict=True))
    columns = [(label, "") for label in labels]
    columns += [(label, end) for label in labels for end in ("_low", "_high")]
    return [
        dict(zip(axes, point, strict=False))
        | {
            names[label] + end: found.get(label, {}).get(f"y{end}", math.nan)
            for label, end in columns
        }
        for point, found in by_point(rows, axes).items()
    ]
