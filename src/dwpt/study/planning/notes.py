"""Notes on values that the user set, and that have no effect or not the one they expect."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.schemes.solve import beyond_the_table
from dwpt.study.config import keys
from dwpt.study.config.loading import Study
from dwpt.study.kinds import Plot
from dwpt.study.planning.given_channels import SAMPLE
from dwpt.study.planning.plan import Task


def unused_values(study: Study, figure: Plot, tasks: list[Task]) -> Iterator[str]:
    swept, reading = figure.swept, study.config.readings.get(study.config.reading)
    owners = dict.fromkeys(study.chosen, "your")
    for key in reading.parameters() if reading else ():
        if keys.touched([key]) & keys.touched(study.chosen):
            yield f"the reading's {key} is overridden by yours"
        else:
            owners[key] = "the reading's"
    for key, owner in owners.items():
        if key in keys.STANDS_FOR and set(keys.STANDS_FOR[key]) <= set(study.parameters):
            yield f"{key} has no effect beside {' and '.join(keys.STANDS_FOR[key])}"
        masked: dict[str, list[str]] = {}
        for series, task in zip(figure.solved, tasks, strict=True):
            own = keys.touched([*swept, *figure.set.parameters(), *series.parameters()])
            if task.channels and key in {*keys.OF_RANDOM_DRAWS, *keys.TRIAL, "draws"}:
                masked.setdefault("has no effect on fixed `channels`", []).append(series.name)
            elif keys.touched([key]) & own:
                masked.setdefault("is overridden by the figure's own", []).append(series.name)
        for cause, names in masked.items():
            where = "" if len(names) == len(tasks) else f" in {', '.join(map(repr, names))}"
            yield f"{owner} {key} {cause}{where}"
    layers = {"`set`": figure.set, **{f"series {each.name!r}": each for each in figure.series}}
    for place, layer in layers.items():
        for key in layer.parameters():
            for axis in swept:
                if keys.touched([key]) & keys.touched([axis]):
                    yield f"{key} of {place} is overridden by the x axis, {axis}"
    given = [*owners, *swept, *(key for layer in layers.values() for key in layer.parameters())]
    if "channel_axes" in given and not any(task.channels for task in tasks):
        yield "channel_axes has no effect without `channels`"
    shared = [key for key in (*owners, *swept, *figure.set.parameters()) if tasks]
    yield from _idle(shared, tasks)
    for series, task in zip(figure.solved, tasks, strict=True):
        named = [*series.parameters(), *series.assume]
        yield from (f"{note}, in {series.name!r}" for note in _idle(named, [task]))
        for option in series.options.keys() & {axis.option for axis in figure.axes}:
            yield f"the option {option} of {series.name!r} is overridden by the axis"
        if (
            keys.touched(series.assume) & {"eps_p", "eps_s"}
            and task.solver.module
            and not task.solver.robust
        ):
            yield f"the radius that {series.name!r} assumes has no effect on {task.solver.name}"


def _idle(given: list[str], tasks: list[Task]) -> Iterator[str]:
    """A note for each of these keys that none of these series has a use for."""
    firsts = [task.points[0] for task in tasks]
    yield from keys.idle(given, {s.harvester for p in firsts for s in (p.system, p.assumed) if s})
    trials = [point.trial for task in tasks for point in task.points if point.propagation]
    if trials and "selection" in given and all(each.count == 1 for each in trials):
        yield "selection has no effect on one relay"
    if "selection" in given and any(
        t.selection == "nearest" and not t.places_relays for t in trials
    ):
        yield "all candidates are equally near without relay_positions or relay_area"
    if trials and "eps_coverage" in given and all(each.eps_coverage is None for each in trials):
        yield "eps_coverage has no effect without csi_error, and `robust` or a scheme of yours"
    if trials and all(each.places_relays for each in trials):
        for key in (key for key in given if key.startswith("st_")):
            yield f"{key} has no effect beside relay_positions or relay_area"


def note_scales(task: Task, given: Any) -> None:
    """Warn if a harvester's table or an error radius is out of scale with the first draws."""
    source, short = task.source(slice(0, min(task.draws, SAMPLE)), given), list[str]()
    for point in task.points:
        system, known = point.system, point.assumed or point.system
        if system.harvester == "table" or known.eps_p or known.eps_s:
            plain = replace(point.trial, sampling="plain")
            channels = source.candidate(point.propagation, plain).true
            short += filter(None, [beyond_the_table(channels, system)])
            for link, eps in (("h_p", known.eps_p), ("h_s", known.eps_s)):
                if 2 * eps > np.median(np.linalg.norm(getattr(channels, link), axis=1)):
                    warnings.warn(
                        f"eps exceeds half the typical length of {link}. It is an absolute radius, "
                        "which does not shrink with path loss as csi_error does",
                        stacklevel=1,
                    )
    if worst := max(short, key=lambda note: int(note.partition("%")[0]), default=None):
        warnings.warn(f"at the worst point, {worst}", stacklevel=1)
