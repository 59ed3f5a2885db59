"""For each rule, the function of its name: what its job needs, is to do, and is known by.

Each takes the build and the rule's wildcards. None writes anything.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from dwpt.cache.sources import PACKAGE, fingerprint
from dwpt.claims import methods, paper, readings
from dwpt.errors import InputError, at, noting
from dwpt.pipeline.blocks import keys_in
from dwpt.pipeline.build import LIBRARY, Build
from dwpt.pipeline.job import Step
from dwpt.proofs.audit import is_certifiable
from dwpt.study.planning.figures import style_of
from dwpt.study.planning.plan import Task

SOLVE_BYTES = 100  # in a block, and again in the results
SHEET = PACKAGE / "plots/dwpt.mplstyle"


def store_channels(build: Build, key: str) -> Step:
    for plan in map(build.plan, build.search()):
        if key in plan.given:
            return Step(key, plan.given[key])
    raise InputError("a channel file changed during this build; run again")


def solve_block(build: Build, folder: str, draws: str) -> Step:
    """A finished block may also hold tasks of other studies. If forced, it is left incomplete."""
    keys, tasks = keys_in(folder), dict[str, Task]()
    is_finished = (build.root / f"results/blocks/{folder}/{draws}.h5").exists()
    for name in list(build.plans) if is_finished and build.plans else build.search():
        tasks |= {key: task for key, task in build.tasks(name) if key in keys}
        if len(tasks) == len(keys):
            break
    if not tasks:
        raise InputError("the config or dwpt's source changed during this build; run again")
    first = next(iter(tasks.values()))  # they share their scheme and their channels
    copies = [f"results/channels/{first.channels}.h5"] if first.channels else []
    code = {(modules := build.modules(first)): build.code("solve_block", *modules)}
    key = folder if len(tasks) == len(keys) else "incomplete"
    return Step(key, tasks, copies, build.study.folders, code)


def minutes(step: Step, draws: range) -> int:
    """A block's time limit: ten times its expected cost, and time to compile."""
    return 10 + math.ceil(10 * len(draws) * sum(task.seconds for task in step.plan.values()) / 60)


def results_key(build: Build, name: str) -> str:
    plan = build.plan(name)
    for note in plan.notes:
        build.note(f"{Path(name).name}: {note}")
    if SOLVE_BYTES * sum(each.solves for each in build.plans.values()) > 10e9:
        build.note("this build stores over 10 GB under results/, at about 100 bytes a solve")
    series = [(key, task.draws, task.coordinates) for key, task in build.tasks(name)]
    return fingerprint([plan.header, series, build.code("collect_results")])


def collect_results(build: Build, name: str) -> Step:
    if not build.plan(name).tasks:
        raise InputError(f"{name} solves nothing of its own, so it has no results")
    blocks = build.blocks(name)
    series = [(key, task, blocks[key]) for key, task in build.tasks(name)]
    paths = {path.relative_to(build.root) for each in blocks.values() for path in each.values()}
    return Step(results_key(build, name), (build.plan(name), series), sorted(map(str, paths)))


def _on_results(build: Build, names: Iterable[str], plan: Any, *code: str) -> Step:
    """A step that reads figures' results. Its plan is their keys by name, and `plan`."""
    keys = {name: results_key(build, name) for name in names}
    key = fingerprint([keys, repr(plan), build.code(*code), build.digest(SHEET)])
    return Step(key, (keys, plan), [f"results/{name}.h5" for name in keys], build.study.folders)


