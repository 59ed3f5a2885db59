"""Test the paper's claims against the results of all figures or of one, and write a report."""

from typing import TYPE_CHECKING

from dwpt.claims.verdicts import KEY, judge_all, readable, tally
from dwpt.pipeline.job import running
from dwpt.study.tables.pages import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    figure: str | None = snakemake.wildcards.get("figure")
    with job.results() as results:
        rows = judge_all(results, [figure] if figure else None)
    readings = {each.reading for each in results.values()} - {"as_printed"}
    text = [tally(rows), *(f"This is under the reading {name}." for name in readings), KEY]
    write_table(job.files, "The paper's claims", text, rows, [readable(row) for row in rows])
    job.stamp()
