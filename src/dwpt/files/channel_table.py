"""Channels from CSV and other delimited text. docs/files.md shows the layouts."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.files.numbers import parse_complex
from dwpt.model.channels import LINKS, Array

_HEADING = re.compile(r"(re|real|im|imag)?(g|hp|hs)(re|real|im|imag)?(\d*)(re|real|im|imag)?")
_INDICES = ("draw", "antenna")
_LAYOUT = "name the columns g_1 … g_M, h_p_1 … h_p_M, h_s_1 … h_s_M, with a row for each draw"

Row = tuple[int, list[str]]  # a line number, and its cells


class Column(NamedTuple):
    link: str
    antenna: int | None
    part: str  # "re", "im", or "" for a complex column


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data:
        raise InputError("is not text; give CSV, .mat, .npz or HDF5")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, without the empty cells at their ends."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield reader.line_num, cells


def _is_number(cell: str) -> bool:
    try:
        parse_complex(cell, decimal_comma=True)
    except ValueError:
        return False
    return True


def _delimiter(text: str) -> str:
    """The first of ; tab , | and space that cuts some early line into three or more numbers."""
    start = "\n".join(text[:2_000_000].splitlines()[:200])
    for delimiter in ";\t,| ":
        for _, cells in _rows(start, delimiter):
            numbers = sum(map(_is_number, cells))
            if (
                numbers >= 3
                and 2 * numbers > sum(map(bool, cells))
                and cells[0][:1] not in ("#", "%")
            ):
                return delimiter
    raise InputError(f"has no row of numbers; {_LAYOUT}")


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _column(heading: str) -> Column | None:
    if not (match := _HEADING.fullmatch(_plain(heading))):
        return None
    before, link, between, antenna, after = match.groups()
    part = (before or between or after or "")[:2]
    return Column(link.replace("h", "h_"), int(antenna) if antenna else None, part)


def _values(rows: list[Row], wanted: list[int], width: int) -> Array:
    """The wanted columns as numbers, (rows, columns)."""
    values = np.empty((len(rows), len(wanted)), complex)
    marks: dict[str, str] = {}
    for r, (line, cells) in enumerate(rows):
        if not max(wanted) < len(cells) <= width:
            raise InputError(f"line {line} has {len(cells)} cells, where {width} are expected")
        for c, index in enumerate(wanted):
            cell = cells[index]
            try:
                values[r, c] = parse_complex(cell, decimal_comma=True)
            except ValueError:
                values[r, c] = np.nan
            if not np.isfinite(values[r, c]):
                raise InputError(
                    f"line {line}, column {index + 1}: {cell!r} is not a finite number such as 1+2i"
                )
            for mark in ",.":
                if mark in cell and mark not in marks:
                    marks[mark] = f"line {line} has {cell!r}"
    if len(marks) == 2:
        raise InputError(f"{' and '.join(marks.values())}; use one decimal mark, and no grouping")
    return values


def _assemble(columns: list[Column], values: Array) -> dict[str, Array]:
    """Join parts and antennas: each link as (rows, antennas)."""
    links = {}
    for link in LINKS:
        numbers = sorted({c.antenna for c in columns if c.link == link}, key=lambda n: n or 0)
        if not numbers:
            raise InputError(f"has no column for {link}; {_LAYOUT}")
        if numbers not in ([None], list(range(len(numbers))), list(range(1, len(numbers) + 1))):
            raise InputError(f"the columns of {link} are numbered {numbers}, not 1, 2, 3, …")
        entries = []
        for number in numbers:
            parts = sorted((c.part, i) for i, c in enumerate(columns) if c[:2] == (link, number))
            if [part for part, _ in parts] not in ([""], ["im", "re"]):
                name = link if number is None else f"{link}_{number}"
                raise InputError(f"{name} needs one complex column, or one _re and one _im")
            entries.append(sum(values[:, i] * (1j if part == "im" else 1) for part, i in parts))
        links[link] = np.stack(entries, axis=1)
    return links


def _by_index(links: dict[str, Array], indices: dict[str, Array]) -> dict[str, Array]:
    """Arrange a table with a row for each (draw, antenna)."""
    rows = len(links["g"])
    draw, antenna = (
        np.unique(indices.get(name, np.zeros(rows)), return_inverse=True)[1] for name in _INDICES
    )
    shape = (draw.max() + 1, antenna.max() + 1)
    place = np.ravel_multi_index((draw, antenna), shape)
    if not len(np.unique(place)) == rows == shape[0] * shape[1]:
        raise InputError("its draw and antenna columns must give every pair exactly once")
    return {link: values[np.argsort(place), 0].reshape(shape) for link, values in links.items()}


def _unheaded(rows: list[Row], antennas_first: bool) -> dict[str, Array]:
    """The links of a bare matrix: side by side, or, if antennas come first, perhaps stacked."""
    width, top = len(rows[0][1]), rows[0][1]
    first = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    counted = [cell for cell in top if cell]
    if len(rows) > 1 and counted in ([str(n + k) for n in range(len(counted))] for k in (0, 1)):
        rows, first = rows[1:], width - len(counted)  # pandas numbers the columns, and its index
    beside, stacked = (width - first) % 3 == 0, antennas_first and len(rows) % 3 == 0
    if beside and stacked:
        raise InputError(
            "has no headings, and g, h_p and h_s could be side by side or one under another; "
            f"{_LAYOUT}"
        )
    if not (beside or stacked):
        raise InputError(f"has no headings, and its {width} columns are not 3 × M; {_LAYOUT}")
    values = _values(rows, list(range(first, width)), width)
    if not values.imag.any():
        raise InputError(
            "has no headings and only real numbers, which could be real and imaginary parts; "
            f"{_LAYOUT}, adding _re and _im if so"
        )
    return dict(zip(LINKS, np.split(values, 3, axis=0 if stacked else 1), strict=True))


def read_table(data: bytes, antennas_first: bool) -> tuple[dict[str, Array], bool]:
    """Each link as a matrix, and whether the headings already say that it is (draws, antennas)."""
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    delimiter = _delimiter(text)
    headings: list[str] = []
    rows: list[Row] = []
    for line, cells in _rows(text, delimiter):
        numbers, named = sum(map(_is_number, cells)), sum(_column(c) is not None for c in cells)
        if named >= 3 and not rows and not numbers:
            headings = cells[1:] if delimiter == " " and cells[0] in ("#", "%") else cells
        elif cells[0].startswith(("#", "%")) and not cells[0].endswith(("!", "?", "/A")):
            continue  # a comment, and not a spreadsheet's #VALUE!
        elif rows or numbers >= 3 or (numbers and (headings or numbers == len(cells))):
            if cells != headings:  # files that were joined repeat their headings
                rows.append((line, cells))
        elif len(cells) >= 3 and delimiter != " " and not headings and all(cells[1:]):
            headings = cells  # unless better ones follow

    if not rows:
        raise InputError(f"has no row of numbers; {_LAYOUT}")
    if not headings:
        return _unheaded(rows, antennas_first), False

    columns = {i: column for i, name in enumerate(headings) if (column := _column(name))}
    if not columns:
        raise InputError(f"has the headings {', '.join(headings[:6])}; {_LAYOUT}")
    links = _assemble(list(columns.values()), _values(rows, list(columns), len(headings)))
    if any(column.antenna is not None for column in columns.values()):
        return links, True
    indices = {
        _plain(name): _values(rows, [i], len(headings))[:, 0].real
        for i, name in enumerate(headings)
        if _plain(name) in _INDICES
    }
    return (_by_index(links, indices), True) if indices else (links, False)
