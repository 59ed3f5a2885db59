"""Compute a planned figure in memory, with the same functions that the workflow's jobs call."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dwpt.model.channels import cut
from dwpt.model.columns import Columns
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
from dwpt.study.planning.plan import Plan, Task
from dwpt.study.planning.workload import seconds_of
from dwpt.study.plotting.assembly import with_curves
from dwpt.study.results.files import Results, versions
from dwpt.study.results.per_draw import SeriesResults, axes_of
from dwpt.study.results.stored_columns import fill, results_columns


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
