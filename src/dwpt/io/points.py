"""Reads a file of (x, y) points, such as the output of a plot digitiser."""

import re
import warnings
from pathlib import Path

from dwpt.errors import InputError, at
from dwpt.io.curve_files import check_one_curve, read_curve_table, real_numbers
from dwpt.io.numbers import is_number
from dwpt.io.table import Table
from dwpt.model.channels import Array


def _name(heading: str) -> str:
    """A heading in lower case, without a comment's mark or a unit: "# Y (dB)" is "y"."""
    return re.sub(r"[(\[].*", "", heading).strip("#% ").lower()


def _has_further_columns(table: Table) -> bool:
    """Whether x and y head two columns among more, unlike in the title "y against x"."""
    names = list(map(_name, table.headings))
    of_filled_columns = names[: max(len(row.cells) for row in table.rows)]
    return len(names) > 2 and of_filled_columns.count("x") == of_filled_columns.count("y") == 1


def _named_columns(table: Table) -> Array:
    """The columns x and y of a wider table, as (rows, 2). A note names the other columns."""
    names = list(map(_name, table.headings))
    others = [
        repr(heading) if heading else str(index + 1)
        for index, heading in enumerate(table.headings)
        if names[index] not in ("x", "y")
    ]
    table.notes.append(f"only the columns x and y are read, and not column {', '.join(others)}")
    return real_numbers(table, [names.index("x"), names.index("y")], len(names), "x and y")


def read_points(path: Path) -> list[list[float]]:
    """The pairs [x, y] in a file, by rising x. The first column is x, unless it is headed y.

    A file may have further columns only if two of its headings are x and y.
    """
    with at(path):
        table = read_curve_table(path, is_heading=lambda cell: _name(cell) in ("x", "y"))
        if not table.rows:
            raise InputError("must have two columns of numbers, x and y")
        if not table.headings and table.rows[0].cells == ["0", "1"]:
            raise InputError(
                f"line {table.rows[0].line} could be the point (0, 1), or the headings that pandas "
                "gives two columns; put the headings x and y above a point, or in place of those"
            )
        names = [name for name in map(_name, table.headings) if name]
        if _has_further_columns(table):
            points = _named_columns(table)
        else:
            is_swapped = len(names) == 2 and (names[0] == "y" or names[1] == "x")
            points = real_numbers(table, [1, 0] if is_swapped else [0, 1], 2, "x and y")
        check_one_curve(table, points[:, 0])
    if any(map(is_number, table.headings)):
        table.notes.append(f"{', '.join(table.headings)} is taken for headings, and is no point")
    for note in table.notes:
        warnings.warn(f"{path}: {note}", stacklevel=1)
    return sorted(points.tolist())
