"""Writes a figure's pictures, tables and report page, choosing each format by its suffix."""

from collections.abc import Sequence
from pathlib import Path

from dwpt.io.atomic import write
from dwpt.plots.appearance import Row
from dwpt.plots.canvas import drawing
from dwpt.study.kinds import kind
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.csv_text import as_csv
from dwpt.study.tables.numbers_macro import MACRO
from dwpt.study.tables.pages import page
from dwpt.study.tables.rows import squared_off


def write_figure(figure: FigureResults, rows: list[Row], outputs: Sequence[Path]) -> None:
    """Write each of `outputs` in the format that its name ends in. The picture is drawn once."""
    figure_kind, appearance = kind(figure.kind), figure.appearance
    table = squared_off(rows)  # the rows of different panels may have different columns
    with drawing(appearance.style, opaque=outputs[0].suffix == ".eps") as canvas:
        for output in outputs:
            if output.suffix == ".csv":
                is_wide = output.stem.endswith(".wide")
                write(output, as_csv(figure_kind.wide(figure, rows) if is_wide else table))
            elif output.name.endswith(".numbers.tex"):
                write(output, MACRO + figure_kind.numbers(figure, rows))
            elif output.suffix == ".tex":
                write(output, figure_kind.tabular(figure, rows))
            else:
                if canvas.is_empty:
                    figure_kind.draw(canvas, appearance, figure, rows)
                    canvas.finish()
                if output.suffix == ".html":
                    write(output, page(appearance.caption, table, canvas.rendered(".png")))
                else:
                    write(output, canvas.rendered(output.suffix))
