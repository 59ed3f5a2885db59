"""Points from elsewhere, such as a digitised plot: two columns, x and y."""

import warnings
from pathlib import Path

from dwpt.errors import InputError, at
from dwpt.io.table import is_number, read_small_table


def read_points(path: Path) -> list[list[float]]:
    """Pairs [x, y], by rising x."""
    with at(path):
        table = read_small_table(path, lambda _: False)
        if not table.rows:
            raise InputError("must have two columns of numbers, x and y")
        is_swapped = [heading.lower() for heading in table.headings] == ["y", "x"]
        points = table.numbers([1, 0] if is_swapped else [0, 1], 2, "-2.5")
        for row in points.imag.any(axis=1).nonzero()[0]:
            raise InputError(f"line {table.rows[row][0]}: x and y must be real numbers")
    if any(map(is_number, table.headings)):
        table.doubts.append(f"{', '.join(table.headings)} is taken for headings, and is no point")
    for doubt in table.doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=1)
    return sorted(points.real.tolist())
