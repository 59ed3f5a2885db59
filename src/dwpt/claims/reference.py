"""The reproducibility check: a figure's table against its committed reference."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dwpt.schemes.registry import SCHEMES


@dataclass(frozen=True)
class Tolerance:
    """How far a number may lie from its reference."""

    mean: float  # rates in bit/s/Hz, and outage shares
    split: float  # relative: ρ and the harvested power, which a flat optimum fixes less well
    draws: int  # that may change between served and outage at one point


# Perfect CSI is solved to rounding. 0.1% more harvested energy moves a rate by about 1e-3.
EXACT = Tolerance(mean=1e-6, split=1e-4, draws=0)
# The exchange stops within 1e-4 nats, along a path that rounding can change.
ITERATIVE = Tolerance(mean=5e-4, split=2e-2, draws=1)

ROBUST = {name for name, scheme in SCHEMES.items() if scheme.robust}

X_TOLERANCE = 1e-7  # the last point of a region is computed


def _read(path: Path) -> dict[str, list[dict[str, str]]]:
    series: dict[str, list[dict[str, str]]] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            series.setdefault(row["series"], []).append(row)
    return series


def _number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.inf  # differs from everything


def _allowed(column: str, expected: dict[str, str], built: dict[str, str]) -> float:
    tolerance = ITERATIVE if expected["scheme"] in ROBUST else EXACT
    draws, size = _number(expected["draws"]), abs(_number(expected[column]))
    # A draw on the edge of outage has a rate near 0, but it changes which draws are averaged.
    changed = min(
        tolerance.draws,
        round(abs(_number(built["outage"]) - _number(expected["outage"])) * draws, 3),
    )
    served = max(1.0, draws * (1 - _number(expected["outage"])))
    if column in ("draws", "violated", "failed"):
        return 0.0
    if column == "outage":
        return tolerance.draws / draws + 1e-9
    if column in ("rho", "harvested_power"):
        return (tolerance.split + 4 * changed / served) * size
    if column == "su_rate_served":
        return tolerance.mean + changed / served * size
    return X_TOLERANCE if column == "x" else tolerance.mean


def differences(table: Path, reference: Path) -> Iterator[str]:
    """A line for each number of `table` that is off, naming the figure, series and point."""
    figure = table.stem
    if not reference.is_file():
        yield f"{figure}: has no reference table {reference}"
        return
    built, expected = _read(table), _read(reference)
    for label in sorted(built.keys() ^ expected.keys()):
        side = "build" if label in built else "reference"
        yield f"{figure}, series {label!r}: only in the {side}"
    for label in filter(built.__contains__, expected):
        if len(built[label]) != len(expected[label]):
            counts = f"{len(built[label])} points, and the reference {len(expected[label])}"
            yield f"{figure}, series {label!r}: has {counts}"
        for new, old in zip(built[label], expected[label], strict=False):
            for column in old:
                if column == "series" or new.get(column) == old[column]:
                    continue
                place = f"{figure}, series {label!r}, x = {old['x']}: {column} is {new.get(column)}"
                allowed = 0.0 if column == "scheme" else _allowed(column, old, new)
                if not abs(_number(new.get(column)) - _number(old[column])) <= allowed < math.inf:
                    yield f"{place}, and the reference {old[column]} ± {allowed:.2g}"
