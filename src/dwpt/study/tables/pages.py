"""Pages: HTML that needs no other file, and Markdown tables."""

import base64
import html
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dwpt.io.atomic import write
from dwpt.plots.look import Row
from dwpt.study.tables.rows import as_csv

STYLE = """
body { font: 14px/1.4 sans-serif; margin: 1.5em; color: #222; background: white }
img { width: 100%; max-width: 520px }
p { max-width: 50em }
table { border-collapse: collapse; font-size: 13px }
th, td { padding: 0.2em 0.6em; text-align: left; border-bottom: 1px solid #ddd }
td:first-child { white-space: nowrap }
"""


def _line(tag: str, values: Iterable[Any]) -> str:
    texts = (f"{value:.4g}" if isinstance(value, float) else str(value) for value in values)
    return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"


def page(caption: str, rows: Sequence[Row] = (), png: bytes = b"") -> str:
    """All text is escaped."""
    parts = ['<!doctype html><meta charset="utf-8">', f"<style>{STYLE}</style>"]
    if png:
        parts.append(f'<img alt="" src="data:image/png;base64,{base64.b64encode(png).decode()}">')
    parts.append(f"<p>{html.escape(caption)}</p>")
    if rows:
        body = (_line("td", row.values()) for row in rows)
        parts += ["<table>", _line("th", rows[0]), *body, "</table>"]
    return "\n".join(parts) + "\n"


def _as_text(text: str) -> str:
    """Escape what Markdown would take for markup."""
    escaped = re.sub(r"[\\|*`$]|(?<=\])\(", r"\\\g<0>", text.replace("\n", " "))
    return re.sub("<(?! )", "&lt;", escaped)


def as_markdown(rows: Sequence[Row]) -> str:
    """A Markdown table, in which every cell stays text."""
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)] if rows else []
    return "".join(f"| {' | '.join(_as_text(str(cell)) for cell in line)} |\n" for line in lines)


def write_table(
    outputs: Sequence[Path],
    title: str,
    text: Sequence[str],
    rows: Sequence[Row],
    shown: Sequence[Row],
    png: bytes = b"",
) -> None:
    """Write `rows` as CSV, and the paragraphs of `text` above `shown` as Markdown and as HTML."""
    contents = {
        ".md": "\n\n".join([f"# {title}", *map(_as_text, text), as_markdown(shown)]),
        ".csv": as_csv(rows),
        ".html": page(" ".join(text), shown, png),
    }
    for output in outputs:
        write(output, contents[output.suffix])
