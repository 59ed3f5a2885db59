"""Look up the blocks that hold the results of a sweep's points, and say which can be used.

A *point* is one series of a figure at one value of its axis. A *block* is the HDF5 file that one
job writes, with the results for a range of channel draws at some points. Its path is, for example,

    results/blocks/zf.5d41402abc4b2a76/0-500.4f2a9c1d07be.0-9.h5

The folder's name has the scheme, and a hash of the code and the files that made the block. Inside
the block, each point is identified by its *cache key*, a hash of its parameters and its code. So a
point is found again whichever figure it was first solved for. Blocks are never overwritten, so
going back to an earlier config or an earlier version of the code solves nothing.

A forced build gives its points a higher *generation* (see generations.py), and only the blocks of a
point's highest generation are used. This module only reads; block_planning.py plans new blocks.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from dwpt.pipeline.block_file import Block, blocks_in
from dwpt.pipeline.generations import recorded_generations
from dwpt.pipeline.stages import Stage
from dwpt.pipeline.stamps import why_outdated
from dwpt.simulation.point import SweepPoint, problem_of


class Location(NamedTuple):
    """The folder of a point's blocks, and the generation that a block must have to be used."""

    folder: Path
    generation: int


class BlockStore:
    """The blocks of one stage (solving or measuring): those on disk, and those planned so far.

    `root` is the folder that holds results/. In a forced build, `forced_generation` is higher than
    that of any stored block, so none of those is used. The store of the measuring stage is also
    given the store of the `designs` that it measures, since new designs must be measured again.
    """

    def __init__(
        self,
        stage: Stage,
        root: Path,
        forced_generation: int = 0,
        designs: "BlockStore | None" = None,
    ) -> None:
        self.stage = stage
        self.folder = root / stage.folder  # results/blocks or results/measures
        self.forced_generation = forced_generation
        self.designs = designs
        self.by_path: dict[Path, Block] = {}
        self.locations: dict[str, Location] = {}  # of the points looked up so far, by cache key
        self._by_key: dict[str, list[Block]] = defaultdict(list)  # the oldest block comes first
        self._folders_read: dict[str, Path] = {}  # by name
        self._why_unusable: dict[Path, str | None] = {}  # None for a block that can be used

    @functools.cached_property
    def _recorded_generations(self) -> dict[str, int]:
        return recorded_generations(self.folder)

    def _add(self, block: Block) -> None:
        self.by_path[block.path] = block
        for key in block.keys:
            self._by_key[key].append(block)

    def _read_folder(self, name: str) -> Path:
        """Add the blocks in one folder to the store, if not yet done. Returns its path."""
        if name not in self._folders_read:
            self._folders_read[name] = self.folder / name
            for block in blocks_in(self.folder / name):
                self._add(block)
        return self._folders_read[name]

    def location(self, point: SweepPoint) -> Location:
        """Where a point's blocks are. The folders of other versions of the code are not read."""
        key = self.stage.key(point)
        if key not in self.locations:
            folder = self._read_folder(self.stage.code(point).folder)
            generations = [block.generation for block in self._by_key[key]]
            generations.append(self._recorded_generations.get(problem_of(key), 0))
            if self.designs and self.designs.stage.takes(point):
                generations.append(self.designs.location(point).generation)
            self.locations[key] = Location(folder, max(self.forced_generation, *generations))
        return self.locations[key]

    def all_blocks(self, point: SweepPoint) -> list[Block]:
        """The blocks that hold a point, of any generation, with the oldest first."""
        self.location(point)  # this reads the point's folder
        return self._by_key[self.stage.key(point)]

    def current_blocks(self, point: SweepPoint) -> list[Block]:
        """The blocks of a point's highest generation, whether or not they can be used."""
        generation = self.location(point).generation
        return [block for block in self.all_blocks(point) if block.generation == generation]

    def usable_blocks(self, point: SweepPoint) -> dict[range, Block]:
        """The blocks from which a point's results can be read, by their range of draws.

        If two blocks have the same range, one with some successful draws is preferred. Otherwise
        the older one is taken, since a newer input would make Snakemake collect the results again.
        """
        usable: dict[range, Block] = {}
        for block in sorted(self.current_blocks(point), key=lambda block: block.failed_throughout):
            if not self.why_unusable(block):
                usable.setdefault(block.draws, block)
        return usable

    def why_unusable(self, block: Block) -> str | None:
        """Why a block cannot be used, such as that it is damaged, or None if it can be used."""
        if block.path not in self._why_unusable:
            self._why_unusable[block.path] = why_outdated(block.path, key=None)
        return self._why_unusable[block.path]

    def mark_unusable(self, block: Block, reason: str) -> None:
        """Do not use a block in this build. Its file is left as it is."""
        self._why_unusable[block.path] = reason

    def add_planned(self, block: Block) -> None:
        """Add a block that a job of this build will write, so that no other job repeats it."""
        self._add(block)
        self._why_unusable[block.path] = None

    def grouped_by_blocks(self, points: Iterable[SweepPoint]) -> list[list[SweepPoint]]:
        """The distinct points, in groups that have the same location and the same blocks.

        A series can have thousands of points but has few groups, and a question about blocks
        needs to be asked for only one point of each group.
        """
        groups = defaultdict(list)
        for point in {self.stage.key(point): point for point in points}.values():
            paths = (block.path for block in self.all_blocks(point))
            groups[self.location(point), *paths].append(point)
        return list(groups.values())
