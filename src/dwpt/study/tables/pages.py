"""Formats tables as Markdown, and as self-contained HTML pages."""

import base64
import html
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from dwpt.io.atomic import write
from dwpt.plots.appearance import Row
from dwpt.study.tables.csv_text import as_csv

STYLE = """
body { font: 14px/1.4 sans-serif; margin: 1.5em; color: #222; background: white }
img { width: 100%; max-width: 520px }
p { max-width: 50em }
table { border-collapse: collapse; font-size: 13px }
th, td { padding: 0.2em 0.6em; text-align: left; border-bottom: 1px solid #ddd }
td:first-child { white-space: nowrap }
"""


def _html_row(tag: str, values: Iterable[object]) -> str:
    """One row of an HTML table, whose cells have this tag: "th" or "td"."""
    texts = (f"{value:.4g}" if isinstance(value, float) else str(value) for value in values)
    return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"


def page(caption: str, rows: Sequence[Row] = (), png: bytes = b"") -> str:
    """An HTML page with a picture, a caption and a table. All text is escaped."""
    parts = ['<!doctype html><meta charset="utf-8">', f"<style>{STYLE}</style>"]
    if png:
        parts.append(f'<img alt="" src="data:image/png;base64,{base64.b64encode(png).decode()}">')
    parts.append(f"<p>{html.escape(caption)}</p>")
    if rows:
        body = (_html_row("td", row.values()) for row in rows)
        parts += ["<table>", _html_row("th", rows[0].keys()), *body, "</table>"]
    return "\n".join(parts) + "\n"


def _escape_markdown(text: str) -> str:
    """The text on one line, with all that Markdown would take for markup escaped."""
    escaped = re.sub(r"[\\|*`$]|(?<=\])\(", r"\\\g<0>", text.replace("\n", " "))
    return re.sub("<(?! )", "&lt;", escaped)


def _markdown_row(cells: Iterable[object]) -> str:
    """One line of a Markdown table."""
    return "| " + " | ".join(_escape_markdown(str(cell)) for cell in cells) + " |\n"


def as_markdown(rows: Sequence[Row]) -> str:
    """The rows as a Markdown table, in which every cell stays text."""
    if not rows:
        return ""
    headings = list(rows[0])
    lines = [headings, ["---"] * len(headings), *(list(row.values()) for row in rows)]
    return "".join(map(_markdown_row, lines))


def write_table(
    outputs: Sequence[Path],
    title: str,
    text: Sequence[str],
    rows: Sequence[Row],
    shown: Sequence[Row],
    png: bytes = b"",
) -> None:
    """Write a report to each of `outputs`, in the format of its suffix.

    A .csv file holds `rows`. A .md or .html file holds the paragraphs of `text` above `shown`,
    which are the rows as people read them, and the .html file also holds the picture `png`.
    """
    contents = {
        ".md": "\n\n".join([f"# {title}", *map(_escape_markdown, text), as_markdown(shown)]),
        ".csv": as_csv(rows),
        ".html": page(" ".join(text), shown, png),
    }
    for output in outputs:
        write(output, contents[output.suffix])
