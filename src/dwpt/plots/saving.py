"""Write a drawn figure, with its tables and its page of the report."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from dwpt.files.atomic import atomic, write_text
from dwpt.study.pages import page
from dwpt.study.tables import Row, as_csv, widened


def rendered(figure: Figure, suffix: str) -> bytes:
    """A ".pdf", ".png" or ".svg" that is the same, byte for byte, on every run."""
    undated: Any = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(suffix)
    figure.savefig(buffer := io.BytesIO(), format=suffix[1:], metadata=undated)
    return buffer.getvalue()


def save(figure: Figure, caption: str, rows: Sequence[Row], outputs: Sequence[Path]) -> None:
    """Write a figure's pictures, tables and report page, each by the end of its name."""
    png = rendered(figure, ".png")
    for output in outputs:
        if output.suffix == ".csv":
            write_text(output, as_csv(widened(rows) if output.stem.endswith(".wide") else rows))
        elif output.suffix == ".html":
            write_text(output, page(caption, rows, png))
        else:
            with atomic(output) as partial:
                partial.write_bytes(
                    png if output.suffix == ".png" else rendered(figure, output.suffix)
                )
