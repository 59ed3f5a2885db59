"""Channels from a table. Each column is read, or plainly no channel, or named in a message."""

import re
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.io.numbers import parse_many
from dwpt.io.table import Table, read_table
from dwpt.model.channels import LINKS, Array

_HEADING = re.compile(r"(re|real|im|imag)?(g|hp|hs)(re|real|im|imag)?(\d*)(re|real|im|imag)?")
_PARTS = "phase|angle|ang|arg|abs|mag|magnitude|amp|amplitude|db|deg|rad|re|real|im|imag|imaginary"
_MENTION = re.compile(
    rf"(?<![a-z])(({_PARTS})?(g|h[\W_]*[ps])({_PARTS})?|{_PARTS})(?<!db)(?![a-z])|(?<![a-z])(g|h[ps])db"
)
_INDICES = ("draw", "antenna")
_LAYOUT = "name the columns g_1 … g_M, h_p_1 … h_p_M, h_s_1 … h_s_M, with a row for each draw"

Links = dict[str, Array]


class Column(NamedTuple):
    link: str
    antenna: int | None
    part: str  # "re", "im", or "" for a complex column


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _column(heading: str) -> Column | None:
    if not (match := _HEADING.fullmatch(_plain(heading))):
        return None
    before, link, between, antenna, after = match.groups()
    part = (before or between or after or "")[:2]
    return Column(link.replace("h", "h_"), int(antenna) if antenna else None, part)


def _assemble(columns: list[Column], values: Array) -> Links:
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


def _by_index(links: Links, indices: Links) -> Links:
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


def _counts(cells: list[str]) -> bool:
    """Whether these are column numbers: from 0 or 1, perhaps starting again for each link."""
    numbers = [int(m[1]) for cell in cells if (m := re.fullmatch(r"(\d+)(\.[012])?", cell))]
    third = len(cells) // 3
    return any(
        numbers in ([*range(k, k + len(cells))], [*range(k, k + third)] * 3) for k in (0, 1)
    ) and len(numbers) == len(cells)


def _matrix(table: Table) -> Array:
    """The numbers of a table with no headings, less the row and column numbers that pandas adds."""
    top = table.rows[0][1]
    width, counted = len(top), [cell for cell in top if cell]
    first = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in table.rows)
    if len(table.rows) > 1 and _counts(counted):
        table.rows, first = [row for row in table.rows if row[1] != top], width - len(counted)
    values = table.numbers(range(first, width), width)
    if not values.imag.any():
        raise InputError(
            "has no headings and only real numbers, which could be real and imaginary parts; "
            f"{_LAYOUT}, adding _re and _im if so"
        )
    if values.shape[1] % 2 == 0 and not (values[:, ::2].imag.any() or values[:, 1::2].real.any()):
        return values[:, ::2] + values[:, 1::2]  # a space stands between the two parts
    for name, axis, places in (
        ("line", 1, [line for line, _ in table.rows]),
        ("column", 0, range(first + 1, width + 1)),
    ):
        real = np.flatnonzero(~values.imag.any(axis) & values.real.any(axis))
        if len(real) and values.shape[axis] > 1:
            table.doubts.append(
                f"{name} {', '.join(str(places[i]) for i in real[:6])} has only real numbers, "
                "and is read as channel data; if it is not, remove it, or name the columns"
            )
    return values


def _unheaded(table: Table, order: list[str], axes_stated: bool, antennas_first: bool) -> Links:
    """The links of a bare matrix: side by side, or one under another."""
    values = _matrix(table)
    rows, columns = values.shape
    beside, stacked = columns % 3 == 0, rows % 3 == 0
    if beside and stacked and antennas_first:
        raise InputError(
            "has no headings, and g, h_p and h_s could be side by side or one under another; "
            f"{_LAYOUT}"
        )
    if beside and stacked and not axes_stated:
        table.doubts.append(
            f"read as {rows} draws of {columns // 3} antennas, with the links side by side; "
            f"stacked one under another, they would be {rows // 3} draws of {columns} antennas. "
            f"If so, {_LAYOUT}; if not, state the axes as draws,antennas"
        )
    if not (beside or (stacked and axes_stated)):
        hint = "; or, if the links are stacked one under another, state the axes" * stacked
        raise InputError(
            f"has no headings, and its {columns} columns are not 3 × M; {_LAYOUT}{hint}"
        )
    return dict(zip(order, np.split(values, 3, axis=1 if beside else 0), strict=True))


def _account_for(table: Table, index: int, after_link: bool, links: Links) -> None:
    """A column that is not read must plainly be something else."""
    heading, cells = table.headings[index], table.column(index)
    sample = parse_many([cell for cell in cells[:50] if cell])
    place = f"column {index + 1}{f' ({heading})' if heading else ''}"
    if _MENTION.search(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading).lower()):
        if not all(values.imag.any() for values in links.values()):
            raise InputError(
                f"{place} seems to be part of a link, but is not understood, and the links have no "
                "phase without it; give each entry as one complex column, or as _re and _im"
            )
        table.doubts.append(f"{place} seems to belong to a link, but is not read")
    elif not heading and (sample.imag.any() or (after_link and np.nansum(sample.real % 1))):
        raise InputError(f"{place} has numbers but no heading; {_LAYOUT}")
    elif sample.imag.any():
        table.doubts.append(f"{place} has complex numbers, but is not read")
    elif index == 0 and len(cells) > 2 and all(map(str.isdigit, cells[:2])):
        for (line, _), cell in zip(table.rows, cells, strict=True):
            if not cell.isdigit():
                table.doubts.append(f"line {line} is read as a draw, but is numbered {cell!r}")
                break


def _headed(table: Table, columns: dict[int, Column]) -> tuple[Links, bool]:
    width = len(table.headings)
    links = _assemble(list(columns.values()), table.numbers(list(columns), width))
    wide = any(column.antenna is not None for column in columns.values())
    indices = {}
    for index, heading in enumerate(table.headings):
        if _plain(heading) in _INDICES and not wide:
            indices[_plain(heading)] = table.numbers([index], width, "1")[:, 0].real
        elif index not in columns:
            _account_for(table, index, index - 1 in columns, links)
    return (_by_index(links, indices), True) if indices else (links, wide)


def table_links(
    data: bytes, axes_stated: bool, antennas_first: bool
) -> tuple[Links, bool, list[str]]:
    """Each link as a matrix; whether the headings say that it is (draws, antennas); and doubts."""
    table = read_table(data, 3, _column)
    if not table.rows:
        raise InputError(f"has no row of numbers; {_LAYOUT}")
    columns = {i: column for i, name in enumerate(table.headings) if (column := _column(name))}
    order = [column.link for column in columns.values() if column[1:] == (None, "")]
    # "g, h_p, h_s" above a wider matrix gives only the order of the links.
    only_order = len(order) == len(set(order)) == sum(map(bool, table.headings)) == 3
    if not table.headings or (only_order and sum(map(bool, table.rows[0][1])) > 4):
        links = _unheaded(table, order or list(LINKS), axes_stated, antennas_first)
        return links, False, table.doubts
    if not columns:
        raise InputError(f"has the headings {', '.join(table.headings[:6])}; {_LAYOUT}")
    return (*_headed(table, columns), table.doubts)
