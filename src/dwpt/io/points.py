"""Reads a file of (x, y) points, such as the output of a plot digitiser."""

import re
import warnings
from pathlib import Path

from dwpt.errors import InputError, at
from dwpt.io.curve_files import check_one_curve, read_curve_table, real_numbers
from dwpt.io.numbers import is_number


def _name(heading: str) -> str:
    """A heading in lower case, without a comment's mark or a unit: "# Y (dB)" is "y"."""
    return re.sub(r"[(\[].*", "", heading).strip("#% ").lower()


def read_points(path: Path) -> list[list[float]]:
    """The pairs [x, y] in a file, by rising x. Its first column is x, unless headings differ."""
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
        is_swapped = len(names) == 2 and (names[0] == "y" or names[1] == "x")
        points = real_numbers(table, [1, 0] if is_swapped else [0, 1], 2, "x and y")
        check_one_curve(table, points[:, 0])
    if any(map(is_number, table.headings)):
        table.notes.append(f"{', '.join(table.headings)} is taken for headings, and is no point")
    for note in table.notes:
        warnings.warn(f"{path}: {note}", stacklevel=1)
    return sorted(points.tolist())
