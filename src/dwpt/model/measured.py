"""A measured harvester: its rows, and the curve that they stand for. Powers are in mW."""

import functools
import itertools
from typing import Any

import numpy as np

from dwpt.errors import InputError

MAX_ROWS = 10_000


class Rows(tuple[tuple[float, float], ...]):
    """Pairs (input, output) by rising input, which have been checked."""


def checked_rows(inputs: Any, outputs: Any, places: list[str]) -> Rows:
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
    """Rows from pairs. `dwpt.io.harvester_table` adds the case of a file's name."""
    if isinstance(value, Rows):
        return value
    try:
        inputs, outputs = np.array(value, float).reshape(len(value), 2).T
    except (TypeError, ValueError):
        raise InputError(f"must be a file, or rows [input, output] in mW, not {value!r}") from None
    return checked_rows(inputs, outputs, [f"row {row + 1}" for row in range(len(inputs))])


@functools.lru_cache
def never_falling(rows: Rows) -> Any:
    """ST can always discard input, so a table's output is its running maximum."""
    inputs, outputs = np.array(rows).T
    return np.array([inputs, np.maximum.accumulate(outputs)])
