"""`sweep`: a figure's results in memory, by the stages that the workflow runs as jobs."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.cache.own_source import WORKFLOW
from dwpt.errors import InputError
from dwpt.model.channels import cut
from dwpt.model.columns import FAILED, Columns
from dwpt.simulation import costs
from dwpt.simulation.chunk import Chunk, Given
from dwpt.simulation.designing import design_point
from dwpt.simulation.measuring import load_scoring, scored_and_measured
from dwpt.simulation.progress import progress_bar
from dwpt.simulation.simulate import (
    chunks_of,
    load_schemes,
    region_demands,
    sharing_a_design,
    simulating,
)
from dwpt.simulation.solution import joined_solutions
from dwpt.simulation.threads import in_order
from dwpt.study.config.loading import study_of
from dwpt.study.config.yaml_files import read_yaml
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.plan import Plan, Task
from dwpt.study.planning.workload import seconds_of
from dwpt.study.plotting.assembly import with_curves
from dwpt.study.results.files import Results, versions
from dwpt.study.results.per_draw import SeriesResults, axes_of
from dwpt.study.results.stored_columns import fill, results_columns

# The keys of a figure that `sweep` takes.
FIGURE_KEYS = ("y", "y_label", "y_scale", "compare_to", "against", "against_label", "against_scale")
# What to do in place of a keyword that one might expect.
INSTEAD = {
    "figures": "a sweep is one figure; give its series as the third argument",
    "kind": "a sweep shows curves, or bars; the other kinds of figure need a study file",
    "x_label": 'give the first argument as {"parameter": NAME, "label": TEXT}',
    "x_scale": 'give the first argument as {"parameter": NAME, "scale": "log"}',
}
MAX_SOLVES = 100_000_000  # 5 GB


def _listed(items: Any) -> list[Any]:
    """One item, or several, as a list."""
    is_several = isinstance(items, Iterable) and not isinstance(items, str | Mapping)
    return list(items) if is_several else [items]


def _point_of_bars(axis: dict[str, Any], values: list[Any]) -> dict[str, Any]:
    """The parameter that the first two arguments of `sweep` set for bars, with its value."""
    if axis.keys() != {"parameter"} or len(values) != 1:
        raise InputError("bars show one point, so give the name of a parameter, and one value")
    return {axis["parameter"]: values[0]}


def _planned(figure: dict[str, Any], top_level: dict[str, Any]) -> Plan:
    """The plan of a study that has these top-level keys, and this as its only figure."""
    for key, advice in INSTEAD.items():
        if key in top_level:
            raise InputError(f"{key}: {advice}")
    if callable(figure.get("y")):
        raise InputError('y: give the function a name, as in measures={"mine": f}, y="mine"')
    shipped = read_yaml(WORKFLOW / "config.yaml") if "reading" in top_level else {}
    base = {"readings": shipped.get("readings", {})}
    try:
        study = study_of([("", base), ("", {**top_level, "figures": {"sweep": figure}})])
        plan = plan_figure(study, "sweep")
        if not plan.appearance.is_plain:
            from dwpt.plots.checks import check_drawable

            check_drawable(plan.appearance)
        return plan
    except InputError as error:
        raise InputError(re.sub(r"figures\.sweep[.,:] ?", "", str(error))) from None


def _simulated(
    label: str,
    task: Task,
    given: Given | None,
    threads: int | None,
    progress: Callable[[int], object],
) -> SeriesResults:
    """Solve and measure one series, whose points are loaded, a chunk of the draws at a time."""
    if task.points[0].demand_step:
        task = task.at_demands(region_demands(task.points[0], given))
    points, groups = task.points, sharing_a_design(task.points)
    scores_by_user = bool(points[0].measures or points[0].signal_model)
    is_thread_safe = task.scheme.compiled and not any(point.functions for point in points)
    calls = sum(points[first].settings.candidates for first, *_ in groups)
    step, threads = costs.chunk_size_and_threads(
        is_thread_safe, task.draws, seconds_of(task), threads, calls
    )
    # A slow scheme designs a few draws at a time, which moves the progress bar. The user's model
    # and measures then get many at once, as they do in a job.
    most = costs.CHUNK_SOLVES // len(points)
    size = most if scores_by_user else min(step, most)
    is_slow = not task.scheme.batch and points[0].keeps_designs

    def simulate(chunk: Chunk) -> tuple[slice, list[Columns], float]:
        runs = [chunk]
        if is_slow and chunk.count > step:
            draws = range(chunk.draws.start, chunk.draws.stop)
            runs = [Chunk(run, points, given, is_first=False) for run in cut(draws, step)]
        rows: list[Columns] = [{} for _ in points]
        seconds = 0.0
        for group in groups:
            alike, parts = [points[index] for index in group], []
            for run in runs:
                parts.append(design_point(alike[0], run))
                progress(run.count * len(group))
            designed = joined_solutions(parts)
            seconds += float(designed.columns["processor_seconds"].sum())
            for place, scores, measures in scored_and_measured(alike, chunk, designed):
                rows[group[place]] = results_columns(alike[place], scores) | measures
        return chunk.draws, rows, seconds

    chunks = chunks_of(points, range(task.draws), given, size, threads, scores_by_user)
    arrays: Columns = {}
    shape, total_seconds = (len(points), task.draws), 0.0
    for draws, rows, seconds in in_order(simulate, chunks, threads):
        fill(arrays, (slice(None), draws), rows, lambda _, dtype: np.empty(shape, dtype))
        total_seconds += seconds
    return SeriesResults(
        label,
        task.scheme.name,
        task.scheme.options,
        parameters=task.parameters(),
        columns=arrays,
        seconds=total_seconds,
        **axes_of(task.coordinates),
    )


def solve_plan(plan: Plan, threads: int | None = None) -> Results:
    """The results that the workflow would store for this plan."""
    given: dict[str | None, Given] = {name: each.loaded()[0] for name, each in plan.given.items()}
    appearance, series = with_curves(plan), []
    with simulating():
        tasks = [
            replace(task, points=load_schemes(task.points, task.axis_options))
            for task in plan.tasks
        ]
        for task in tasks:
            load_scoring(task.points)
        with progress_bar(plan.solves) as bar:
            for shown, task in zip(appearance.series, tasks, strict=True):
                channels = given.get(task.channels_copy)
                series.append(_simulated(shown["label"], task, channels, threads, bar.update))
    return Results(**plan.header, versions=versions(), series=tuple(series), appearance=appearance)


def sweep(
    parameter: str | Mapping[str, Any],
    values: Iterable[float],
    series: Any = "optimal",
    *,
    threads: int | None = None,
    **parameters: Any,
) -> Results:
    """Solve each series at each of the `values` of one parameter, on the same draws.

    A series is a scheme's name, your own function, or a mapping as in a study. The keyword
    arguments are a study's top-level keys, such as `draws`, `antennas`, `channels`, `measures`,
    `parameters`, `nodes` and `links`, and a figure's `y`, `against` and `compare_to`, with their
    labels and scales. `parameter` may hold the keys of an axis, as {"option": NAME} does for a
    scheme's option. `kind="bars"` shows a list `y` at one value. The numbers are those of the
    workflow, and no file is written.
    """
    entries = [dict(s) if isinstance(s, Mapping) else {"scheme": s} for s in _listed(series)]
    axis = dict(parameter) if isinstance(parameter, Mapping) else {"parameter": parameter}
    figure: dict[str, Any] = {"series": entries}
    if parameters.get("kind") == "bars":
        figure |= {"kind": parameters.pop("kind"), "set": _point_of_bars(axis, _listed(values))}
    else:
        figure["x"] = {**axis, "values": _listed(values)}
    figure |= {key: parameters.pop(key) for key in FIGURE_KEYS if key in parameters}
    plan = _planned(figure, parameters)
    for note in plan.notes:
        warnings.warn(note, stacklevel=2)
    if plan.solves > MAX_SOLVES:
        raise InputError(
            f"this sweep has {plan.solves:,} solves, and the limit in memory is {MAX_SOLVES:,}; "
            "lower draws, or build it as a figure"
        )
    results = solve_plan(plan, threads)
    for label, each in results.items():
        if failures := (each.codes == FAILED).sum():
            warnings.warn(
                f"{failures:,} solves of {label!r} failed, and are left out of the means",
                stacklevel=2,
            )
    return results
