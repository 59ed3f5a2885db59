"""The inputs and params of the rules that draw a figure from its results/NAME.h5.

A *cache key* is a hash of everything that a job's outputs depend on. A *stamp* is a JSON file under
results/stamps/ that records the cache key with which the outputs were last made. The job runs again
if the two differ. ../report_inputs.py uses the first half of this module for the reports too.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.own_source import PACKAGE, package_digest, script_digest
from dwpt.errors import at, noting
from dwpt.pipeline.build import Build
from dwpt.pipeline.rule_inputs.stamped_job import StampedJob
from dwpt.pipeline.rule_inputs.user_files import files_of
from dwpt.simulation.point import sources_of
from dwpt.study.planning.plan import Plan

STYLE_SHEET = PACKAGE / "plots/dwpt.mplstyle"


@dataclass(frozen=True)
class ResultsJob(StampedJob):
    """A job that reads the results of some figures."""

    results_keys: dict[str, str]  # the cache key of each results file, by the figure's name

    @property
    def results(self) -> list[str]:
        """The files that it reads."""
        return [f"results/{name}.h5" for name in self.results_keys]

    def is_outdated(self, build: Build) -> bool:
        """Whether the job must run again, which is also so if its results have been deleted.

        Snakemake alone would not restore a missing input of an output that is up to date.
        """
        lacks_results = not all((build.root / path).exists() for path in self.results)
        return lacks_results or super().is_outdated(build)


def results_job(
    build: Build,
    figures: Iterable[str],
    script: str,
    settings: object,
    *,
    stamp: str,
    outputs: str,
    modules: Iterable[str] = (),
) -> ResultsJob:
    """The job in which scripts/SCRIPT.py reads the results of these figures.

    Its cache key covers those results, the `repr` of any other `settings`, and the script with all
    its imports. `modules` names any further modules of dwpt that the script loads at run time.
    """
    results_keys = {name: build.results_key(name) for name in figures}
    code = script_digest(script, *modules), file_digest(STYLE_SHEET)
    key = fingerprint([results_keys, repr(settings), code])
    return ResultsJob(key, stamp, outputs, results_keys)


@dataclass(frozen=True)
class FigureJob(ResultsJob):
    """The job that draws a figure. A figure of the kind `panels` also draws other figures."""

    name: str
    plans: dict[str, Plan]  # of the figure and of its panels, by name
    users_files: list[str]  # the code and the listed files of any `curve` function of the user's
    notes: dict[str, list[str]]  # remarks for the user about the config, by the figure's name


def _check_drawable(name: str, plan: Plan) -> list[str]:
    """Raise if a figure's labels or styles cannot be drawn. Returns any remarks about them."""
    if plan.appearance.is_plain:  # nothing in it could fail, so the slow import is not needed
        return []
    from dwpt.plots.checks import check_drawable

    with at(f"figures.{Path(name).name}"), noting() as notes:
        check_drawable(plan.appearance)
    return notes


def figure_job(build: Build, name: str) -> FigureJob:
    """The job that writes figures/NAME.pdf, with the figure's other pictures and its tables.

    A bad label or style raises here, so that the user does not first wait for the simulation.
    """
    plans = {each: build.plan(each) for each in (name, *build.plan(name).appearance.panels)}
    # The job gets only the parts of the plans that drawing needs, and its key covers those parts.
    to_draw = {each: replace(plan, notes=[], tasks=[], given={}) for each, plan in plans.items()}
    curves = sources_of(curve.function for plan in plans.values() for curve in plan.curves.values())
    # The hash of each curve function, and that of the modules of dwpt that it calls.
    curves_code = [(curve.key, package_digest(*curve.ours)) for curve in curves]
    job = results_job(
        build,
        figures=[each for each, plan in plans.items() if plan.tasks],  # those that have results
        script="plot_figure",
        settings=(to_draw, curves_code),
        stamp=f"results/stamps/{name}.json",
        outputs=f"figures/{name}.*",
        modules=sorted({f"dwpt.study.kinds.{plan.appearance.kind}" for plan in plans.values()}),
    )
    notes = {each: list(plan.notes) for each, plan in plans.items()}
    if job.is_outdated(build):
        for each, plan in plans.items():
            notes[each] += _check_drawable(each, plan)
    return FigureJob(
        **vars(job), name=name, plans=to_draw, users_files=files_of(curves), notes=notes
    )


def eps_job(build: Build, name: str) -> FigureJob:
    """The job that writes figures/NAME.eps, which is made only on request."""
    stamp = f"results/stamps/{name}.eps.json"
    return replace(figure_job(build, name), stamp=stamp, outputs=f"figures/{name}.eps")
