"""Read channels from a CSV table that has no headings, and holds the matrix [g, h_p, h_s].

MATLAB's `writematrix`, `numpy.savetxt` and pandas write such tables.
"""

import re
from collections.abc import Sequence

import numpy as np

from dwpt.errors import InputError
from dwpt.io.channel_headings import LAYOUT, parse_heading
from dwpt.io.table import Table
from dwpt.model.channels import Array


def _are_column_numbers(cells: list[str]) -> bool:
    """Whether these cells count from 0 or 1, perhaps starting again for each of the three links."""
    numbers = []
    for cell in cells:
        match = re.fullmatch(r"(\d+)(\.[012])?", cell)  # pandas writes a second 0 as 0.1
        if not match:
            return False
        numbers.append(int(match[1]))
    for start in (0, 1):
        straight = list(range(start, start + len(cells)))
        for_each_link = list(range(start, start + len(cells) // 3)) * 3
        if numbers in (straight, for_each_link):
            return True
    return False


def _note_real_entries(table: Table, name: str, vectors: Array, numbers: Sequence[int]) -> None:
    """Add a note about the lines, or the columns, that are real in a matrix that is complex."""
    real = np.flatnonzero(~vectors.imag.any(axis=1) & vectors.real.any(axis=1))
    if len(real) and vectors.shape[1] > 1:
        listed = ", ".join(str(numbers[index]) for index in real[:6])
        table.notes.append(
            f"{name} {listed} has only real numbers, and is read as channel data; if it is not "
            "channel data, remove it or give the columns headings"
        )


def _matrix(table: Table) -> Array:
    """The numbers of the table, without the row and column numbers that pandas adds."""
    top = table.rows[0].cells
    width = len(top)
    filled = [cell for cell in top if cell]
    if len(table.rows) > 1 and _are_column_numbers(filled):
        table.rows = [row for row in table.rows if row.cells != top]
        first_column = width - len(filled)
    else:
        first_column = min(
            next(index for index, cell in enumerate(row.cells) if cell) for row in table.rows
        )
    values = table.numbers(range(first_column, width), width)
    if not values.imag.any():
        raise InputError(
            "has no headings and only real numbers, which could be real and imaginary parts; "
            f"{LAYOUT}, and end the names in _re and _im if the parts are separate"
        )
    even, odd = values[:, ::2], values[:, 1::2]
    if even.shape == odd.shape and not even.imag.any() and not odd.real.any():
        return even + odd  # a space stands between the two parts of each number
    _note_real_entries(table, "line", values, [row.line for row in table.rows])
    _note_real_entries(table, "column", values.T, range(first_column + 1, width + 1))
    return values


def bare_matrix_links(
    table: Table, order: Sequence[str], axes_stated: bool, antennas_first: bool
) -> dict[str, Array]:
    """Split the matrix into the three links, which are side by side or stacked in this `order`."""
    for line, cells in table.dividers:
        if column := parse_heading(" ".join(cells)):
            raise InputError(f"line {line} starts a separate table for {column.link}; {LAYOUT}")
    values = _matrix(table)
    rows, columns = values.shape
    fits_beside, fits_stacked = columns % 3 == 0, rows % 3 == 0
    if fits_beside and fits_stacked:
        if antennas_first:
            raise InputError(
                "has no headings, and g, h_p and h_s could be side by side or one under another; "
                f"{LAYOUT}"
            )
        if not axes_stated:
            table.notes.append(
                f"read as {rows} draws of {columns // 3} antennas, with the links side by side; "
                f"stacked one under another, they would be {rows // 3} draws of {columns} "
                f"antennas. If they are stacked, {LAYOUT}. Otherwise, state the axes as "
                "draws,antennas to remove this warning"
            )
    if fits_beside:
        return dict(zip(order, np.hsplit(values, 3), strict=True))
    if fits_stacked and axes_stated:
        return dict(zip(order, np.vsplit(values, 3), strict=True))
    message = f"has no headings, and its {columns} columns are not 3 × M; {LAYOUT}"
    if fits_stacked:
        message += "; or, if the links are stacked one under another, state the axes"
    raise InputError(message)
