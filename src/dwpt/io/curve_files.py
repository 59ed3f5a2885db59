"""Reads and checks a file that holds one curve: points to plot, or a harvester's table."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dwpt.errors import InputError
from dwpt.io.delimited import IsHeading, read_table
from dwpt.io.table import Table
from dwpt.model.channels import Array

MAX_BYTES = 4 * 2**20


def read_curve_table(path: Path, is_heading: IsHeading) -> Table:
    """The table in a curve's file, which has two columns of numbers or more."""
    if not path.is_file():
        raise InputError("no such file")
    if path.stat().st_size > MAX_BYTES:
        raise InputError("is over 4 MB")
    return read_table(path.read_bytes(), 2, is_heading)


def real_numbers(table: Table, wanted: Sequence[int], width: int, what: str) -> Array:
    """The wanted columns as a real array of (rows, columns). An error calls them `what`."""
    values = table.numbers(wanted, width, example="-2.5")
    is_complex = values.imag.any(axis=1)
    if is_complex.any():
        line = table.rows[is_complex.argmax()].line
        raise InputError(f"line {line}: {what} must be real numbers")
    return values.real


def _is_run(x: Array) -> bool:
    """Whether several values only rise, or only fall, as along one curve."""
    steps = np.diff(x)
    return len(x) > 1 and bool((steps >= 0).all() or (steps <= 0).all())


def check_one_curve(table: Table, x: Array) -> None:
    """Refuse a file that holds several curves. `x` is the abscissa of each row.

    A second curve covers some x of the first again, below a heading, a comment or a blank line.
    Where the rows below a heading or a comment only continue the curve, the table gets a note.
    """
    lines = np.array([row.line for row in table.rows])
    starts = np.flatnonzero(np.diff(lines) > 1) + 1  # the rows that follow some other line
    blocks = np.split(x, starts)
    for start, (above, below) in zip(starts, itertools.pairwise(blocks), strict=True):
        dividers = [row for row in table.dividers if lines[start - 1] < row.line < lines[start]]
        overlaps = below.min() <= above.max() and above.min() <= below.max()
        if overlaps and (dividers or (_is_run(above) and _is_run(below))):
            raise InputError(
                f"a second curve seems to start at line {lines[start]}; give each curve a file of "
                "its own, or if it is one curve, remove the blank or text rows between lines "
                f"{lines[start - 1]} and {lines[start]}"
            )
        if dividers:
            table.notes.append(
                f"the rows above and below line {dividers[0].line} are read as one curve"
            )
