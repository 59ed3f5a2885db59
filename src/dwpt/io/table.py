"""A table of numbers from a text file, as `read_table` finds it, and the numbers in its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.io.numbers import parse_many
from dwpt.model.channels import Array

CELLS_AT_ONCE = 4096  # one unusual spelling slows the parsing of only so many


class Row(NamedTuple):
    """One line of a file, cut into cells. Lines count from 1."""

    line: int
    cells: list[str]


@dataclass
class Table:
    """The headings, if any, and the rows of data. `notes` name the lines that were passed over."""

    headings: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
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
        self._check_one_decimal_mark(wanted)
        return values

    def _first_with(self, mark: str, wanted: Sequence[int]) -> tuple[int, str] | None:
        """The line and the text of the first cell in the wanted columns that has this mark."""
        for line, cells in self.rows:
            for index in wanted:
                if mark in cells[index]:
                    return line, cells[index]
        return None

    def _check_one_decimal_mark(self, wanted: Sequence[int]) -> None:
        """Refuse columns that have both commas and points in their numbers."""
        comma, point = self._first_with(",", wanted), self._first_with(".", wanted)
        if comma and point:
            both = " and ".join(
                f"line {line} has {cell!r}" for line, cell in sorted([comma, point])
            )
            raise InputError(f"{both}; use one decimal mark, and no grouping")
