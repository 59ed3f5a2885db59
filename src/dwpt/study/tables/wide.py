"""Reshapes a table so that it has a row for each point, and columns for each series."""

import math
from collections import Counter
from collections.abc import Sequence

from dwpt.plots.appearance import Row
from dwpt.study.tables.column_names import column_names


def by_point(rows: Sequence[Row], axes: tuple[str, ...]) -> dict[tuple[float, ...], dict[str, Row]]:
    """The rows by their point, in rising order, and then by their series' label.

    A point is its coordinate on each of the `axes`, followed by a count: 1 the first time that a
    series has those coordinates, 2 the second, and so on. Points from elsewhere may repeat an x.
    """
    points: dict[tuple[float, ...], dict[str, Row]] = {}
    seen: Counter[tuple[str, tuple[float, ...]]] = Counter()
    for row in rows:
        label, coordinates = row["series"], tuple(row[axis] for axis in axes)
        seen[label, coordinates] += 1
        point = (*coordinates, seen[label, coordinates])
        points.setdefault(point, {})[label] = row
    return dict(sorted(points.items()))


def widened(
    rows: Sequence[Row], axes: tuple[str, ...] = ("x",), against: bool = False
) -> list[Row]:
    """The wide table: a row for each point, with each series' y and then each one's interval.

    With `against`, each series' mean of that measure follows, with its interval.
    """
    labels = list(dict.fromkeys(row["series"] for row in rows))
    names = dict(zip(labels, column_names(labels, axes), strict=True))
    # For each heading of the wide table: the series, and the column of the long table.
    sources = {name: (label, "y") for label, name in names.items()}
    for label, name in names.items():
        sources[f"{name}_low"] = label, "y_low"
        sources[f"{name}_high"] = label, "y_high"
    if against:
        for label, name in names.items():
            for column in ("against", "against_low", "against_high"):
                sources[f"{name}_{column}"] = label, column

    wide = []
    for (*coordinates, _), row_of in by_point(rows, axes).items():
        line = dict(zip(axes, coordinates, strict=True))
        for heading, (label, column) in sources.items():
            line[heading] = row_of[label][column] if label in row_of else math.nan
        wide.append(line)
    return wide
