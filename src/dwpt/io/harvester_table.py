"""A measured harvester, from a file of input power against output power or efficiency."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError, at
from dwpt.io.table import Table, read_small_table
from dwpt.model.harvester_rows import Rows, as_rows, checked_rows

INPUTS, OUTPUTS = ("input_dbm", "input_mw"), ("output_mw", "output_dbm", "efficiency")
PERCENT = "efficiency_percent"
LAYOUT = f"head one column {' or '.join(INPUTS)}, and another {' or '.join(OUTPUTS)}"


def _quantity(heading: str) -> str | None:
    """The name that a heading such as "Input power (dBm)" stands for."""
    if "MW" in heading and not heading.isupper():
        return None  # megawatts, or a slip
    plain = re.sub(r"[\W_]|power", "", heading.lower().replace("%", "percent"))
    return next(
        (name for name in (*INPUTS, *OUTPUTS, PERCENT) if name.replace("_", "") == plain), None
    )


def _column(table: Table, names: tuple[str, ...]) -> list[tuple[str, Any]]:
    """Each column with one of these headings: its name, and its numbers in mW or as shares."""
    found = []
    for index, heading in enumerate(table.headings):
        if (name := _quantity(heading)) in names:
            percent = name == PERCENT
            if name.startswith("efficiency") and all(c.endswith("%") for c in table.column(index)):
                percent = True
                for _, cells in table.rows:
                    cells[index] = cells[index].removesuffix("%")
            values = table.numbers([index], len(table.headings), "-2.5")[:, 0]
            for row in np.flatnonzero(values.imag):
                raise InputError(f"line {table.rows[row][0]}: {name} must be a real number")
            linear = (
                10 ** (values.real.clip(max=3000) / 10) if name.endswith("dbm") else values.real
            )
            found.append((name, linear / 100 if percent else linear))
    if not found:
        raise InputError(f"has the headings {', '.join(table.headings[:6]) or '(none)'}; {LAYOUT}")
    return found


def _from_file(path: Path) -> Rows:
    table = read_small_table(path, _quantity)
    if not table.rows:
        raise InputError(f"has no row of numbers; {LAYOUT}")
    places = [f"line {line}" for line, _ in table.rows]
    given, made = _column(table, INPUTS), _column(table, (*OUTPUTS, PERCENT))
    inputs = given[0][1]
    made = [(name, values * inputs if "efficiency" in name else values) for name, values in made]
    for (name, values), *others in (given, made):
        for other, again in others:
            if not np.allclose(again, values, rtol=0.02, atol=1e-3 * values.max()):
                raise InputError(f"{name} and {other} disagree; keep one of the two columns")
    for heading in table.headings:
        if not _quantity(heading) and re.search("input|output|efficiency", heading.lower()):
            table.doubts.append(f"the column {heading!r} is not read")
    if {-1, 1} <= set(np.sign(np.diff(inputs))):
        table.doubts.append("its inputs are out of order; if it holds several curves, keep one")
    outputs = made[0][1]  # a curve that was traced from a plot strays a little below 0
    stray = (outputs < 0) & (outputs >= -0.01 * np.maximum(inputs, outputs.max()))
    table.doubts += [f"{places[n]} is just below 0, and is read as 0" for n in stray.nonzero()[0]]
    for doubt in table.doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=1)
    return checked_rows(inputs, np.where(stray, 0.0, outputs), places)


@as_rows.register
def read_harvester_table(path: str | os.PathLike) -> Rows:
    with at(path):
        return _from_file(Path(path))
