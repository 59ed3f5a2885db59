"""Blocks of solved draws: their names, which of them cover a series, and which are to be solved.

A block is results/blocks/SCHEME-KEY+KEY.../START-STOP.h5, with a group for each task's key. None is
ever overwritten, so that going back to an earlier config or scheme solves nothing. One that is not
current leaves its successor the next free name, such as 0-500.2.h5.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from dwpt.study.planning.plan import Task

SHARED_SECONDS = 4  # series of one scheme share a job while together they cost less than this
MOST_TASKS = 16  # in one job, since their keys make up a folder's name

Blocks = dict[range, Path]  # by the draws that they hold


def draws_in(name: str) -> range:
    """Of a block's name, such as "0-500" or "0-500.2.h5"."""
    return range(*map(int, name.partition(".")[0].split("-")))


def keys_in(folder: str) -> list[str]:
    return folder.rpartition("-")[2].split("+")


def cover(draws: int, done: Iterable[range], size: int) -> list[range]:
    """Ranges that hold the first `draws` draws: those that are done, and new ones for the gaps.

    New ones end at multiples of `size`. Finished work is never split or redone, so raising
    `draws` only adds blocks, and lowering it adds none.
    """
    blocks: list[range] = []
    waiting = sorted(done, key=lambda block: (block.start, -block.stop), reverse=True)
    covered = 0
    while covered < draws:
        while waiting and waiting[-1].stop <= covered:
            waiting.pop()
        if waiting and waiting[-1].start <= covered:
            blocks.append(waiting.pop())
        else:
            gap_end = min(draws, waiting[-1].start) if waiting else draws
            blocks.append(range(covered, min(gap_end, (covered // size + 1) * size)))
        covered = blocks[-1].stop
    return blocks


def _finished(home: Path, key: str, is_current: Callable[[Path], bool]) -> Blocks:
    """Two figures may each have packed a task. Its older block is newer than neither's results."""
    paths = sorted(home.glob(f"*{key}*/[0-9]*.h5"), key=lambda path: -path.stat().st_mtime_ns)
    return {draws_in(path.name): path for path in paths if is_current(path)}


def _packs(tasks: Mapping[str, Task], draws: range) -> list[list[str]]:
    """Split the keys of tasks that could share a job into the jobs."""
    packs: list[list[str]] = [[]]
    for key in tasks:
        seconds = len(draws) * sum(tasks[each].seconds for each in (key, *packs[-1]))
        if packs[-1] and (seconds > SHARED_SECONDS or len(packs[-1]) == MOST_TASKS):
            packs.append([])
        packs[-1].append(key)
    return packs


def blocks_for(
    tasks: Mapping[str, Task], home: Path, is_current: Callable[[Path], bool]
) -> dict[str, Blocks]:
    """For each key, the blocks that hold its draws, in order: those under `home`, and new ones."""
    blocks = {key: _finished(home, key, is_current) for key in tasks}
    gaps: dict[tuple[str, str | None, range], dict[str, Task]] = defaultdict(dict)
    for key, task in tasks.items():
        for draws in cover(task.draws, blocks[key], task.job_size):
            if draws not in blocks[key]:
                gaps[task.solver.name if task.is_ours else key, task.channels, draws][key] = task
    for (*_, draws), alike in gaps.items():
        for pack in _packs(alike, draws):
            solver = tasks[pack[0]].solver
            folder = home / f"{solver.name if solver.module else 'user'}-{'+'.join(pack)}"
            tries = itertools.chain([""], (f".{number}" for number in itertools.count(2)))
            names = (folder / f"{draws.start}-{draws.stop}{each}.h5" for each in tries)
            path = next(each for each in names if not each.exists())
            for key in pack:
                blocks[key][draws] = path
    return {
        key: {draws: blocks[key][draws] for draws in cover(task.draws, blocks[key], task.draws)}
        for key, task in tasks.items()
    }
