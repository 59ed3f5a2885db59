"""The inputs and params of the rules that report on the paper: its claims, the proofs, the check.

The rules in workflow/rules/verify.smk call these functions with the `Build` (the plans of this run)
and their wildcards. Like those in rule_inputs/, the functions write nothing and print nothing.
"""

from typing import Any

from dwpt.cache.hashes import fingerprint
from dwpt.cache.own_source import script_digest
from dwpt.claims import methods, paper, readings
from dwpt.errors import InputError, at
from dwpt.pipeline.build import Build
from dwpt.pipeline.rule_inputs.figure_jobs import ResultsJob, results_job
from dwpt.pipeline.rule_inputs.stamped_job import StampedJob
from dwpt.proofs.audit import is_certifiable
from dwpt.study.planning.figures import style_of


def _check_paper(build: Build) -> None:
    if not build.study.config.paper_figures:
        raise InputError("this target is about the paper's figures, and paper_figures is false")


def _report_job(
    build: Build, report: str, figures: list[str], script: str, settings: object
) -> ResultsJob:
    """The job in which a script writes figures/REPORT.* from the results of these figures."""
    stamp, outputs = f"results/stamps/{report}.report.json", f"figures/{report}.*"
    return results_job(build, figures, script, settings, stamp=stamp, outputs=outputs)


def claims_job(build: Build, figure: str | None = None) -> ResultsJob:
    """The job that judges the paper's claims on one figure, or on all."""
    _check_paper(build)
    names = [name for name in paper.sources(figure) if name in build.plots]
    report = f"{figure}.claims" if figure else "claims"
    return _report_job(build, report, names, "judge_claims", figure)


def reading_reasons(build: Build) -> dict[str, str]:
    """Each reading of the paper's set-up, with the reason why the paper could mean it."""
    return {name: each.reason for name, each in build.study.config.readings.items()}


def report_style(build: Build) -> dict[str, Any]:
    """The part of the study's style that also suits the pictures of a report."""
    return {k: v for k, v in style_of(build.study).items() if k in ("sheet", "monochrome")}


def readings_job(build: Build) -> ResultsJob:
    """The job that judges the claims under each reading."""
    _check_paper(build)
    if not build.study.config.readings:
        raise InputError("readings: the config has none")
    names = [name for name in readings.variations(build.study) if name in build.variations]
    settings = reading_reasons(build), report_style(build)
    return _report_job(build, "readings", names, "judge_readings", settings)


def methods_job(build: Build) -> ResultsJob:
    """The job that compares our solvers with the paper's algorithms."""
    _check_paper(build)
    names = [name for name in methods.variations(build.study) if name in build.variations]
    return _report_job(build, "methods", names, "compare_methods", None)


def certifiable_series(build: Build) -> list[tuple[str, int]]:
    """The series of the default figures that claim to be the best, by figure and number."""
    found = []
    for name in build.defaults:
        plan = build.plan(name)
        for index, task in enumerate(plan.tasks):
            with at(f"figures.{name}, series {plan.appearance.series[index]['label']!r}"):
                if is_certifiable(task):
                    found.append((name, index))
    if not found:
        raise InputError("certify: no default figure has a series of `optimal` or `robust`")
    return found


def proof_job(build: Build, name: str, index: int | str) -> ResultsJob:
    """The job that proves one series. It reads all results, to skip problems that others share."""
    every = certifiable_series(build)
    figures = dict.fromkeys(figure for figure, _ in every)
    settings, proof = ((name, int(index)), every), f"results/certificates/{name}.{index}.json"
    return results_job(build, figures, "prove_series", settings, stamp=proof, outputs=proof)


def channels_of_series(build: Build, name: str, index: str) -> list[str]:
    """The copy of the user's channels that a series has, or none if its draws are random."""
    copy = build.plan(name).tasks[int(index)].channels_copy
    return [f"results/channels/{copy}.h5"] if copy else []


def proof_files(build: Build) -> list[str]:
    """The file of each series' proofs."""
    return [
        f"results/certificates/{name}.{index}.json" for name, index in certifiable_series(build)
    ]


def certificates_job(build: Build) -> StampedJob:
    """The job that sums up all proofs. It reads their files, and no results."""
    keys = [proof_job(build, name, index).key for name, index in certifiable_series(build)]
    key = fingerprint([keys, script_digest("sum_proofs")])
    return StampedJob(key, "results/stamps/certificates.report.json", "figures/certificates.*")


def default_tables(build: Build) -> list[str]:
    """The tables of the default figures, which the check compares with the reference."""
    return [f"figures/{name}.csv" for name in build.defaults if name in build.plots]


def reference_files(build: Build) -> list[str]:
    """The tables and previews that `accept` stores as the new reference."""
    _shipped, *users_configs = build.study.layers
    if any(values for _, values in users_configs):
        raise InputError("accept stores the default build: drop --config and --configfile")
    return [*default_tables(build), *(f"figures/{name}.png" for name in build.defaults)]


def default_targets(build: Build) -> list[str]:
    """What a bare build makes: the default figures, and the claims if those figures suffice."""
    figures = build.study.figures
    targets = [f"figures/{name}.pdf" for name in build.defaults]
    if not build.study.config.paper_figures:
        return targets
    judged = {claim.figure for claim in paper.CLAIMS} & figures.keys()
    if judged and judged <= set(build.defaults):
        targets.append("figures/claims.md")
    return targets
