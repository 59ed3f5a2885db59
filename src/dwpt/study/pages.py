"""The report's pages: a picture, a caption and a table, in HTML that needs no other file."""

import base64
import html
from collections.abc import Iterable, Sequence
from typing import Any

from dwpt.study.tables import Row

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
