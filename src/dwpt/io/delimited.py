"""Find the table in a delimited text file: its delimiter, its headings and its rows of data.

No data is dropped silently: a line that might hold data is either read, or named in a message.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator

from dwpt.errors import InputError
from dwpt.io.numbers import is_number, number_or_nan
from dwpt.io.table import Row, Table

IsHeading = Callable[[str], bool]  # whether a cell names a column that the caller knows

ENCODINGS = ("utf-8", "windows-1252", "latin-1")  # for a file with no byte order mark
DELIMITERS = (";", "\t", ",", "|", " ")  # in the order in which they are tried
COMMENT_MARKS = ("#", "%")

# MATLAB shows a complex number as 1 + 2i, which must stay one cell.
_SPACED_SIGN = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.]+(?:[eE][+-]?\d+)?[ij])")
_DECIMAL_COMMAS = re.compile(r" *[-\d]+,[\deE+-]+( +[-\d]+,[\deE+-]+)+ *")  # 1,5 2,25
# A cell that starts with a letter, unless it marks a missing value, as N/A does.
_WORD = re.compile(r"(?!(?i:n/?a|null|none)$)[^\W\d_]")
_CELL_ERROR = re.compile(r"#+|#[A-Z/0ÄÖÜ¡¿]+[!?]?")  # a spreadsheet's ##### or #VALUE!
_SURE_CELL_ERROR = re.compile(r"#{4,}|#N/?[AVD]|#\S+[!?]")  # errors unlike any # comment


def _decoded(data: bytes) -> str:
    """The text of a file, with plain line ends and spaces."""
    from bs4.dammit import UnicodeDammit  # slow to import

    text = UnicodeDammit(data, user_encodings=ENCODINGS).unicode_markup or ""
    if "\0" in text:
        raise InputError("is not text; save it as CSV")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, without the empty cells at their ends."""
    if delimiter == " ":
        text = _SPACED_SIGN.sub(r"\1", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    previous_line = 0
    for row in reader:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        spans_lines = reader.line_num > previous_line + 1
        if spans_lines and re.search(r"\n[^\n]*\d[^\n]*\n", "".join(row)):
            raise InputError(
                f"line {previous_line + 1} opens a quote that is not closed on that line, so the "
                "lines below it cannot be read"
            )
        if cells:
            yield Row(reader.line_num, cells)
        previous_line = reader.line_num


def _delimiter(text: str, min_columns: int, is_heading: IsHeading) -> str | None:
    """The first delimiter that cuts some early line into mostly numbers.

    Failing that, as when most columns are words, it is the first that cuts out known headings.
    """
    early_lines = text[:2_000_000].splitlines()[:200]
    by_headings = None
    for delimiter in DELIMITERS:
        for line in early_lines:
            if delimiter not in line or line.lstrip().startswith(COMMENT_MARKS):
                continue
            cells = next(_rows(line, delimiter), Row(0, [])).cells
            numbers = sum(is_number(cell.removesuffix("%")) for cell in cells)
            mostly_numbers = numbers >= min_columns and 2 * numbers > sum(map(bool, cells))
            cuts_decimals = delimiter == "," and _DECIMAL_COMMAS.fullmatch(line)
            if mostly_numbers and not cuts_decimals:
                return delimiter
            if by_headings is None and sum(map(is_heading, cells)) >= min_columns:
                by_headings = delimiter
    return by_headings


def _is_comment(row: Row, min_columns: int, notes: list[str]) -> bool:
    """Whether a row is a comment. If it is data that was commented out, `notes` gets a note.

    A spreadsheet's errors start with # too, and a row that starts with one is data.
    """
    first = row.cells[0]
    if not first.startswith(COMMENT_MARKS):
        return False
    rest = [cell for cell in row.cells[1:] if cell]
    numbers = sum(1 for cell in rest if is_number(cell) or _CELL_ERROR.fullmatch(cell))
    if numbers and _SURE_CELL_ERROR.fullmatch(first):
        return False
    if len(rest) < min_columns - 1 or 2 * numbers <= len(rest):
        return True
    if first in COMMENT_MARKS or is_number(first[1:]):
        notes.append(f"line {row.line} is commented out, and is not read")
        return True
    return False


def _is_rule(cells: list[str]) -> bool:
    """Whether a row is only a horizontal line, such as ---- or ====."""
    return not "".join(cells).strip("-=:+_ ")


def _is_count(cells: list[str]) -> bool:
    """Whether a row is one whole number, as Plot Digitizer writes the count of its points."""
    return len(cells) == 1 and cells[0].isdecimal()


def _read_top(
    rows: Iterator[Row], delimiter: str, min_columns: int, is_heading: IsHeading
) -> tuple[Table, Row | None]:
    """A table with its headings and first row of data, and the line that counts its rows, if any.

    The other rows stay in `rows`.
    """
    table, has_known_headings, count = Table(), False, None
    for row in rows:
        line, cells = row
        numbers = sum(map(is_number, cells))
        if not numbers and sum(map(is_heading, cells)) >= min_columns:
            mark_is_a_cell = delimiter == " " and cells[0] in COMMENT_MARKS
            table.headings = cells[1:] if mark_is_a_cell else cells
            has_known_headings = True
            continue
        if _is_comment(row, min_columns, table.notes) or _is_rule(cells):
            continue
        if count is None and _is_count(cells):
            count = row
            continue
        looks_like_data = (
            numbers >= max(min_columns, 3)
            or numbers == len(cells)
            or any(number_or_nan(cell).imag for cell in cells)
        )
        if numbers and (has_known_headings or looks_like_data):
            table.rows.append(row)
            break
        if has_known_headings:  # a row of units, perhaps
            table.notes.append(
                f"line {line} is below the headings but has no number, and is not read"
            )
        elif len(cells) < min_columns:  # a title
            continue
        elif is_number(cells[0]) or (numbers and table.headings):
            table.notes.append(f"line {line} is not all numbers, and is not read")
        elif delimiter != " " and all(cells[1:]):
            follows_count = count is not None and count.line == line - 1  # so all above is title
            if follows_count or not table.headings:
                table.headings = cells  # unless known ones follow
    return table, count


def _check_no_new_table(row: Row) -> None:
    """Raise an InputError if a row between the rows of data is a title or a new row of headings."""
    if all(_WORD.match(cell) and not is_number(cell) for cell in row.cells):
        raise InputError(
            f"line {row.line} ({', '.join(row.cells[:3])!r}) seems to start a second table; give "
            "each table a file of its own, or remove that line"
        )


def read_table(data: bytes, min_columns: int, is_heading: IsHeading) -> Table:
    """The table in the bytes of a file, which has at least `min_columns` columns of numbers.

    Its headings are a row with `min_columns` cells that `is_heading` accepts, or else a row of
    words. Comments and repeated headings among the data are kept as its `dividers`.
    """
    text = _decoded(data)
    delimiter = _delimiter(text, min_columns, is_heading)
    if delimiter is None:
        return Table()
    rows = _rows(text, delimiter)
    table, count = _read_top(rows, delimiter, min_columns, is_heading)
    for row in rows:
        repeats_headings = row.cells == table.headings  # as files that were joined do
        if repeats_headings or _is_comment(row, min_columns, table.notes):
            table.dividers.append(row)
        else:
            table.rows.append(row)
    for row in table.rows[1:-1]:
        _check_no_new_table(row)
    if count and table.rows and int(count.cells[0]) != len(table.rows):
        raise InputError(
            f"line {count.line} has only {count.cells[0]}, which is neither a whole row nor the "
            f"count of the {len(table.rows)} rows below it"
        )
    if count and table.rows and delimiter != " " and delimiter in text.split("\n")[count.line - 1]:
        table.notes.append(  # it could be a row with empty cells, too
            f"line {count.line} seems to be the count of the rows below it, and is not read"
        )
    return table
