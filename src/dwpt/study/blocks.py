"""Blocks of draws: how large a solve job is, and which files cover a series.

A block is results/blocks/TASK/START-STOP.h5, where TASK is the key of its `Task`.
"""

import math
import re
from pathlib import Path

import h5py
import numpy as np

from dwpt.schemes.registry import SCHEMES
from dwpt.study.plan import Task

BLOCKS = Path("results/blocks")
JOB_SECONDS = 30  # a job's start-up is then a few per cent of it
USER_SECONDS = 0.01  # the cost assumed for a draw of a user's scheme
ANTENNA_SECONDS = 3e-7
WORST_CASE_SECONDS = 2e-4


def seconds_a_draw(task: Task) -> float:
    """A rough cost of one draw, at all the task's points."""
    solving = USER_SECONDS if task.scheme_file else SCHEMES[task.scheme].seconds
    total = 0.0
    for point in task.points:
        total += solving + ANTENNA_SECONDS * point.get("propagation", {}).get("antennas", 4)
        total += WORST_CASE_SECONDS * bool(point["system"]["eps_p"] or point["system"]["eps_s"])
    return total * (100 if task.region_step else 1)


def job_size(task: Task) -> int:
    """The draws that take about `JOB_SECONDS`, rounded down to 1, 2 or 5 times a power of ten."""
    draws = max(1.0, JOB_SECONDS / seconds_a_draw(task))
    power = 10 ** int(math.log10(draws))
    return max(size for size in (power, 2 * power, 5 * power) if size <= draws)


def is_whole(path: Path) -> bool:
    """Whether a stored file is there at its full length, which both formats record."""
    try:
        if path.suffix == ".npy":
            np.load(path, mmap_mode="r")
        else:
            h5py.File(path, "r", locking=False).close()
    except (BlockingIOError, PermissionError):
        raise  # this says nothing about the file
    except (OSError, ValueError, EOFError):
        return False
    return True


def block_path(task_key: str, draws: range) -> Path:
    return BLOCKS / task_key / f"{draws.start}-{draws.stop}.h5"


def finished(task_key: str) -> list[range]:
    """The blocks on disk."""
    names = (re.fullmatch(r"(\d+)-(\d+)", path.stem) for path in (BLOCKS / task_key).glob("*.h5"))
    return [range(int(name[1]), int(name[2])) for name in names if name]


def cover(draws: int, done: list[range], size: int) -> list[range]:
    """Blocks that hold the first `draws` draws: those that are done, and new ones for the gaps.

    New blocks end at multiples of `size`. Finished work is never split or redone, so raising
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
