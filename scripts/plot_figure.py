"""Draw a figure, and write its tables."""

from dataclasses import asdict
from typing import Any

from dwpt.errors import console, noting
from dwpt.pipeline.job import running
from dwpt.study.kinds import kind
from dwpt.study.plotting.assembly import assembled
from dwpt.study.plotting.figure_files import write_figure
from dwpt.study.results.files import open_all

snakemake: Any

with running(snakemake) as job:
    name, (keys, plans) = snakemake.wildcards.name, snakemake.params.step.plan
    with open_all(keys, snakemake.input.results) as results:
        figure = assembled(name, plans, results)
        with noting() as notes:
            rows = kind(figure.kind).table(figure, figure.look)
        write_figure(figure, rows, job.files)
    for note in notes if "table" in snakemake.output.keys() else ():  # noqa: SIM118 - no dict
        console.warning(f"Note: {name}: {note}.")
    # `load_results` takes its labels and curves from here, if the results are those of this key.
    job.stamp(look=asdict(figure.look), data=keys.get(name))
