"""Which blocks hold a figure's draws: those that are finished, and new ones for the rest.

The unit of reuse is one point. A block says which points and draws it holds, so a point is found
there whichever figure or axis it was first solved for. No block is ever overwritten, so going
back to an earlier config or scheme solves nothing.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dwpt.errors import first_few
from dwpt.io.hdf5 import new_hdf5
from dwpt.pipeline.block_code import descriptions_in
from dwpt.pipeline.block_file import Block, BlockIndex, BlockWriter, blocks_in
from dwpt.pipeline.block_names import BlockName, list_hash, names_for
from dwpt.pipeline.stages import Stage
from dwpt.pipeline.stamps import why_outdated
from dwpt.simulation.costs import SHARED_JOB_SECONDS, job_size
from dwpt.simulation.point import SweepPoint, problem_of
from dwpt.study.planning.plan import Task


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


class _Shelf(NamedTuple):
    """Where a point's blocks lie: a folder, and a generation that retires all earlier ones."""

    folder: Path
    generation: int


@dataclass
class _Gap:
    """Some draws that no block holds for some points of one scheme, and the time they will take."""

    task: Task
    keys: list[str]
    seconds: float

    def can_take(self, other: "_Gap") -> bool:
        """Whether one job should do both, because starting a job costs more than either.

        They must have either random channels, or the same file of the user's. A user's code may be
        far slower than we think, so each series that has any keeps its own jobs.
        """
        ours, theirs = self.task, other.task
        runs_users_code = any(task.points[0].design_functions for task in (ours, theirs))
        return (
            ours.channels_copy == theirs.channels_copy
            and (ours is theirs or not runs_users_code)
            and self.seconds + other.seconds <= SHARED_JOB_SECONDS
        )

    def join_or_add_to(self, gaps: list["_Gap"]) -> None:
        """Become a part of the first of some gaps that can take this one, or else a further gap."""
        for host in gaps:
            if host.can_take(self):
                host.keys += self.keys
                host.seconds += self.seconds
                return
        gaps.append(self)


