"""Decide which blocks hold a figure's results: the stored ones, and new ones for the missing draws.

A *block* is the HDF5 file that one job writes. It holds the results for a range of channel draws at
some *points*, where a point is one series at one value of the figure's axis. A `Task` is the plan
of one series: its points, and the number of draws that each needs.

For example, suppose that draws 0-500 of a series are stored, and the user raises `draws` to 2,000.
If one job can do 1,000 draws, the new blocks are 500-1000 and 1000-2000. Planning a block only
chooses its file name. Snakemake then sees that the file is missing, and runs the job that makes it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from dwpt.pipeline.block_file import Block, BlockIndex
from dwpt.pipeline.block_names import list_hash, names_for
from dwpt.pipeline.block_store import BlockStore, Location
from dwpt.simulation.costs import SHARED_JOB_SECONDS, job_size
from dwpt.simulation.point import SweepPoint
from dwpt.study.planning.plan import Task


def cover(draws: int, done: Iterable[range], size: int) -> list[range]:
    """Ranges that together cover the first `draws` draws: those that are `done`, and new ones.

    New ranges end at multiples of `size`. A range that is done is never split or repeated, so
    raising `draws` only adds ranges, and lowering it adds none.

    >>> cover(2000, [range(0, 500)], 1000)
    [range(0, 500), range(500, 1000), range(1000, 2000)]
    """
    ranges: list[range] = []
    # A stack, whose top is the range that starts first. Of two such ranges, the longer is on top.
    unused = sorted(done, key=lambda each: (each.start, -each.stop), reverse=True)
    covered = 0
    while covered < draws:
        while unused and unused[-1].stop <= covered:
            unused.pop()
        if unused and unused[-1].start <= covered:
            ranges.append(unused.pop())
        else:
            next_done = unused[-1].start if unused else draws
            next_multiple = (covered // size + 1) * size
            ranges.append(range(covered, min(draws, next_done, next_multiple)))
        covered = ranges[-1].stop
    return ranges


@dataclass
class MissingDraws:
    """The work of one job: a range of draws that no block holds yet, at some points."""

    task: Task  # the series of the first of these points
    points: list[SweepPoint]
    draws: range
    location: Location  # the folder and the generation of the new block
    seconds: float  # the estimated run time


def _missing_draws(
    store: BlockStore, task: Task, points: list[SweepPoint]
) -> Iterator[MissingDraws]:
    """The draws that are missing at some points of one series, cut into jobs of a good length."""
    # Points that have the same draws done also miss the same draws, so they share their jobs.
    by_draws_done: dict[tuple[Location, tuple[range, ...]], list[SweepPoint]] = defaultdict(list)
    for group in store.grouped_by_blocks(points):
        by_draws_done[store.location(group[0]), tuple(store.usable_blocks(group[0]))] += group
    for (location, done), group in by_draws_done.items():
        seconds_per_draw = sum(map(store.stage.seconds, group))
        size = task.draws_per_job or job_size(seconds_per_draw)
        for draws in cover(task.draws, done, size):
            if draws not in done:
                yield MissingDraws(task, [*group], draws, location, seconds_per_draw * len(draws))


def _can_share_a_job(first: MissingDraws, second: MissingDraws) -> bool:
    """Whether one job should do both, which is so if both are quick and use the same channels.

    A series whose designs come from the user's code keeps its own jobs, since that code may be far
    slower than our estimate.
    """
    has_custom_code = any(each.task.points[0].design_functions for each in (first, second))
    return (
        first.task.channels_copy == second.task.channels_copy  # None for random channels
        and (first.task is second.task or not has_custom_code)
        and first.seconds + second.seconds <= SHARED_JOB_SECONDS
    )


def _new_jobs(store: BlockStore, tasks: Sequence[Task]) -> list[MissingDraws]:
    """The jobs for all the missing draws of a figure. Quick series of one scheme share jobs."""
    jobs: dict[tuple[Location, range], list[MissingDraws]] = defaultdict(list)
    unassigned = store.stage.points(tasks)  # the figure's distinct points, by cache key
    # If two series have the same point, it is assigned to the series that needs more draws.
    for task in sorted(tasks, key=lambda task: -task.draws):
        points = [unassigned.pop(key) for key in store.stage.points([task]) if key in unassigned]
        for missing in _missing_draws(store, task, points):
            similar_jobs = jobs[missing.location, missing.draws]
            shared = next((job for job in similar_jobs if _can_share_a_job(job, missing)), None)
            if shared:
                shared.points += missing.points
                shared.seconds += missing.seconds
            else:
                similar_jobs.append(missing)
    return [job for similar_jobs in jobs.values() for job in similar_jobs]


def _add_new_blocks(store: BlockStore, tasks: Sequence[Task]) -> None:
    """Name a block for each new job of a figure, and add it to the store.

    A block's name gives its points by their positions in the figure's list of points, together with
    a hash of that list. A job on a cluster finds its work from this name (see block_names.py).
    """
    all_keys = list(store.stage.points(tasks))
    figure_hash = list_hash(all_keys)
    position_of = {key: position for position, key in enumerate(all_keys)}
    for job in _new_jobs(store, tasks):
        folder, generation = job.location
        positions = [position_of[store.stage.key(point)] for point in job.points]
        # There is usually one name. Very scattered positions need several, to keep names short.
        for name in names_for(job.draws, figure_hash, positions, generation):
            keys = tuple(all_keys[position] for position in name.places)
            store.add_planned(Block(name.free_path(folder), job.draws, keys, generation))


def plan_blocks(store: BlockStore, tasks: Sequence[Task]) -> BlockIndex:
    """For each point of a figure's series, the stored or new blocks that hold its draws."""
    _add_new_blocks(store, tasks)
    index: dict[str, list[Block]] = {}
    # If two series have the same point, the series with more draws comes last and sets its entry.
    for task in sorted(tasks, key=lambda task: task.draws):
        for group in store.grouped_by_blocks(task.points):
            usable = store.usable_blocks(group[0])  # they now cover all the draws
            blocks = [usable[draws] for draws in cover(task.draws, usable, size=task.draws)]
            index.update(dict.fromkeys(map(store.stage.key, group), blocks))
    return BlockIndex(index)


def retry_failed_series(store: BlockStore, tasks: Sequence[Task]) -> None:
    """Have `plan_blocks` replace the blocks of each series in which every stored draw has failed.

    The cause may have been something that no cache key covers, such as a missing toolbox.
    """
    for task in tasks:
        points = [group[0] for group in store.grouped_by_blocks(task.points)]
        usable = (block for point in points for block in store.usable_blocks(point).values())
        if all(block.failed_throughout for block in usable):
            for point in points:
                for block in store.current_blocks(point):
                    if block.failed_throughout:
                        store.mark_unusable(block, "all its draws had failed")
