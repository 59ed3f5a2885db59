"""Estimate the time and the disk space of a point, to choose the size of jobs."""

from dataclasses import replace

from dwpt.simulation.costs import (
    ANTENNA_SECONDS,
    ENTRY_SECONDS,
    FITTING_CALLS,
    MEASURE_SECONDS,
    job_size,
    seconds_a_draw,
)
from dwpt.simulation.point import SweepPoint
from dwpt.study.planning.plan import Task

LIMIT_SOLVES = 100  # about what a region needs, to find its limit and reach it
SCORE_BYTES = 59  # of one draw's status, quantities and times
COMPLEX_BYTES = 16


def _model_seconds(point: SweepPoint) -> float:
    """The time that a signal model of the user's takes for one draw, with any fitting of powers."""
    calls = FITTING_CALLS if point.scheme.fit_powers else 1
    return calls * (MEASURE_SECONDS + point.own.entries(point.antennas) * ENTRY_SECONDS)


def solving_seconds(point: SweepPoint) -> float:
    """The time to solve one draw of a point, with all its candidates."""
    known, settings = point.assumed or point.system, point.settings
    if settings.eps_coverage is not None:
        known = replace(known, eps_p=1.0)  # it will have some radius
    solves = settings.candidates if settings.selection == "best" else 1
    seconds = solves * seconds_a_draw(point.scheme, point.antennas, known)
    seconds += (settings.candidates - solves) * point.antennas * ANTENNA_SECONDS
    if point.signal_model and point.selects_by_scores:
        seconds += solves * _model_seconds(point)
    seconds += settings.candidates * point.listed.entries(point.antennas) * ENTRY_SECONDS
    return seconds * LIMIT_SOLVES if point.demand_step else seconds


def measuring_seconds(point: SweepPoint) -> float:
    """The time to measure one draw of a point, which includes solving it if no design is kept."""
    seconds = MEASURE_SECONDS + point.own.entries(point.antennas) * ENTRY_SECONDS
    if point.signal_model:
        seconds += _model_seconds(point)
    if not point.keeps_designs:
        return seconds + solving_seconds(point)
    return seconds + ANTENNA_SECONDS * point.antennas * point.settings.candidates


def seconds_of(task: Task) -> float:
    """The time to solve one draw at all points of a series. A shared design counts once."""
    distinct = {point.design_key: point for point in task.points}
    return sum(map(solving_seconds, distinct.values()))


def jobs_of(task: Task) -> float:
    """About how many jobs it takes to solve a series."""
    return task.draws / (task.draws_per_job or job_size(seconds_of(task)))


def bytes_of(task: Task) -> int:
    """The disk space of a series: its blocks with any designs, its measures, and its results."""
    total = 0
    for point in {point.design_key: point for point in task.points}.values():
        total += SCORE_BYTES if point.keeps_designs or not point.needs_measuring else 0
        if point.keeps_designs:
            M = point.antennas
            # Ours is stored as (U, A, b), and a user's as (F, w).
            entries = 3 * M + 12 if point.scheme.built_in else M * M + M
            total += COMPLEX_BYTES * entries + 8
    for point in task.points:
        total += SCORE_BYTES * (2 if point.needs_measuring else 1) + 2 * 8 * len(point.measures)
    return task.draws * total