def plot_figure(build: Build, name: str) -> Step:
    """Its plan is that of the figure and of each of its panels, less the solving."""
    plans = {each: build.plan(each) for each in (name, *build.plan(name).look.panels)}
    for each in plans:
        results_key(build, each)  # for its notes
    kinds = (f"dwpt.study.kinds.{plan.look.kind}" for plan in plans.values())
    code = "plot_figure", *kinds, *LIBRARY * any(plan.curves for plan in plans.values())
    shown = {each: replace(plan, notes=[], tasks=[], given={}) for each, plan in plans.items()}
    step = _on_results(build, (each for each in plans if plans[each].tasks), shown, *code)
    stamp = build.root / f"results/stamps/{name}.json"
    for each, plan in plans.items():
        if not plan.look.is_plain and not build.is_current(stamp, step.key):
            from dwpt.plots.style import check_drawable  # slow, so only if it may not draw

            with at(f"figures.{Path(each).name}"), noting() as notes:
                check_drawable(plan.look)
            for note in notes:
                build.note(f"{Path(each).name}: {note}")
    return step


def _check_paper(build: Build) -> None:
    if not build.study.config.paper_figures:
        raise InputError("this target is about the paper's figures, and paper_figures is false")


def judge_claims(build: Build, figure: str | None = None) -> Step:
    _check_paper(build)
    names = [name for name in paper.sources(figure) if name in build.plots]
    return _on_results(build, names, figure, "judge_claims")


def judge_readings(build: Build) -> Step:
    _check_paper(build)
    reasons = {name: each.reason for name, each in build.study.config.readings.items()}
    if not reasons:
        raise InputError("readings: the config has none")
    names = [name for name in readings.variations(build.study) if name in build.variations]
    style = {k: v for k, v in style_of(build.study).items() if k in ("sheet", "monochrome")}
    return _on_results(build, names, (reasons, style), "judge_readings")


def compare_methods(build: Build) -> Step:
    _check_paper(build)
    names = [name for name in methods.variations(build.study) if name in build.variations]
    return _on_results(build, names, None, "compare_methods")


def _certifiable(build: Build) -> list[tuple[str, int]]:
    """The series of the default figures that claim to be the best, by figure and number."""
    found = []
    for name in build.defaults:
        for index, task in enumerate((plan := build.plan(name)).tasks):
            with at(f"figures.{name}, series {plan.look.series[index]['label']!r}"):
                found += [(name, index)] * is_certifiable(task)
    if not found:
        raise InputError("certify: no default figure has a series of `optimal` or `robust`")
    return found


def prove_series(build: Build, name: str, index: str) -> Step:
    """It reads all results, since any of them may repeat a problem of this series."""
    every, own = _certifiable(build), (name, int(index))
    step = _on_results(build, (name for name, _ in every), (own, every), "prove_series")
    given = build.plan(name).tasks[own[1]].channels
    return Step(step.key, step.plan, step.needs + [f"results/channels/{given}.h5"] * bool(given))


def sum_proofs(build: Build) -> Step:
    every = _certifiable(build)
    keys = [prove_series(build, name, str(index)).key for name, index in every]
    needs = [f"results/certificates/{name}.{index}.json" for name, index in every]
    return Step(fingerprint([keys, build.code("sum_proofs")]), needs=needs)


def check(build: Build) -> Step:
    return Step(needs=[f"figures/{name}.csv" for name in build.defaults if name in build.plots])


def accept(build: Build) -> Step:
    if any(values for _, values in build.study.layers[1:]):
        raise InputError("accept stores the default build: drop --config and --configfile")
    return Step(needs=[*check(build).needs, *(f"figures/{name}.png" for name in build.defaults)])


def everything(build: Build) -> Step:
    """The default figures, and the claims unless they would bring in a figure kept out.

    A study without the paper's figures is a paper of its own, and gets its LaTeX tables instead.
    """
    if not build.study.config.paper_figures:
        tables = [name for name in build.defaults if build.study.figures[name].kind != "diagram"]
        pictures = [f"figures/{name}.pdf" for name in build.defaults]
        return Step(needs=[*pictures, *(f"figures/{name}.tex" for name in tables)])
    judged = {claim.figure for claim in paper.CLAIMS} & build.study.figures.keys()
    claims = ["figures/claims.md"] if judged and judged <= {*build.defaults} else []
    return Step(needs=[*(f"figures/{name}.pdf" for name in build.defaults), *claims])
