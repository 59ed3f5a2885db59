"""Read a measured harvester curve from a table of input power, and output power or efficiency."""

import os
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError, at
from dwpt.io.curve_files import check_one_curve, read_curve_table, real_numbers
from dwpt.io.table import Table
from dwpt.model.channels import Array
from dwpt.model.harvester_rows import Rows, as_rows, checked_rows

INPUTS = ("input_dbm", "input_mw")
OUTPUTS = ("output_mw", "output_dbm", "efficiency")
PERCENT = "efficiency_percent"
LAYOUT = f"name one column {' or '.join(INPUTS)}, and another {' or '.join(OUTPUTS)}"
MAX_DBM = 3000  # more would overflow in mW


class HarvesterColumn(NamedTuple):
    """A column's quantity and its values. Powers are in mW, and efficiencies are fractions."""

    quantity: str
    values: Array


def _quantity(heading: str) -> str | None:
    """The quantity that a heading such as "Input power (dBm)" stands for, if any."""
    if "MW" in heading and not heading.isupper():
        return None  # megawatts, or a typing mistake
    plain = re.sub(r"[\W_]|power", "", heading.lower().replace("%", "percent"))
    for name in (*INPUTS, *OUTPUTS, PERCENT):
        if name.replace("_", "") == plain:
            return name
    return None


def _column(table: Table, index: int, quantity: str) -> HarvesterColumn:
    """One column of the table, converted from dBm or from per cent."""
    in_percent = quantity == PERCENT
    cells = table.column(index)
    if quantity.startswith("efficiency") and all(cell.endswith("%") for cell in cells):
        in_percent = True
        for row in table.rows:
            row.cells[index] = row.cells[index].removesuffix("%")
    values = real_numbers(table, [index], len(table.headings), f"the values of {quantity}")[:, 0]
    if quantity.endswith("dbm"):
        return HarvesterColumn(quantity, 10 ** (values.clip(max=MAX_DBM) / 10))
    return HarvesterColumn(quantity, values / 100 if in_percent else values)


def _columns(table: Table, quantities: tuple[str, ...]) -> list[HarvesterColumn]:
    """Every column that holds one of these quantities. There must be one at least."""
    columns = []
    for index, heading in enumerate(table.headings):
        quantity = _quantity(heading)
        if quantity is not None and quantity in quantities:
            columns.append(_column(table, index, quantity))
    if not columns:
        raise InputError(f"has the headings {', '.join(table.headings[:6]) or '(none)'}; {LAYOUT}")
    return columns


def _agreed_power(columns: list[HarvesterColumn]) -> Array:
    """The power in mW that these columns give. They must agree, up to rounding."""
    first, *others = columns
    for other in others:
        if not np.allclose(other.values, first.values, rtol=0.02, atol=1e-3 * first.values.max()):
            raise InputError(
                f"{first.quantity} and {other.quantity} disagree; keep one of the two columns"
            )
    return first.values


def _from_file(path: Path) -> Rows:
    """The checked rows of a harvester's file. Skipped or changed data gives a warning."""
    table = read_curve_table(path, lambda heading: _quantity(heading) is not None)
    if not table.rows:
        raise InputError(f"has no row of numbers; {LAYOUT}")
    inputs = _agreed_power(_columns(table, INPUTS))
    output_columns = [
        HarvesterColumn(quantity, values * inputs if quantity.startswith("efficiency") else values)
        for quantity, values in _columns(table, (*OUTPUTS, PERCENT))
    ]
    outputs = _agreed_power(output_columns)
    table.check_decimal_marks([i for i, each in enumerate(table.headings) if _quantity(each)])
    check_one_curve(table, inputs)

    for heading in table.headings:
        if not _quantity(heading) and re.search("input|output|efficiency", heading.lower()):
            table.notes.append(f"the column {heading!r} is not read")
    steps = np.diff(inputs)
    if (steps > 0).any() and (steps < 0).any():
        table.notes.append("its inputs are out of order; if it holds several curves, keep one")
    # A curve that was traced from a plot can fall a little below 0.
    strays = (outputs < 0) & (outputs >= -0.01 * np.maximum(inputs, outputs.max()))
    places = [f"line {row.line}" for row in table.rows]
    for index in np.flatnonzero(strays):
        table.notes.append(f"{places[index]} is just below 0, and is read as 0")
    for note in table.notes:
        warnings.warn(f"{path}: {note}", stacklevel=1)
    return checked_rows(inputs, np.where(strays, 0.0, outputs), places)


@as_rows.register
def read_harvester_table(path: str | os.PathLike) -> Rows:
    """The rows (input, output) in mW of a harvester's file, by rising input."""
    with at(path):
        return _from_file(Path(path))
