"""A figure's files: each picture, table and page, by the end of its name."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dwpt.io.atomic import write
from dwpt.plots.canvas import drawing
from dwpt.plots.look import Look
from dwpt.study.kinds import kind
from dwpt.study.pages import page
from dwpt.study.results import Results
from dwpt.study.tables import as_csv


def write_figure(look: Look, solved: Mapping[str, Results], outputs: Sequence[Path]) -> None:
    """`solved` has the figure's results, if it has any."""
    shown = kind(look.kind)
    results = next((each.shown_as(look) for each in solved.values()), None)
    rows = shown.table(results, look) if results else []
    with drawing(look.style, opaque=outputs[0].suffix == ".eps") as canvas:
        shown.draw(canvas, look, results, rows)
        canvas.finish()
        for output in outputs:
            if output.suffix == ".csv":
                write(output, as_csv(shown.wide(rows) if output.stem.endswith(".wide") else rows))
            elif output.suffix == ".html":
                write(output, page(look.caption, rows, canvas.rendered(".png")))
            else:
                write(output, canvas.rendered(output.suffix))
