"""Draw a figure, and write its tables."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.errors import noting
from dwpt.pipeline.job import running
from dwpt.simulation.point import sources_of
from dwpt.study.kinds import kind
from dwpt.study.planning.plan import Plan
from dwpt.study.plotting.assembly import assembled
from dwpt.study.plotting.figure_files import write_figure
from dwpt.user_code.dependencies.guard import guarding

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    name: str = snakemake.wildcards.name
    plans: dict[str, Plan] = snakemake.params.plans
    root: Path = snakemake.params.root

    # Delete an EPS that an earlier build exported and stamped, since it shows the old numbers.
    if (stamp_of_eps := root / f"results/stamps/{name}.eps.json").exists():
        (root / f"figures/{name}.eps").unlink(missing_ok=True)
        stamp_of_eps.unlink()

    with job.results() as results:
        curves = [curve.function for plan in plans.values() for curve in plan.curves.values()]
        with guarding(sources_of(curves)):
            figure = assembled(name, plans, results)
        with noting() as notes:
            rows = kind(figure.kind).table(figure, figure.appearance)
        write_figure(figure, rows, job.files)

    job.notes += notes
    # `load_results` takes its labels and curves from here, if the results are those of this key.
    job.stamp(look=asdict(figure.appearance), data=snakemake.params.results_keys.get(name))
