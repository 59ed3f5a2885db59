"""Join the blocks of one series into its group of results/NAME.h5, and report its failed draws.

A *block* is the file of one job. A series with custom code or `fit_powers` has its final numbers in
the blocks of the rule measure_block, and any other series in those of solve_block.
"""

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from dwpt.errors import InputError
from dwpt.io.hdf5 import CHECKED, open_hdf5
from dwpt.model.columns import QUANTITIES, STATUSES
from dwpt.pipeline.block_file import Block, BlockReader
from dwpt.pipeline.stages import MEASURING, SOLVING, Stage
from dwpt.pipeline.stamps import failure_list
from dwpt.study.planning.plan import Task
from dwpt.study.results.collector import SeriesCollector
from dwpt.study.results.per_draw import axes_of

if TYPE_CHECKING:
    import h5py

TILE_VALUES = 2**14  # of one column, which are stored and copied together

Readers = Mapping[Stage, BlockReader]


def _tiles(points: int, draws: int, tile: tuple[int, int]) -> Iterator[tuple[slice, slice]]:
    """The rectangles of this size that cover an array (points, draws)."""
    height, width = tile
    for left in range(0, draws, width):
        for top in range(0, points, height):
            yield slice(top, min(top + height, points)), slice(left, min(left + width, draws))


def _describe(group: "h5py.Group", task: Task, collector: SeriesCollector) -> None:
    """Write all of a series but its columns: its scheme, its points, and its units."""
    options = json.dumps(task.scheme.options)
    group.attrs.update(task=task.points[0].key, scheme=task.scheme.name, options=options)
    group.attrs["seconds"] = collector.seconds
    if collector.needs_in_outage:
        group.attrs["needs_in_outage"] = json.dumps(collector.needs_in_outage)
    if task.points[0].propagation:
        group.attrs["seed"] = task.points[0].seed
    group["parameters"] = json.dumps(task.parameters())
    for name, values in axes_of(task.coordinates).items():
        group.create_dataset(name, data=values, **CHECKED)
    group["status"].attrs["meanings"] = STATUSES
    for name, unit in QUANTITIES.items():
        group[name].attrs["units"] = unit


def _keys_in(stage: Stage, task: Task) -> list[str]:
    """The cache keys under which a stage has stored any of a series' points, each once."""
    return list(dict.fromkeys(stage.key(point) for point in task.points if stage.takes(point)))


def collect_series(group: "h5py.Group", task: Task, readers: Readers) -> SeriesCollector:
    """Fill a group with a series' draws. The collector that is returned has its counts."""
    planned, stage = task, MEASURING if MEASURING.takes(task.points[0]) else SOLVING
    reader = readers[stage]
    stored = [(stage.key(point), 0) for point in task.points]  # each point's key and number
    if task.points[0].demand_step:  # the one point of a region stands for many demands
        ((key, _),) = stored
        task = task.at_demands(reader.demands(key))
        stored = [(key, number) for number in range(len(task.points))]
    shape, width = (len(stored), task.draws), min(task.draws, TILE_VALUES)
    tile = min(len(stored), TILE_VALUES // width), width

    def allocate(name: str, dtype: np.dtype) -> "h5py.Dataset":
        group.pop(name, None)  # a column that gets a wider type stays readable while it is open
        blank = np.nan if dtype.kind == "f" else None
        return group.create_dataset(name, shape, dtype, chunks=tile, fillvalue=blank, **CHECKED)

    collector = SeriesCollector(task.points, allocate)
    for places, draws in _tiles(*shape, tile):
        collector.add(places, draws, [reader.columns(*each, draws) for each in stored[places]])
    collector.finish()
    if planned.points[0].functions:
        for each_stage, each_reader in readers.items():
            for counts in each_reader.warnings(_keys_in(each_stage, planned)):
                collector.warnings.add(counts)
    _describe(group, task, collector)
    return collector


def _blocks_of(task: Task, readers: Readers) -> list[Block]:
    """A series' blocks in both stages, each once, with those that ran its scheme first."""
    blocks = (
        block
        for stage in (SOLVING, MEASURING)
        for key in _keys_in(stage, task)
        for block in readers[stage].index.blocks[key]
    )
    return list(dict.fromkeys(blocks))


def first_cause(root: Path, task: Task, readers: Readers) -> str:
    """Why the first of a series' failed draws failed, in one line."""
    for block in _blocks_of(task, readers):
        causes = failure_list(root, block.path)
        if causes.exists() and (lines := causes.read_text("utf-8").splitlines()):
            return lines[0][:300]
    if model := task.points[0].signal_model:
        return f"{model} gave NaN, or the solver gave no usable answer"
    return "the solver gave no usable answer"


def stop_and_discard(root: Path, tasks: dict[str, Task], readers: Readers) -> NoReturn:
    """Stop the build for these series, in which every draw failed, and delete their blocks.

    A block stays if it also holds good draws of another figure. So does a block of a forced build,
    since the blocks that it replaced would otherwise count again. The next build uses neither.
    """
    lines = [
        f"every draw of {label!r} failed, so nothing of it is kept: "
        + first_cause(root, task, readers)
        for label, task in tasks.items()
    ]
    for block in {block for task in tasks.values() for block in _blocks_of(task, readers)}:
        with contextlib.suppress(FileNotFoundError):  # another figure's job may have deleted it
            with open_hdf5(block.path) as file:
                is_worthless = file.attrs["failed_throughout"]
            if is_worthless and not block.generation:
                block.path.unlink()
                failure_list(root, block.path).unlink()
    raise InputError("\n".join(lines) + f". Any traceback is under {root / 'logs/solve'}/")
