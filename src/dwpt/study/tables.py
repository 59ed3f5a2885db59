"""A figure's table: a row for each point, in long and wide form."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from dwpt.model.channels import Array
from dwpt.schemes.scoring import FAILED, VIOLATED
from dwpt.study.results import Results, SeriesResults
from dwpt.study.statistics import (
    Interval,
    Moments,
    mean_interval,
    samples,
    share_difference_interval,
    share_interval,
)

Row = dict[str, Any]
PIECE = 2**16  # draws read at a time


def _row(
    series: SeriesResults, point: int, y: str, exact: bool, reference: SeriesResults | None
) -> Row:
    draws = series.status.shape[1]
    pieces = [slice(first, first + PIECE) for first in range(0, draws, PIECE)]

    def moments(measure: str) -> Moments:
        return Moments.of(samples(series, measure, point, piece) for piece in pieces)

    def count(code: int) -> int:
        return sum(int((series.status[point, piece] == code).sum()) for piece in pieces)

    def difference(other: SeriesResults, piece: slice) -> Array:
        return samples(series, y, point, piece) - samples(other, y, point, piece)

    shown = moments(y)
    interval = (share_interval if y == "outage" else mean_interval)(shown)
    if exact:
        interval = Interval(shown.mean, shown.mean, shown.mean)
    row = {
        "series": series.label,
        "scheme": series.scheme,
        "x": float(series.x[point]),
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


def tabulate(results: Results, y: str, compare_to: str | None = None) -> list[Row]:
    """The table's rows. A region is that of one given channel, so it has no sampling error."""
    reference = None if compare_to is None else results[compare_to]
    return [
        _row(series, point, y, results.kind == "region", reference)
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
    writer.writerows([list(rows[0]), *(map(_cell, row.values()) for row in rows)])
    return text.getvalue()


def column_names(labels: Iterable[str]) -> list[str]:
    """For each label, a distinct name that is an identifier in MATLAB and plain text in TeX."""
    names: list[str] = []
    taken = {"x"}
    for label in labels:
        spelt = re.sub(
            r"[α-ω]", lambda greek: f" {unicodedata.name(greek[0]).split()[-1].lower()} ", label
        )
        plain = unicodedata.normalize("NFKD", spelt).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", plain))[:50]
        name = stem = stem if stem[:1].isalpha() else f"series_{stem}".rstrip("_")
        copies = 1
        while taken & (claimed := {name, f"{name}_low", f"{name}_high"}):
            copies += 1
            name = f"{stem}_{copies}"
        names.append(name)
        taken |= claimed
    return names


def widened(rows: Sequence[Row]) -> list[Row]:
    """A row for each x, and a column for each series; the ends of the intervals follow."""
    labels = list(dict.fromkeys(row["series"] for row in rows))
    names = dict(zip(labels, column_names(labels), strict=True))
    columns = [(label, "") for label in labels]
    columns += [(label, end) for label in labels for end in ("_low", "_high")]
    found = {(row["series"], row["x"]): row for row in rows}
    return [
        {"x": x}
        | {
            names[label] + end: found.get((label, x), {}).get(f"y{end}", math.nan)
            for label, end in columns
        }
        for x in sorted({row["x"] for row in rows})
    ]
