"""Which blocks hold a figure's draws: those that are finished, and new ones for the rest.

The unit of reuse is one point. A block says which points and draws it holds, so a point is found
there whichever figure or axis it was first solved for. No block is ever overwritten, so going
back to an earlier config or scheme solves nothing.
"""

import contextlib
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dwpt.cache.dependencies import Inspector
from dwpt.cache.hashes import fingerprint
from dwpt.io.hdf5 import DAMAGE, open_hdf5
from dwpt.pipeline.block_file import Block, BlockIndex, read_block
from dwpt.pipeline.stamps import why_outdated
from dwpt.schemes.costs import SHARED_JOB_SECONDS, job_size
from dwpt.study.planning.costs import measuring_seconds, solving_seconds
from dwpt.study.planning.plan import Task
from dwpt.study.simulation.point import SweepPoint

MAX_SPANS = 12  # of consecutive points in one block, since its name spells them out


@dataclass(frozen=True)
class Stage:
    """A stage that stores blocks: its folder, a point's key there, and the cost of a draw."""

    folder: str
    key: Callable[[SweepPoint], str]
    seconds: Callable[[SweepPoint], float]

    def points(self, tasks: Sequence[Task]) -> dict[str, SweepPoint]:
        """The distinct points of a figure's series, by their keys."""
        points: dict[str, SweepPoint] = {}
        for task in tasks:
            for point in task.points:
                points.setdefault(self.key(point), point)
        return points


SOLVING = Stage("results/blocks", lambda point: point.design_key, solving_seconds)
MEASURING = Stage("results/measures", lambda point: point.key, measuring_seconds)


class BlockName(NamedTuple):
    """The name of a block's file, from which a cluster's job finds its work with no other help.

    In 0-500.4f2a9c1d07be.0-9+18-27.h5, the draws are followed by a hash of a figure's list of
    points, and by the spans of places in that list. A further number tells apart a block that was
    made again.
    """

    draws: range
    figure: str
    spans: list[range]

    @classmethod
    def parse(cls, text: str) -> "BlockName":
        """From a file's name."""
        draws, figure, spans, *_ = text.split(".")
        ranges = [range(*map(int, each.split("-"))) for each in (draws, *spans.split("+"))]
        return cls(ranges[0], figure, ranges[1:])

    def free_path(self, folder: Path) -> Path:
        """Its path in a folder, where no file is yet."""
        draws, *spans = (f"{each.start}-{each.stop}" for each in (self.draws, *self.spans))
        stem = f"{draws}.{self.figure}.{'+'.join(spans)}"
        path, attempt = folder / f"{stem}.h5", 1
        while path.exists():
            attempt += 1
            path = folder / f"{stem}.{attempt}.h5"
        return path


def list_hash(keys: Iterable[str]) -> str:
    """The hash of a figure's list of points, as it stands in a block's name."""
    return fingerprint(list(keys))[:12]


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


def _spans(places: Iterable[int]) -> list[range]:
    """Whole numbers, as spans of consecutive ones."""
    spans: list[range] = []
    for place in sorted(places):
        if spans and spans[-1].stop == place:
            spans[-1] = range(spans[-1].start, place + 1)
        else:
            spans.append(range(place, place + 1))
    return spans


@dataclass
class _Gap:
    """Some draws that no block holds for some points of one scheme, and the time they will take."""

    task: Task
    keys: list[str]
    draws: range
    seconds: float

    def can_take(self, other: "_Gap") -> bool:
        """Whether one job should do both, because starting a job costs more than either.

        They must have one scheme, and either random channels or the same file of the user's.
        """
        ours, theirs = self.task, other.task
        runs_users_code = any(task.points[0].design_functions for task in (ours, theirs))
        return (
            (ours.scheme.name, ours.channels_copy) == (theirs.scheme.name, theirs.channels_copy)
            and (ours is theirs or not runs_users_code)
            and self.seconds + other.seconds <= SHARED_JOB_SECONDS
        )


