"""What the files of one curve share, whether they hold points or a harvester's measurements."""

from collections.abc import Sequence
from pathlib import Path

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
