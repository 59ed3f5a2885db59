"""Compute a planned figure in memory, with the same functions that the workflow's jobs call."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import Columns
from dwpt.model.solution import Solution
from dwpt.simulation import costs
from dwpt.simulation.chunk import Chunk, Given
from dwpt.simulation.designing import design_point
from dwpt.simulation.progress import progress_bar
from dwpt.simulation.region import region_demands
from dwpt.simulation.simulate import (
    chunks_of,
    load_schemes,
    load_scoring,
    sample_design_entries,
    sharing_a_design,
    simulate_chunk,
    simulating,
)
from dwpt.simulation.threads import in_order
from dwpt.study.planning.plan import Plan, Task
from dwpt.study.planning.workload import seconds_of
from dwpt.study.plotting.assembly import with_curves
from dwpt.study.results.collector import SeriesCollector
from dwpt.study.results.files import Results, versions
from dwpt.study.results.per_draw import SeriesResults, axes_of
from dwpt.user_code.independence import FEW
from dwpt.user_code.returned_designs import after_each_draw

Progress = Callable[[int], object]  # it is told the number of further solves that are done


def _chunk_size_and_threads(task: Task, threads: int | None) -> tuple[int, int]:
    """The most draws in one chunk of a series, and the number of threads that work on chunks."""
    points = task.points
    has_custom_code = bool(points[0].functions)
    calls = sum(points[first].settings.candidates for first, *_ in sharing_a_design(points))
    is_thread_safe = task.scheme.compiled and not has_custom_code
    short, threads = costs.chunk_size_and_threads(
        is_thread_safe, task.draws, seconds_of(task), threads, calls
    )
    fits_in_memory = max(1, costs.CHUNK_SOLVES // len(points))
    if not has_custom_code:
        return min(short, fits_in_memory), threads
    # Custom code gets many draws at once, as it does in a job. Only a slow built-in scheme needs
    # short chunks to move the progress bar, and those are still long enough for the checks.
    if task.scheme.built_in and (task.scheme.robust or not task.scheme.compiled):
        return min(max(short, 2 * FEW), fits_in_memory), threads
    return fits_in_memory, threads


def _simulated(
    label: str, task: Task, given: Given | None, threads: int | None, progress: Progress
) -> SeriesResults:
    """Simulate one series, whose custom functions are loaded, a chunk of the draws at a time."""
    if task.points[0].demand_step:
        task = task.at_demands(region_demands(task.points[0], given))
    points, draws = task.points, range(task.draws)

    def designs_of(place: int, chunk: Chunk) -> Solution:
        """Run the scheme. A custom one moves the progress bar after each draw."""
        shown = 0

        def advance() -> None:  # with several relays, the scheme is called more often than this
            nonlocal shown
            if shown < chunk.count:
                shown += 1
                progress(1)

        with after_each_draw(advance):
            designed = design_point(points[place], chunk)
        progress(chunk.count * sharers[place] - shown)
        return designed

    def simulate(chunk: Chunk) -> tuple[slice, list[tuple[int, Columns, dict[str, int]]]]:
        outcomes = simulate_chunk(points, chunk, designs_of)
        return chunk.draws, [(each.place, each.columns, each.warnings) for each in outcomes]

    def allocate(name: str, dtype: np.dtype) -> Array:
        shape = len(points), task.draws
        return (
            np.full(shape, np.nan, dtype) if name in points[0].reported else np.empty(shape, dtype)
        )

    sharers = {group[0]: len(group) for group in sharing_a_design(points)}
    size, threads = _chunk_size_and_threads(task, threads)
    entries = sample_design_entries(points, draws, given)
    chunks = chunks_of(points, draws, given, size, threads, entries)
    collector = SeriesCollector(points, allocate)
    for chunk_draws, outcomes in in_order(simulate, chunks, threads):
        for place, columns, warned in outcomes:
            collector.add(slice(place, place + 1), chunk_draws, [columns])
            collector.warnings.add(warned)
    collector.finish()
    for note in collector.notes(label):
        warnings.warn(note, stacklevel=4)
    return SeriesResults(
        label,
        task.scheme.name,
        task.scheme.options,
        parameters=task.parameters(),
        columns=collector.arrays,
        seconds=collector.seconds,
        needs_in_outage=collector.needs_in_outage,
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