class BlockStore:
    """The blocks of one stage under a build's root: those on disk, and those planned so far.

    A forced build gives a new `generation`, and so uses nothing that is stored. Blocks of measures
    are also outdated by a new generation in the store of the `designs` that they measure.
    """

    def __init__(
        self, stage: Stage, root: Path, generation: int = 0, designs: "BlockStore | None" = None
    ) -> None:
        self.stage, self.root, self.generation, self.designs = stage, root, generation, designs
        self.by_path: dict[Path, Block] = {}
        self.holding: dict[str, list[Block]] = defaultdict(list)  # by key, the oldest first
        self.shelves: dict[str, _Shelf] = {}  # by key
        self.faults: dict[Path, str | None] = {}  # why a block cannot be used; None if it can
        self.folders: dict[str, Path] = {}  # those that have been read, by name

    def _add(self, block: Block) -> None:
        self.by_path[block.path] = block
        for key in block.keys:
            self.holding[key].append(block)

    def shelf(self, point: SweepPoint) -> _Shelf:
        """The folder and the generation of a point's blocks. No other folder is opened."""
        key = self.stage.key(point)
        if key not in self.shelves:
            name = self.stage.code(point).folder
            if name not in self.folders:
                self.folders[name] = self.root / self.stage.folder / name
                for block in blocks_in(self.folders[name]):
                    self._add(block)
            generations = [self.generation, *(block.generation for block in self.holding[key])]
            if self.designs:
                generations.append(self.designs.shelf(point).generation)
            self.shelves[key] = _Shelf(self.folders[name], max(generations))
        return self.shelves[key]

    def retire_stored(self) -> None:
        """In a forced build, give all its points a block of the new generation, with no draws.

        So their earlier blocks stay retired, even if the build ends before it has solved them all.
        """
        keys_in = defaultdict(list)
        for key, shelf in self.shelves.items() if self.generation else ():
            keys_in[shelf.folder].append(key)
        for folder, keys in keys_in.items():
            name = BlockName(range(0), list_hash(keys), [range(len(keys))], self.generation)
            with new_hdf5(name.free_path(folder)) as file:
                BlockWriter(file, keys, name.draws)

    def _stored(self, key: str) -> list[Block]:
        """The blocks of a point's generation, usable or not."""
        generation = self.shelves[key].generation
        return [block for block in self.holding[key] if block.generation == generation]

    def _fault(self, block: Block) -> str | None:
        if block.path not in self.faults:
            self.faults[block.path] = why_outdated(block.path, None)
        return self.faults[block.path]

    def _usable(self, key: str) -> dict[range, Block]:
        """A point's current blocks, by their draws.

        Of two with the same draws, it takes one that has not failed throughout. Else it takes the
        older, so that no results look out of date.
        """
        usable: dict[range, Block] = {}
        for block in sorted(self._stored(key), key=lambda block: block.failed_throughout):
            if block.draws and not self._fault(block):
                usable.setdefault(block.draws, block)
        return usable

    def _alike(self, points: Iterable[SweepPoint]) -> list[list[str]]:
        """The points' keys, each once, in groups that lie on one shelf and in the same blocks."""
        groups = defaultdict(list)
        for key, point in {self.stage.key(point): point for point in points}.items():
            shelf = self.shelf(point)
            groups[shelf, *(block.path for block in self.holding[key])].append(key)
        return list(groups.values())

    def set_aside_failed_series(self, tasks: Sequence[Task]) -> None:
        """Mark as unusable the blocks of each series in which every draw so far has failed.

        `plan` then has them solved again, since the cause may lie outside all that we track, as a
        missing toolbox does.
        """
        for task in tasks:
            groups = self._alike(task.points)
            blocks = [block for keys in groups for block in self._usable(keys[0]).values()]
            if all(block.failed_throughout for block in blocks):
                twins = (block for keys in groups for block in self._stored(keys[0]))
                failed = (block.path for block in twins if block.failed_throughout)
                self.faults.update(dict.fromkeys(failed, "all its draws had failed"))

    def _lacking(
        self, task: Task, points: dict[str, SweepPoint]
    ) -> Iterator[tuple[_Shelf, range, _Gap]]:
        """The runs of draws that no block holds for some points of a series, each one job long."""
        # Points that have the same draws lack the same draws, and so share their jobs.
        by_draws_done: dict[tuple[_Shelf, tuple[range, ...]], list[str]] = defaultdict(list)
        for keys in self._alike(points.values()):
            shelf, done = self.shelves[keys[0]], tuple(self._usable(keys[0]))
            by_draws_done[shelf, done] += keys
        for (shelf, done), keys in by_draws_done.items():
            seconds = sum(self.stage.seconds(points[key]) for key in keys)
            size = task.draws_per_job or job_size(seconds)
            for draws in cover(task.draws, done, size):
                if draws not in done:
                    yield shelf, draws, _Gap(task, list(keys), seconds * len(draws))

    def _gaps(self, tasks: Sequence[Task]) -> dict[tuple[_Shelf, range], list[_Gap]]:
        """What no block holds yet, as the work of one job each, by its shelf and its draws."""
        gaps: dict[tuple[_Shelf, range], list[_Gap]] = defaultdict(list)
        waiting = self.stage.points(tasks)
        # A point that two series share goes with the one that needs more draws.
        for task in sorted(tasks, key=lambda task: -task.draws):
            own = {key: waiting.pop(key) for key in self.stage.points([task]) if key in waiting}
            for shelf, draws, gap in self._lacking(task, own):
                gap.join_or_add_to(gaps[shelf, draws])
        return gaps

    def plan(self, tasks: Sequence[Task]) -> BlockIndex:
        """The blocks that hold the draws of a figure's series, with new ones for any gaps."""
        keys = list(self.stage.points(tasks))
        figure, places = list_hash(keys), {key: place for place, key in enumerate(keys)}
        for ((folder, generation), draws), gaps in self._gaps(tasks).items():
            for gap in gaps:
                for name in names_for(draws, figure, map(places.__getitem__, gap.keys), generation):
                    path, held = name.free_path(folder), tuple(keys[n] for n in name.places)
                    self._add(Block(path, draws, held, generation))
                    self.faults[path] = None

        index: dict[str, list[Block]] = {}
        # For a point that two series share, the series with more draws comes last, and decides.
        for task in sorted(tasks, key=lambda task: task.draws):
            for alike in self._alike(task.points):
                usable = self._usable(alike[0])
                blocks = [usable[draws] for draws in cover(task.draws, usable, task.draws)]
                index.update(dict.fromkeys(alike, blocks))
        return BlockIndex(index)

    def _last_edit(self, point: SweepPoint, problems: set[str]) -> str | None:
        """What has changed in a point's code, if its last version did any of these problems.

        A *problem* is the half of a point's key that no edit of code or files changes.
        """
        code, own = self.stage.code(point), self.shelf(point).folder
        others = (each for each in own.parent.glob(f"{code.scheme}.*") if each != own)
        for folder in sorted(others, key=lambda folder: -folder.stat().st_mtime_ns):
            for _, earlier in descriptions_in(folder):
                if code.is_a_version_of(earlier):
                    done = (problem_of(key) for block in blocks_in(folder) for key in block.keys)
                    if problems.isdisjoint(done):
                        return None
                    return f"{first_few(code.changes_since(earlier))} changed"
        return None

    def why_again(self, task: Task, index: BlockIndex) -> str | None:
        """Why some of a series' draws, which have been done before, are to be done again."""
        points = self.stage.points([task])
        never_stored = []  # the points that today's code has no block of; an earlier version may
        for keys in self._alike(task.points):
            new = [block.draws for block in index.blocks[keys[0]] if not block.path.exists()]
            for block in reversed(self._stored(keys[0])):
                if any(map(block.overlaps, new)) and (fault := self._fault(block)):
                    return fault
            if new and not any(block.path.exists() for block in self.holding[keys[0]]):
                never_stored += keys
        if not never_stored:
            return None
        return self._last_edit(points[never_stored[-1]], set(map(problem_of, never_stored)))
