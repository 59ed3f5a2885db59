"""Points from elsewhere, such as a digitised plot: two columns, x and y."""

import warnings
from pathlib import Path

from dwpt.errors import InputError, at
from dwpt.io.curve_files import check_one_curve, read_curve_table, real_numbers
from dwpt.io.numbers import is_number


def read_points(path: Path) -> list[list[float]]:
    """The pairs [x, y] in a file, by rising x."""
    with at(path):
        table = read_curve_table(path, is_heading=lambda _: False)  # any headings will do
        if not table.rows:
            raise InputError("must have two columns of numbers, x and y")
        is_swapped = [heading.lower() for heading in table.headings] == ["y", "x"]
        points = real_numbers(table, [1, 0] if is_swapped else [0, 1], 2, "x and y")
        check_one_curve(table, points[:, 0])
    if any(map(is_number, table.headings)):
        table.notes.append(f"{', '.join(table.headings)} is taken for headings, and is no point")
    for note in table.notes:
        warnings.warn(f"{path}: {note}", stacklevel=1)
    return sorted(points.tolist())
