"""Compare a figure's table with its reference in figures/reference/, for `snakemake check`."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dwpt.schemes.registry import SCHEMES


@dataclass(frozen=True)
class Tolerance:
    """How far a number may lie from its reference."""

    mean: float  # rates in bit/s/Hz, and outage probabilities
    split: float  # relative, for ρ and the harvested power, which vary more at a flat optimum
    draws: int  # the number that may change between served and outage at one point


# Perfect CSI is solved to rounding. 0.1% more harvested energy moves a rate by about 1e-3.
EXACT = Tolerance(mean=1e-6, split=1e-4, draws=0)
# `robust` stops within 1e-4 nats of its optimum, and rounding can change its iterations.
ITERATIVE = Tolerance(mean=5e-4, split=2e-2, draws=1)

ROBUST = {name for name, scheme in SCHEMES.items() if scheme.robust}

X_TOLERANCE = 1e-7  # the last point of a region is computed


TextRow = dict[str, str]  # a line of a CSV file, by heading


def _rows_by_series(path: Path) -> dict[str, list[TextRow]]:
    """The rows of a figure's CSV file, by the label of their series."""
    series: dict[str, list[TextRow]] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            series.setdefault(row["series"], []).append(row)
    return series


def _number(text: str | None) -> float:
    """The number in a cell. A missing cell or other text is infinite, so it matches no number."""
    try:
        return float(text or "")
    except ValueError:
        return math.inf


def _allowed_difference(column: str, expected: TextRow, built: TextRow) -> float:
    """How far one column of a built row may lie from that of the reference's row."""
    if column in ("scheme", "draws", "violated", "failed"):
        return 0.0
    if column == "x":
        return X_TOLERANCE
    tolerance = ITERATIVE if expected["scheme"] in ROBUST else EXACT
    draws, outage = _number(expected["draws"]), _number(expected["outage"])
    if column == "outage":
        return tolerance.draws / draws + 1e-9

    # A draw on the edge of outage has a rate near 0, but it changes which draws are averaged.
    changed_draws = min(tolerance.draws, round(abs(_number(built["outage"]) - outage) * draws, 3))
    changed_fraction = changed_draws / max(1.0, draws * (1 - outage))  # of the served draws
    size = abs(_number(expected[column]))
    if column in ("rho", "harvested_power"):
        return (tolerance.split + 4 * changed_fraction) * size
    if column == "su_rate_served":
        return tolerance.mean + changed_fraction * size
    return tolerance.mean


def _row_differences(built: TextRow, expected: TextRow) -> Iterator[str]:
    """A phrase for each column of a built row that lies too far from the reference's row."""
    for column, wanted in expected.items():
        found = built.get(column)
        if found == wanted:
            continue
        allowed = _allowed_difference(column, expected, built)
        is_close = math.isfinite(allowed) and abs(_number(found) - _number(wanted)) <= allowed
        if not is_close:
            yield f"{column} is {found}, and the reference {wanted} ± {allowed:.2g}"


def differences(table: Path, reference: Path) -> Iterator[str]:
    """A line for each number of `table` that differs, naming the figure, series and point."""
    figure = table.stem
    if not reference.is_file():
        yield f"{figure}: has no reference table {reference}"
        return
    built, expected = _rows_by_series(table), _rows_by_series(reference)
    for label in sorted(built.keys() ^ expected.keys()):
        side = "build" if label in built else "reference"
        yield f"{figure}, series {label!r}: only in the {side}"
    for label, expected_rows in expected.items():
        if label not in built:
            continue
        series, built_rows = f"{figure}, series {label!r}", built[label]
        if len(built_rows) != len(expected_rows):
            yield f"{series}: has {len(built_rows)} points, and the reference {len(expected_rows)}"
        for built_row, expected_row in zip(built_rows, expected_rows, strict=False):
            for difference in _row_differences(built_row, expected_row):
                yield f"{series}, x = {expected_row['x']}: {difference}"
