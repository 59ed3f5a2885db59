"""Check the table of a measured harvester, and turn its rows into a curve. Powers are in mW."""

import functools
import itertools
from typing import Any

import numpy as np

from dwpt.errors import InputError

MAX_ROWS = 10_000


class Rows(tuple[tuple[float, float], ...]):
    """Checked pairs (input, output), sorted by input."""

    def __deepcopy__(self, _: Any) -> "Rows":
        return self


def checked_rows(inputs: Any, outputs: Any, places: list[str]) -> Rows:
    """Check and sort a table's rows. `places` names each row for error messages."""
    if not 2 <= len(inputs) <= MAX_ROWS:
        raise InputError(f"needs from 2 to {MAX_ROWS:,} rows, and has {len(inputs):,}")
    for place, given, made in zip(places, inputs, outputs, strict=True):
        if not (0 <= given < np.inf and made >= 0):
            raise InputError(f"{place}: a power in mW, or an efficiency, cannot be negative")
        if made > given * (1 + 1e-12):
            raise InputError(
                f"{place}: {made:g} mW out for {given:g} mW in is an efficiency above 1; "
                "check the units (an efficiency in per cent needs a % in its heading)"
            )
    order = np.argsort(inputs, kind="stable")
    for first, second in itertools.pairwise(order):
        if inputs[first] == inputs[second] and outputs[first] != outputs[second]:
            raise InputError(f"{places[first]} and {places[second]} give one input two outputs")
    return Rows(dict.fromkeys((float(inputs[i]), float(outputs[i])) for i in order))


@functools.singledispatch
def as_rows(value: Any) -> Rows:
    """The checked rows of a table that is given as pairs (input, output).

    A file's name never reaches this body: `read_harvester_table`, in io/harvester_table.py, is
    registered for it with `@as_rows.register`. So `System` takes a file, yet model/ imports no io/.
    """
    if isinstance(value, Rows):
        return value
    try:
        inputs, outputs = np.array(value, float).reshape(len(value), 2).T
    except (TypeError, ValueError):
        raise InputError(f"must be a file, or rows [input, output] in mW, not {value!r}") from None
    return checked_rows(inputs, outputs, [f"row {row + 1}" for row in range(len(inputs))])


@functools.lru_cache
def never_falling(rows: Rows) -> Any:
    """The running maximum of the curve, as (2, corners), since ST can always discard input.

    After a dip, the maximum stays level until the curve regains its peak, usually between two rows.
    """
    corners = [rows[0]]
    for (x0, y0), (x1, y1) in itertools.pairwise(rows):
        peak = corners[-1][1]
        if y0 < peak < y1 and x0 < (regained := x0 + (x1 - x0) * (peak - y0) / (y1 - y0)) < x1:
            corners.append((regained, peak))
        corners.append((x1, max(peak, y1)))
    return np.array(corners).T.copy()
