"""Write a report that compares the fast solvers with the paper's algorithms, figure by figure."""

from typing import TYPE_CHECKING

from dwpt.claims.methods import FIGURES, KEY, compare, readable
from dwpt.pipeline.job import running
from dwpt.study.tables.pages import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    with job.results() as results:
        rows = [
            row
            for name in FIGURES
            if f"methods/fast/{name}" in results
            for row in compare(results[f"methods/fast/{name}"], results[f"methods/paper/{name}"])
        ]
    write_table(
        job.files,
        "The fast solvers compared with the paper's algorithms",
        [KEY],
        rows,
        [*map(readable, rows)],
    )
    job.stamp()