class BlockStore:
    """The blocks of one stage under a build's root: those on disk, and those planned so far."""

    def __init__(self, stage: Stage, root: Path, inspector: Inspector) -> None:
        self.stage, self.root, self.inspector = stage, root, inspector
        self.holding: dict[str, list[Block]] = defaultdict(list)  # by key, the oldest first
        self.by_path: dict[Path, Block] = {}
        self.faults: dict[Path, str | None] = {}  # why a block cannot be used; None if it can
        self.listed: set[Path] = set()  # the folders that have been read

    def _folder(self, task: Task) -> Path:
        """The folder of a scheme's blocks."""
        code = task.scheme.users_code
        name = (
            f"user-{fingerprint([task.scheme.name, code.file])[:8]}" if code else task.scheme.name
        )
        return self.root / self.stage.folder / name

    def _add(self, block: Block) -> None:
        self.by_path[block.path] = block
        for key in block.keys:
            self.holding[key].append(block)

    def _list(self, folder: Path) -> None:
        """Take in the blocks of a folder. A file that cannot be opened is passed over."""
        if folder not in self.listed:
            self.listed.add(folder)
            for path in sorted(folder.glob("[0-9]*.h5"), key=lambda path: path.stat().st_mtime_ns):
                with contextlib.suppress(*DAMAGE), open_hdf5(path) as file:
                    self._add(read_block(path, file))

    def _fault(self, block: Block) -> str | None:
        if block.path not in self.faults:
            self.faults[block.path] = why_outdated(block.path, None, self.inspector)
        return self.faults[block.path]

    def _usable(self, key: str) -> dict[range, Block]:
        """A point's current blocks, by their draws.

        Of two with the same draws, it takes one that has not failed throughout. Else it takes the
        older, so that no results look out of date.
        """
        usable: dict[range, Block] = {}
        for block in sorted(self.holding[key], key=lambda block: block.failed_throughout):
            if not self._fault(block):
                usable.setdefault(block.draws, block)
        return usable

    def set_aside_failed_series(self, tasks: Sequence[Task]) -> None:
        """Mark as unusable the blocks of each series in which every draw so far has failed.

        `plan` then has them solved again. The rule `collect_results` deletes such blocks, but a
        build may have stopped before that rule ran.
        """
        for task in tasks:
            self._list(self._folder(task))
            groups = self._alike(map(self.stage.key, task.points))
            blocks = [block for keys in groups for block in self._usable(keys[0]).values()]
            if all(block.failed_throughout for block in blocks):
                twins = (block for keys in groups for block in self.holding[keys[0]])
                failed = (block.path for block in twins if block.failed_throughout)
                self.faults.update(dict.fromkeys(failed, "all its draws had failed"))

    def _alike(self, keys: Iterable[str]) -> list[list[str]]:
        """The keys in groups whose points lie in just the same blocks."""
        groups = defaultdict(list)
        for key in keys:
            groups[tuple(map(id, self.holding[key]))].append(key)
        return list(groups.values())

    def _gaps(self, tasks: Sequence[Task], points: dict[str, SweepPoint]) -> list[_Gap]:
        """What no block holds yet, as the work of one job each."""
        gaps: dict[range, list[_Gap]] = defaultdict(list)
        seen: set[str] = set()
        # A point that two series share goes with the one that needs more draws.
        for task in sorted(tasks, key=lambda task: -task.draws):
            self._list(self._folder(task))
            own = [
                key for key in dict.fromkeys(map(self.stage.key, task.points)) if key not in seen
            ]
            seen.update(own)
            # Points that lack the same draws share their jobs.
            lacking: dict[tuple[range, ...], list[str]] = defaultdict(list)
            for keys in self._alike(own):
                lacking[tuple(self._usable(keys[0]))] += keys
            for done, keys in lacking.items():
                seconds = sum(self.stage.seconds(points[key]) for key in keys)
                size = task.draws_per_job or job_size(seconds)
                for draws in set(cover(task.draws, done, size)).difference(done):
                    gap = _Gap(task, list(keys), draws, seconds * len(draws))
                    if host := next((each for each in gaps[draws] if each.can_take(gap)), None):
                        host.keys += gap.keys
                        host.seconds += gap.seconds
                    else:
                        gaps[draws].append(gap)
        return [gap for alike in gaps.values() for gap in alike]

    def plan(self, tasks: Sequence[Task]) -> BlockIndex:
        """The blocks that hold the draws of a figure's series, with new ones for any gaps."""
        points = self.stage.points(tasks)
        keys, figure = list(points), list_hash(points)
        places = {key: place for place, key in enumerate(keys)}
        for gap in self._gaps(tasks, points):
            spans = _spans(places[key] for key in gap.keys)
            for first in range(0, len(spans), MAX_SPANS):
                name = BlockName(gap.draws, figure, spans[first : first + MAX_SPANS])
                path = name.free_path(self._folder(gap.task))
                self._add(
                    Block(path, gap.draws, tuple(keys[n] for n in itertools.chain(*name.spans)))
                )
                self.faults[path] = None

        index: dict[str, list[Block]] = {}
        # For a point that two series share, the series with more draws comes last, and decides.
        for task in sorted(tasks, key=lambda task: task.draws):
            for alike in self._alike(dict.fromkeys(map(self.stage.key, task.points))):
                usable = self._usable(alike[0])
                blocks = [usable[draws] for draws in cover(task.draws, usable, task.draws)]
                index.update(dict.fromkeys(alike, blocks))
        return BlockIndex(index)

    def why_again(self, task: Task, index: BlockIndex) -> str | None:
        """Why some of a series' draws, which have been done before, are to be done again."""
        for key, *_ in self._alike(map(self.stage.key, task.points)):
            new = [block.draws for block in index.blocks[key] if not block.path.exists()]
            start = min((draws.start for draws in new), default=math.inf)
            for block in reversed(self.holding[key]):
                if start < block.draws.stop and (fault := self._fault(block)):
                    return fault
        return None
