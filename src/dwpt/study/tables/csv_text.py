"""Formats the rows of a table as CSV text."""

import csv
import io
import math
from collections.abc import Sequence

from dwpt.plots.appearance import Row


def _csv_cell(value: str | float) -> str:
    """A value as CSV text. A ' goes before text that a spreadsheet would run as a formula."""
    if isinstance(value, str):
        is_formula = value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if is_formula else value
    return "NaN" if math.isnan(value) else f"{value:.10g}"


def as_csv(rows: Sequence[Row]) -> str:
    """The rows as the text of a CSV file, below a line of headings."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0].keys() if rows else [])
    for row in rows:
        writer.writerow(_csv_cell(value) for value in row.values())
    return text.getvalue()
