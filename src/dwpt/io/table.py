"""Delimited text. Each line is data, or plainly not data, or named in a message."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.io.numbers import number_or_nan, parse_complex, parse_many

Row = tuple[int, list[str]]  # a line number, and its cells

ENCODINGS = ("utf-8", "windows-1252", "latin-1")  # for a file with no byte order mark

_APART = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.]+(?:[eE][+-]?\d+)?[ij])")  # MATLAB shows 1 + 2i
_DECIMAL_COMMAS = re.compile(r" *[-\d]+,[\deE+-]+( +[-\d]+,[\deE+-]+)+ *")  # 1,5 2,25
_CELL_ERROR = re.compile(r"#+|#[A-Z/0ÄÖÜ¡¿]+[!?]?")  # a spreadsheet's ##### or #VALUE!


@dataclass
class Table:
    """`headings` is empty if there are none. `doubts` names what was passed over."""

    headings: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def numbers(self, wanted: Sequence[int], width: int, example: str = "1+2i") -> Any:
        """The wanted columns, (rows, columns) and complex. No row may be wider than `width`."""
        for line, cells in self.rows:
            if not max(wanted) < len(cells) <= width:
                raise InputError(f"line {line} has {len(cells)} cells, where {width} are expected")
        texts = [cells[index] for _, cells in self.rows for index in wanted]
        values = np.concatenate(
            [parse_many(texts[i : i + 4096]) for i in range(0, len(texts), 4096)]
        )

        def line_of(place: int) -> str:
            return f"line {self.rows[place // len(wanted)][0]}"

        for place in np.flatnonzero(~np.isfinite(values))[:1].tolist():
            raise InputError(
                f"{line_of(place)}, column {wanted[place % len(wanted)] + 1}: {texts[place]!r} is "
                f"not a finite number such as {example}"
            )
        if "," in (joined := "".join(texts)) and "." in joined:
            places = sorted(
                next(i for i, text in enumerate(texts) if mark in text) for mark in ",."
            )
            both = " and ".join(f"{line_of(place)} has {texts[place]!r}" for place in places)
            raise InputError(f"{both}; use one decimal mark, and no grouping")
        return values.reshape(len(self.rows), len(wanted))


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, without the empty cells at their ends."""
    text = _APART.sub(r"\1", text.replace("\t", " ")) if delimiter == " " else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    last = 0
    for row in reader:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if reader.line_num > last + 1 and re.search(r"\n[^\n]*\d[^\n]*\n", "".join(row)):
            raise InputError(f"line {last + 1} opens a quote that swallows the lines below it")
        if cells:
            yield reader.line_num, cells
        last = reader.line_num


def is_number(cell: str) -> bool:
    try:
        parse_complex(cell, decimal_comma=True)
    except ValueError:
        return False
    return True


def _delimiter(text: str, least: int, names_a_column: Callable[[str], Any]) -> str | None:
    """The first of ; tab , | and space that cuts some early line into mostly numbers.

    Failing that, as when most columns are notes, the first that cuts out known headings.
    """
    start = text[:2_000_000].splitlines()[:200]
    by_headings = None
    for delimiter in ";\t,| ":
        for line in start:
            if delimiter in line and line.lstrip()[:1] not in ("#", "%"):
                cells = next(_rows(line, delimiter), (0, []))[1]
                numbers = sum(is_number(cell.removesuffix("%")) for cell in cells)
                is_mostly = numbers >= least and 2 * numbers > sum(map(bool, cells))
                if is_mostly and not (delimiter == "," and _DECIMAL_COMMAS.fullmatch(line)):
                    return delimiter
                if sum(bool(names_a_column(cell)) for cell in cells) >= least:
                    by_headings = by_headings or delimiter
    return by_headings


def _is_comment(line: int, cells: list[str], least: int, doubts: list[str]) -> bool:
    """Of a row that starts with # or %, as a spreadsheet's errors do too."""
    rest = [cell for cell in cells[1:] if cell]
    numbers = sum(is_number(cell) or bool(_CELL_ERROR.fullmatch(cell)) for cell in rest)
    if numbers and re.fullmatch(r"#{4,}|#N/?[AVD]|#\S+[!?]", cells[0]):
        return False
    if len(rest) < least - 1 or 2 * numbers <= len(rest):
        return True
    if cells[0] in ("#", "%") or is_number(cells[0][1:]):
        doubts.append(f"line {line} is commented out, and is not read")
        return True
    return False


def read_table(data: bytes, least: int, names_a_column: Callable[[str], Any]) -> Table:
    """Find the headings and the rows of a table with at least `least` columns of numbers.

    Headings are a row with `least` cells that `names_a_column` accepts; or else any row of words.
    """
    from bs4.dammit import UnicodeDammit  # slow to import

    text = UnicodeDammit(data, user_encodings=ENCODINGS).unicode_markup or ""
    if "\0" in text:
        raise InputError("is not text; save it as CSV")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    table, named = Table(), False
    if (delimiter := _delimiter(text, least, names_a_column)) is None:
        return table
    for line, cells in _rows(text, delimiter):
        marked = cells[0].startswith(("#", "%"))
        if table.rows:
            if cells != table.headings and not (
                marked and _is_comment(line, cells, least, table.doubts)
            ):
                table.rows.append((line, cells))  # files that were joined repeat their headings
            continue
        numbers = sum(map(is_number, cells))
        if not numbers and sum(bool(names_a_column(cell)) for cell in cells) >= least:
            table.headings = cells[1:] if delimiter == " " and cells[0] in ("#", "%") else cells
            named = True
        elif (marked and _is_comment(line, cells, least, table.doubts)) or not "".join(cells).strip(
            "-=:+_ "
        ):
            continue
        elif (
            named
            or numbers >= max(least, 3)
            or numbers == len(cells)
            or any(number_or_nan(c).imag for c in cells)
        ):
            if numbers:
                table.rows.append((line, cells))
            else:  # units, perhaps
                table.doubts.append(
                    f"line {line} is below the headings but has no number, and is not read"
                )
        elif len(cells) >= least and (is_number(cells[0]) or (numbers and table.headings)):
            table.doubts.append(f"line {line} is not all numbers, and is not read")
        elif len(cells) >= least and delimiter != " " and not table.headings and all(cells[1:]):
            table.headings = cells  # unless better ones follow
    return table


def read_small_table(path: Path, names_a_column: Callable[[str], Any]) -> Table:
    """A curve's file, which has two columns of numbers or more."""
    if not path.is_file() or path.stat().st_size > 2**22:
        raise InputError("is over 4 MB" if path.is_file() else "no such file")
    return read_table(path.read_bytes(), 2, names_a_column)
