"""Draw a figure, and write its tables."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from dwpt.errors import console, noting
from dwpt.pipeline.job import running
from dwpt.study.kinds import kind
from dwpt.study.planning.plan import Plan
from dwpt.study.plotting.assembly import assembled
from dwpt.study.plotting.figure_files import write_figure

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    name: str = snakemake.wildcards.name
    plans: dict[str, Plan] = snakemake.params.plans

    with job.results() as results:
        figure = assembled(name, plans, results)
        with noting() as notes:
            rows = kind(figure.kind).table(figure, figure.look)
        write_figure(figure, rows, job.files)

    if snakemake.output.get("table"):  # an export would only repeat the notes
        for note in notes:
            console.warning(f"Note: {name}: {note}.")
    # `load_results` takes its labels and curves from here, if the results are those of this key.
    job.stamp(look=asdict(figure.look), data=snakemake.params.results_keys.get(name))
