"""Set our solvers against the paper's algorithms, figure by figure."""

from typing import Any

from dwpt.claims.methods import FIGURES, KEY, compare, readable
from dwpt.pipeline.job import running
from dwpt.study.results.files import open_all
from dwpt.study.tables.pages import write_table

snakemake: Any

with running(snakemake) as job:
    names, _ = snakemake.params.step.plan
    with open_all(names, snakemake.input.results) as results:
        rows = [
            row
            for name in FIGURES
            if f"methods/fast/{name}" in results
            for row in compare(results[f"methods/fast/{name}"], results[f"methods/paper/{name}"])
        ]
    write_table(job.files, "Our solvers against the paper's", [KEY], rows, [*map(readable, rows)])
    job.stamp()
