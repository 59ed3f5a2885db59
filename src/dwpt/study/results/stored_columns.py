"""Which columns a series' results have, and how they are filled from solved and measured draws."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from dwpt.model.columns import QUANTITIES, Columns, reports_in
from dwpt.simulation.point import SweepPoint

KEPT = ("status", *QUANTITIES, "wall_seconds", "relay", "relay_x", "relay_y", "weight")


def results_columns(point: SweepPoint, solved: Columns) -> Columns:
    """What results keep of a point's scored draws. Of the reports, they keep the listed ones."""
    columns = {name: solved[name] for name in KEPT if name in solved}
    draws = len(columns["status"])
    if point.settings.relays and point.propagation and "relay" not in columns:
        # A lone relay at ST's place is solved as the paper's ST, which needs no such columns.
        x, y = point.propagation.st_position
        columns["relay"] = np.zeros(draws, np.int16)
        columns["relay_x"], columns["relay_y"] = np.full(draws, x), np.full(draws, y)
    reports = reports_in(solved)
    undeclared = [name for name in reports if name not in point.reported]
    for name in point.reported:
        if name not in reports and undeclared:
            warnings.warn(
                f"{point.scheme.name} reports no {name}, but it does report "
                f"{', '.join(undeclared)}, which `measures` does not list",
                stacklevel=1,
            )
        columns[name] = reports.get(name, np.full(draws, np.nan))
    return columns


def fill(
    arrays: dict[str, Any],
    place: tuple[slice, slice],
    rows: list[Columns],
    allocate: Callable[[str, np.dtype], Any],
) -> None:
    """Put some points' columns in their `place` of a series' arrays, each (points, draws).

    `allocate` makes a new array of that name and type, in memory or in a file.
    """
    for name in rows[0]:
        values = np.array([row[name] for row in rows])
        if name not in arrays:
            arrays[name] = allocate(name, values.dtype)
        if not np.can_cast(values.dtype, arrays[name].dtype):
            # A measure gave booleans or integers in the earlier draws, and now gives wider numbers.
            earlier, arrays[name] = arrays[name], allocate(name, values.dtype)
            for point, row in enumerate(earlier):
                arrays[name][point] = row.astype(values.dtype)
        arrays[name][place] = values.astype(arrays[name].dtype, copy=False)
