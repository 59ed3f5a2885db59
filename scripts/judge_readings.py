"""Test the claims on Figs. 4-7 under each reading, and write the report and its pictures.

A reading is one interpretation of the paper's set-up. The report also shows how the verdicts change
as the gain of all links increases.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.claims.observations import HOLDS
from dwpt.claims.readings import grid, judge_readings, margins
from dwpt.claims.verdicts import tally
from dwpt.io.atomic import write
from dwpt.pipeline.job import running
from dwpt.plots import verdict_pictures
from dwpt.plots.canvas import drawing
from dwpt.study.tables.csv_text import as_csv
from dwpt.study.tables.pages import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    reasons: dict[str, str] = snakemake.params.reasons
    style: dict[str, object] = snakemake.params.style
    output = snakemake.output
    with job.results() as results:
        rows, margin_rows = judge_readings(results, list(reasons)), margins(results)

    with drawing(style) as of_grid, drawing(style) as of_margins:
        counted = [line for line in grid(rows) if not line["Claim"].startswith("↳")]
        verdict_pictures.grid(of_grid, counted, list(reasons))
        verdict_pictures.margins(of_margins, margin_rows, HOLDS)
        for canvas, pictures in ((of_grid, output.grid), (of_margins, output.margins)):
            for picture in map(Path, pictures):
                write(picture, canvas.rendered(picture.suffix))

    text = [
        f"{name}: {reason} {tally([row for row in rows if row['reading'] == name])}"
        for name, reason in reasons.items()
    ]
    tables = [Path(each) for each in (output.text, output.table, output.page)]
    title = "The claims under each reading"
    write_table(tables, title, text, rows, grid(rows), of_grid.rendered(".png"))
    write(Path(output.margins_table), as_csv(margin_rows))
    job.stamp()
