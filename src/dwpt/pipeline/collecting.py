"""The collecting stage: a series' blocks become its group of results/NAME.h5."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from dwpt.errors import InputError
from dwpt.io.hdf5 import CHECKED, open_hdf5
from dwpt.model.columns import FAILED, QUANTITIES, STATUSES, UNSCORED, Columns
from dwpt.model.design import refuse_variables
from dwpt.pipeline.block_file import Block, BlockIndex, BlockReader, scores_table
from dwpt.pipeline.stamps import failure_list
from dwpt.study.planning.plan import Task
from dwpt.study.results.per_draw import axes_of
from dwpt.study.results.stored_columns import fill, results_columns

if TYPE_CHECKING:
    import h5py

CHUNK = 2**14  # values of one column that are stored, and so copied, together


def _tiles(points: int, draws: int, chunk: tuple[int, int]) -> Iterator[tuple[slice, slice]]:
    """The places of the chunks in an array (points, draws)."""
    height, width = chunk
    for left in range(0, draws, width):
        for top in range(0, points, height):
            yield slice(top, min(top + height, points)), slice(left, min(left + width, draws))


def _describe(group: "h5py.Group", task: Task) -> None:
    """Write all of a series but its columns: its scheme, its points, and its units."""
    options = json.dumps(task.scheme.options)
    group.attrs.update(task=task.points[0].key, scheme=task.scheme.name, options=options)
    if task.points[0].propagation:
        group.attrs["seed"] = task.points[0].seed
    group["parameters"] = json.dumps(task.parameters())
    for name, values in axes_of(task.coordinates).items():
        group.create_dataset(name, data=values, **CHECKED)
    group["status"].attrs["meanings"] = STATUSES
    for name, unit in QUANTITIES.items():
        group[name].attrs["units"] = unit


def _checked(scores: Columns) -> Columns:
    """Stored scores of the paper's model. Designs that were made for another model have none."""
    if names := [name.removeprefix(UNSCORED) for name in scores if name.startswith(UNSCORED)]:
        refuse_variables(names)
    return scores


def collect_series(
    group: "h5py.Group", task: Task, solved: BlockReader, measured: BlockReader
) -> tuple[int, int]:
    """Fill a group with a series' draws. Returns how many solves failed, and of how many."""
    stored = [(point, 0) for point in task.points]  # the point and the number in the blocks
    if task.points[0].demand_step:
        demands = solved.demands(task.points[0].design_key)
        stored = [(task.points[0], number) for number in range(len(demands))]
        task = task.at_demands(demands)
    shape, width = (len(stored), task.draws), min(task.draws, CHUNK)
    chunk = min(len(stored), CHUNK // width), width

    def allocate(name: str, dtype: np.dtype) -> "h5py.Dataset":
        group.pop(name, None)  # a column that gets a wider type stays readable while it is open
        return group.create_dataset(name, shape, dtype, chunks=chunk, **CHECKED)

    arrays: dict[str, h5py.Dataset] = {}
    failures, seconds, last_read, paper_scores = 0, 0.0, None, Columns()
    for places, draws in _tiles(*shape, chunk):
        rows = []
        for point, number in stored[places]:
            wanted = point.design_key, number, scores_table(point.scheme.fit_powers), draws
            if last_read != wanted:  # neighbours may share a design
                last_read, paper_scores = wanted, solved.read(*wanted)
                seconds += float(paper_scores["processor_seconds"].sum())
            # Designs are stored under a point's `design_key`, and the rest under its `key`.
            if point.signal_model:
                scores = measured.read(point.key, number, "scores", draws)
            else:
                scores = _checked(paper_scores)
            rows.append(results_columns(point, scores))
            if point.measures:
                rows[-1] |= measured.read(point.key, number, "measures", draws)
            failures += int((scores["status"] == FAILED).sum())
        fill(arrays, (places, draws), rows, allocate)
    _describe(group, task)
    group.attrs["seconds"] = seconds
    return failures, len(stored) * task.draws


def _blocks_of(task: Task, solved: BlockIndex) -> set[Block]:
    return {block for point in task.points for block in solved.blocks[point.design_key]}


def first_cause(root: Path, task: Task, solved: BlockIndex) -> str:
    """Why the first of a series' failed draws failed, in one line."""
    for path in sorted(block.path for block in _blocks_of(task, solved)):
        causes = failure_list(root, path)
        if causes.exists() and (lines := causes.read_text("utf-8").splitlines()):
            return lines[0][:300]
    if model := task.points[0].signal_model:
        return f"{model} gave NaN, or the solver no usable answer"
    return "the solver gave no usable answer"


def stop_and_discard(root: Path, tasks: dict[str, Task], solved: BlockIndex) -> NoReturn:
    """Stop the build for these series, which failed throughout, and delete their blocks.

    A block stays if it also holds good draws of another figure's. So does that of a forced build,
    since the blocks that it retired would else count again. The next build uses neither.
    """
    causes = {label: first_cause(root, task, solved) for label, task in tasks.items()}
    lines = [
        f"every draw of {label!r} failed, so nothing of it is kept: {cause}"
        for label, cause in causes.items()
    ]
    for block in {block for task in tasks.values() for block in _blocks_of(task, solved)}:
        with contextlib.suppress(FileNotFoundError):  # another figure's job may have deleted it
            with open_hdf5(block.path) as file:
                is_worthless = file.attrs["failed_throughout"]
            if is_worthless and not block.generation:
                block.path.unlink()
                failure_list(root, block.path).unlink()
    raise InputError("\n".join(lines) + f". Any traceback is under {root / 'logs/solve'}/")
