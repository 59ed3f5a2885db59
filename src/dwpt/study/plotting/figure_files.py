"""A figure's files: each picture, table and page, by the end of its name."""

from collections.abc import Sequence
from pathlib import Path

from dwpt.io.atomic import write
from dwpt.plots.canvas import drawing
from dwpt.plots.look import Row
from dwpt.study.kinds import kind
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.pages import page
from dwpt.study.tables.rows import as_csv


def write_figure(figure: FigureResults, rows: list[Row], outputs: Sequence[Path]) -> None:
    shown, look = kind(figure.kind), figure.look
    with drawing(look.style, opaque=outputs[0].suffix == ".eps") as canvas:
        for output in outputs:
            if output.suffix == ".csv":
                is_wide = output.stem.endswith(".wide")
                write(output, as_csv(shown.wide(figure, rows) if is_wide else rows))
            elif output.suffix == ".tex":
                write(output, shown.tabular(figure, rows))
            else:
                if canvas.figure is None:
                    shown.draw(canvas, look, figure, rows)
                    canvas.finish()
                is_page = output.suffix == ".html"
                picture = canvas.rendered(".png" if is_page else output.suffix)
                write(output, page(look.caption, rows, picture) if is_page else picture)
