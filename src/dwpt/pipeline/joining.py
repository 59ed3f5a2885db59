"""Join a series' blocks into its group of a results file, in the format of docs/files.md."""

from typing import Any

from dwpt.io.hdf5 import open_hdf5
from dwpt.model.columns import FAILED, QUANTITIES, STATUSES
from dwpt.pipeline.blocks import Blocks
from dwpt.study.planning.plan import Task
from dwpt.study.results.per_draw import axes_of

PIECE = 2**17  # values copied at a time


def _start(group: Any, first: Any, task: Task) -> None:
    """Describe the series as its first block does, and make room for each column that it has."""
    group.attrs.update(first.attrs, seconds=0.0)
    group["parameters"] = first["parameters"][()]
    group.update(axes_of(first["coordinates"][()] if task.demand_step else task.coordinates))
    for name, column in first["columns"].items():
        group.create_dataset(name, (len(column), task.draws), column.dtype)
    group["status"].attrs["meanings"] = STATUSES
    for name, unit in QUANTITIES.items():
        group[name].attrs["units"] = unit
    if task.points[0].propagation:
        group.attrs["seed"] = task.points[0].propagation.seed


def join(group: Any, key: str, task: Task, blocks: Blocks) -> int:
    """Fill the group with the task's draws, and return the number of solves that failed."""
    failures, covered = 0, 0
    for held, path in blocks.items():
        stop = min(held.stop, task.draws)
        with open_hdf5(path) as file:
            if not covered:
                _start(group, file[key], task)
            for name, column in file[key]["columns"].items():
                for first in range(covered, stop, step := max(1, PIECE // len(column))):
                    last = min(first + step, stop)
                    values = column[:, first - held.start : last - held.start]
                    group[name][:, first:last] = values
                    failures += int((values == FAILED).sum()) if name == "status" else 0
            group.attrs["seconds"] += file[key].attrs["seconds"] * (stop - covered) / len(held)
        covered = stop
    return failures
