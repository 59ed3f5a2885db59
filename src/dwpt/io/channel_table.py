"""Read channels from a CSV table.

No data is dropped silently: a column that might hold channel data is either read, or named in a
note or an error.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError, at
from dwpt.io.bare_matrix import bare_matrix_links
from dwpt.io.channel_headings import LAYOUT, ChannelColumn, mentions_a_link, parse_heading, plain
from dwpt.io.delimited import read_table
from dwpt.io.numbers import parse_many
from dwpt.io.table import Table
from dwpt.model.channels import LINKS, Array

INDEX_HEADINGS = ("draw", "antenna")

Links = dict[str, Array]


class StoredLinks(NamedTuple):
    """The links of a file, with their axes in the order in which the file has them."""

    links: Links
    names_axes: bool  # whether its headings say that each link is (draws, antennas)
    notes: list[str]


def _joined(link: str, columns: list[ChannelColumn], values: Array) -> Array:
    """One link as (rows, antennas), from the `values` of its columns."""
    antennas = sorted({column.antenna for column in columns}, key=lambda number: number or 0)
    count = len(antennas)
    if antennas not in ([None], list(range(count)), list(range(1, count + 1))):
        raise InputError(f"the columns of {link} are numbered {antennas}, not 1, 2, 3, …")
    entries = []
    for antenna in antennas:
        own = [i for i, each in enumerate(columns) if each.antenna == antenna]
        own.sort(key=lambda index: columns[index].part)
        parts = [columns[index].part for index in own]
        if parts == [""]:
            entries.append(values[:, own[0]])
        elif parts == ["im", "re"]:
            entries.append(values[:, own[1]] + 1j * values[:, own[0]])
        else:
            name = link if antenna is None else f"{link}_{antenna}"
            raise InputError(f"{name} needs one complex column, or one _re and one _im")
    return np.stack(entries, axis=1)


def _link(table: Table, link: str, columns: dict[int, ChannelColumn]) -> Array:
    """One link of a table with headings, as (rows, antennas)."""
    own = {index: column for index, column in columns.items() if column.link == link}
    if not own and link in LINKS:
        raise InputError(f"has no column for {link}; {LAYOUT}")
    if not own:
        raise InputError(f"has no column for {link}; {_further_layout(link)}")
    with at(link):
        values = table.numbers(list(own), len(table.headings))
    return _joined(link, list(own.values()), values)


def _further_layout(link: str) -> str:
    """The advice on how to name the columns of a custom link."""
    return f"name its columns {link}_1 … {link}_M, or {link} if it joins single antennas"


def _by_index(links: Links, indices: dict[str, Array]) -> Links:
    """Each link as (draws, antennas), from a table with a row for each antenna of each draw."""
    rows = len(links["g"])
    draw, antenna = (
        np.unique(indices.get(name, np.zeros(rows)), return_inverse=True)[1]
        for name in INDEX_HEADINGS
    )
    shape = (draw.max() + 1, antenna.max() + 1)
    places = np.ravel_multi_index((draw, antenna), shape)
    if len(np.unique(places)) != rows or rows != shape[0] * shape[1]:
        raise InputError("its draw and antenna columns must give every pair exactly once")
    for link, values in links.items():
        if values.shape[1] > 1:
            raise InputError(f"has a row for each antenna, so {link} must be one column")
    order = np.argsort(places)
    return {link: values[order, 0].reshape(shape) for link, values in links.items()}


def _check_unread_column(table: Table, index: int, follows_a_link: bool, links: Links) -> None:
    """Raise an error or add a note if a column that is not read might hold channel data."""
    heading, cells = table.headings[index], table.column(index)
    sample = parse_many([cell for cell in cells[:50] if cell])
    is_complex, has_fractions = sample.imag.any(), np.nansum(sample.real % 1) > 0
    place = f"column {index + 1} ({heading})" if heading else f"column {index + 1}"
    numbers_the_rows = index == 0 and len(cells) > 2 and cells[0].isdigit() and cells[1].isdigit()
    if mentions_a_link(heading):
        if not all(links[link].imag.any() for link in LINKS):
            raise InputError(
                f"{place} seems to be part of a link, but is not understood, and the links have no "
                "phase without it; give each entry as one complex column, or as _re and _im"
            )
        table.notes.append(f"{place} seems to belong to a link, but is not read")
    elif not heading and (is_complex or (follows_a_link and has_fractions)):
        raise InputError(f"{place} has numbers but no heading; {LAYOUT}")
    elif is_complex:
        table.notes.append(f"{place} has complex numbers, but is not read")
    elif numbers_the_rows:
        for row, cell in zip(table.rows, cells, strict=True):
            if not cell.isdigit():  # a row of means, perhaps
                table.notes.append(f"line {row.line} is read as a draw, but is numbered {cell!r}")
                break


def _headed_links(
    table: Table, columns: dict[int, ChannelColumn], further: Collection[str]
) -> StoredLinks:
    """The links of a table with headings. `columns` has those that name a link, by index."""
    width = len(table.headings)
    names = [*LINKS, *further]
    links = {link: _link(table, link, columns) for link in names}
    table.check_decimal_marks([index for index, each in columns.items() if each.link in names])
    numbers_antennas = any(
        column.antenna is not None for column in columns.values() if column.link in LINKS
    )
    indices = {}
    for index, heading in enumerate(table.headings):
        if index in columns:
            continue
        if plain(heading) in INDEX_HEADINGS and not numbers_antennas:
            indices[plain(heading)] = table.numbers([index], width, example="1")[:, 0].real
        else:
            _check_unread_column(table, index, index - 1 in columns, links)
    if indices:
        return StoredLinks(_by_index(links, indices), True, table.notes)
    return StoredLinks(links, numbers_antennas, table.notes)


def _order_of_bare_matrix(table: Table, columns: dict[int, ChannelColumn]) -> list[str] | None:
    """The order of the links if the table is a bare matrix, or None if its columns are named.

    The headings "g, h_p, h_s" above a wider matrix give only that order.
    """
    if not table.headings:
        return list(LINKS)
    order = [each.link for each in columns.values() if each.antenna is None and not each.part]
    only_three = sorted(order) == sorted(LINKS) and sum(map(bool, table.headings)) == 3
    is_wider = sum(map(bool, table.rows[0].cells)) > 4
    return order if only_three and is_wider else None


def table_links(
    data: bytes,
    further: Collection[str],
    skipped: Collection[str],
    axes_stated: bool,
    antennas_first: bool,
) -> StoredLinks:
    """The links g, h_p and h_s, and the `further` ones, in the bytes of a CSV file, as matrices.

    The columns of the `skipped` links are skipped without a note.
    """
    table = read_table(data, 3, lambda heading: parse_heading(heading) is not None)
    if not table.rows:
        raise InputError(f"has no row of numbers; {LAYOUT}")
    repeats = [row.line for row in table.dividers if row.cells == table.headings]
    if repeats:
        table.notes.append(
            f"line {repeats[0]} repeats the headings; the rows above and below it are read as one "
            "set of draws"
        )
    columns = {}
    for index, heading in enumerate(table.headings):
        if column := parse_heading(heading, [*further, *skipped]):
            columns[index] = column
    if order := _order_of_bare_matrix(table, columns):
        if further:
            link = next(iter(further))
            raise InputError(f"has no heading for {link}; {LAYOUT}, and {_further_layout(link)}")
        links = bare_matrix_links(table, order, axes_stated, antennas_first)
        return StoredLinks(links, False, table.notes)
    if not columns:
        raise InputError(f"has the headings {', '.join(table.headings[:6])}; {LAYOUT}")
    return _headed_links(table, columns, further)
