"""The `Table` class: the cells of a text table, and their conversion to numbers.

`read_table` in delimited.py makes a `Table` from a file.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.io.numbers import is_number, parse_many
from dwpt.model.channels import Array

CELLS_AT_ONCE = 4096  # so that one unusual notation slows the parsing of only this many cells

# Numbers whose marks could group thousands.
_COMMA_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+")
_POINT_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}(\.\d{3})+")
_WHOLE = re.compile(r"[-+−]?[1-9]\d{1,2}")  # one that may stand beside them, ungrouped


class Row(NamedTuple):
    """One line of a file, cut into cells. Lines count from 1."""

    line: int
    cells: list[str]


@dataclass
class Table:
    """The headings, if any, and the rows of data.

    `dividers` are the comments and the repeated headings that stand between rows of data, where a
    second table may start. `notes` name the lines that were skipped.
    """

    headings: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    dividers: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[str]:
        """The cells of one column. A row that is too short gives an empty one."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def numbers(self, wanted: Sequence[int], width: int, example: str = "1+2i") -> Array:
        """The wanted columns as a complex array of (rows, columns).

        No row may have more than `width` cells. An error shows `example` as a valid number.
        """
        for line, cells in self.rows:
            if not max(wanted) < len(cells) <= width:
                raise InputError(f"line {line} has {len(cells)} cells, where {width} are expected")
        texts = [cells[index] for _, cells in self.rows for index in wanted]
        starts = range(0, len(texts), CELLS_AT_ONCE)
        values = np.concatenate([parse_many(texts[i : i + CELLS_AT_ONCE]) for i in starts])
        values = values.reshape(len(self.rows), len(wanted))
        if not np.isfinite(values).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            line, cells = self.rows[row]
            raise InputError(
                f"line {line}, column {wanted[column] + 1}: {cells[wanted[column]]!r} is not a "
                f"finite number such as {example}"
            )
        self.check_decimal_marks(wanted)
        return values

    def _first_with(self, mark: str, wanted: Sequence[int]) -> tuple[int, str] | None:
        """The line and the text of the first cell in the wanted columns that has this mark."""
        for line, cells in self.rows:
            for index in wanted:
                if mark in cells[index]:
                    return line, cells[index]
        return None

    def _could_group_thousands(self, mark: str, grouped: re.Pattern[str]) -> bool:
        """Whether this mark could separate thousands. A number such as 0,25 rules that out."""
        cells = (cell.removesuffix("%") for row in self.rows for cell in row.cells if mark in cell)
        return all(grouped.fullmatch(cell) or not is_number(cell) for cell in cells)

    def _mixes_whole_and_padded(self, index: int) -> bool:
        """Whether a column has both 500 and 1.500, which suggests that 1.500 means 1500."""
        cells = self.column(index)
        has_padded = any("." in cell and cell.endswith("0") for cell in cells)
        return has_padded and any(_WHOLE.fullmatch(cell) for cell in cells)

    def check_decimal_marks(self, wanted: Sequence[int]) -> None:
        """Raise an InputError if a comma or point could be a thousands separator, as in 1,000."""
        comma, point = self._first_with(",", wanted), self._first_with(".", wanted)
        if comma and point:
            both = " and ".join(
                f"line {line} has {cell!r}" for line, cell in sorted([comma, point])
            )
            raise InputError(f"{both}; use one decimal mark, and no thousands separators")
        if comma and self._could_group_thousands(",", _COMMA_GROUPED):
            raise _ambiguous(*comma, mark=",")
        if (
            point
            and self._could_group_thousands(".", _POINT_GROUPED)
            and any(map(self._mixes_whole_and_padded, wanted))
        ):
            raise _ambiguous(*point, mark=".")


def _ambiguous(line: int, cell: str, mark: str) -> InputError:
    """The error for a number such as 1,000, which could be a thousand or one."""
    return InputError(
        f"line {line} has {cell!r}, which could be {cell.replace(mark, '')} or a decimal; write "
        "thousands without a separator, and decimals with more or fewer than three places"
    )
