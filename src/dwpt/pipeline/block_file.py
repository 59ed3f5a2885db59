"""Write and read blocks. A block is the HDF5 file of one job: some points, over a run of draws.

Each dataset is a table with a row for each draw, named KEY.NUMBER.TABLE.START.STOP. KEY is the
cache key of a point, and TABLE is "columns" or "designs". NUMBER is 0, except in a rate region,
whose one point stands for many demands. Those demands are listed in the dataset KEY.
"""

import contextlib
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from dwpt.errors import InputError
from dwpt.io.hdf5 import DAMAGE, open_hdf5
from dwpt.model.columns import FAILED, Columns, joined_columns
from dwpt.model.design import Design, arrays_of, joined, own_entries
from dwpt.model.solution import Solution
from dwpt.pipeline.block_names import PATTERN, BlockName
from dwpt.user_code.warning_counts import WarningCounts

if TYPE_CHECKING:
    import h5py

TABLE_BYTES = 2**20  # the most in one dataset, which is written and read whole
OPEN_FILES = 32


class Block(NamedTuple):
    """A block's file, with the draws and the keys of the points that it holds or will hold."""

    path: Path
    draws: range
    keys: tuple[str, ...]
    generation: int = 0  # a forced build raises it, and only a point's highest counts
    failed_throughout: bool = False  # every one of its draws failed

    def overlaps(self, draws: range | slice) -> bool:
        """Whether it holds any of these draws."""
        return self.draws.start < draws.stop and draws.start < self.draws.stop


def block_files(folder: Path) -> list[Path]:
    """The files in a folder that are named as blocks are."""
    return [path for path in folder.glob("*.h5") if re.fullmatch(PATTERN, path.stem)]


def blocks_in(folder: Path) -> list[Block]:
    """The blocks of a folder, the oldest first. A file that cannot be opened is passed over."""
    blocks = []
    for path in sorted(block_files(folder), key=lambda path: path.stat().st_mtime_ns):
        with contextlib.suppress(*DAMAGE), open_hdf5(path) as file:
            draws, keys = range(*file.attrs["draws"]), tuple(json.loads(file.attrs["points"]))
            generation = BlockName.parse(path.stem).generation
            failed = bool(file.attrs.get("failed_throughout"))
            blocks.append(Block(path, draws, keys, generation, failed))
    return blocks


class BlockWriter:
    """Writes tables into a new block for these points and draws. Call `finish` at the end."""

    def __init__(self, file: "h5py.File", keys: Iterable[str], draws: range) -> None:
        self.file = file
        self.solves = self.failures = 0
        self.warnings: dict[str, WarningCounts] = defaultdict(WarningCounts)  # by a point's key
        # As bytes they come under the file's checksums, so a damaged block is safe to ask.
        file.attrs.update(points=np.bytes_(json.dumps(list(keys))), draws=[draws.start, draws.stop])

    def _write(self, table: str, draws: slice, columns: Columns) -> None:
        """Store columns for a run of draws. A column may have further axes."""
        row = np.dtype([(name, each.dtype, each.shape[1:]) for name, each in columns.items()])
        count, step = draws.stop - draws.start, max(1, TABLE_BYTES // row.itemsize)
        for first in range(0, count, step):
            rows = np.empty(min(step, count - first), row)
            for name, values in columns.items():
                rows[name] = values[first : first + step]
            start = draws.start + first
            self.file.create_dataset(f"{table}.{start}.{start + len(rows)}", data=rows)

    def write_columns(
        self, key: str, number: int, draws: slice, columns: Columns, warnings: Mapping[str, int]
    ) -> None:
        """Store a point's columns for a run of draws, with the warnings of its custom functions."""
        self._write(f"{key}.{number}.columns", draws, columns)
        failed = columns["status"] == FAILED if "status" in columns else columns["failed"]
        self.solves += len(failed)
        self.failures += int(failed.sum())
        if warnings:
            self.warnings[key].add(warnings)

    def write_design(self, key: str, number: int, draws: slice, design: Design) -> None:
        """Store a point's designs for a run of draws."""
        self._write(f"{key}.{number}.designs", draws, arrays_of(design))
        entries = max(own_entries(design), self.file.attrs.get("design_entries", 0))
        if entries:
            self.file.attrs["design_entries"] = entries

    def write_demands(self, key: str, demands: list[float]) -> None:
        """Store the demands that the point of a rate region stands for."""
        self.file.create_dataset(key, data=demands)

    def finish(self) -> None:
        """Store the count of failed draws, and the warnings."""
        self.file.attrs.update(
            failures=self.failures, failed_throughout=self.failures == self.solves
        )
        if self.warnings:
            counts = {key: each.counts for key, each in self.warnings.items()}
            self.file["warnings"] = np.bytes_(json.dumps(counts))


@dataclass(frozen=True, repr=False)
class BlockIndex:
    """For the key of each of some points, the blocks that hold its draws, in their order."""

    blocks: Mapping[str, Sequence[Block]]

    def paths(self) -> list[Path]:
        """Each block's file, once."""
        return sorted({block.path for blocks in self.blocks.values() for block in blocks})


class _OpenBlock:
    """A block that is open to read, with the runs of draws that each of its tables has."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.closing = contextlib.ExitStack()
        self.file = self.closing.enter_context(open_hdf5(block.path))
        self.runs: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for name in self.file:
            if "." in name:
                table, start, stop = name.rsplit(".", 2)
                self.runs[table].append((int(start), int(stop)))

    def read(self, table: str, start: int, stop: int) -> list[Columns]:
        """The columns of these draws, in as many parts as they were written in."""
        parts = []
        for first, last in sorted(
            run for run in self.runs[table] if start < run[1] and run[0] < stop
        ):
            rows = self.file[f"{table}.{first}.{last}"][max(start - first, 0) : stop - first]
            parts.append({name: np.ascontiguousarray(rows[name]) for name in rows.dtype.names})
        return parts


class BlockReader:
    """Reads any run of a point's draws, from whichever blocks of an index hold it."""

    def __init__(self, index: BlockIndex) -> None:
        self.index = index
        self.open_blocks: dict[Path, _OpenBlock] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for block in self.open_blocks.values():
            block.closing.close()

    def _opened(self, block: Block) -> _OpenBlock:
        if block.path not in self.open_blocks:
            if len(self.open_blocks) == OPEN_FILES:
                self.open_blocks.pop(next(iter(self.open_blocks))).closing.close()
            self.open_blocks[block.path] = _OpenBlock(block)
        return self.open_blocks[block.path]

    def _close_all_but(self, draws: slice) -> None:
        """Close the blocks that hold none of these draws, since each open one takes some MB."""
        for path, opened in list(self.open_blocks.items()):
            if not opened.block.overlaps(draws):
                self.open_blocks.pop(path).closing.close()

    def _parts(self, key: str, number: int, table: str, draws: slice) -> list[Columns]:
        """A point's columns for a run of draws, in as many parts as they were written in."""
        self._close_all_but(draws)
        parts, covered = [], draws.start
        for block in self.index.blocks[key]:
            stop = min(block.draws.stop, draws.stop)
            if covered < stop:
                try:
                    parts += self._opened(block).read(f"{key}.{number}.{table}", covered, stop)
                except DAMAGE as error:
                    raise InputError(
                        f"{block.path} cannot be read; delete it, and run again ({error})"
                    ) from None
                covered = stop
        if sum(len(next(iter(part.values()))) for part in parts) != draws.stop - draws.start:
            raise InputError("a block was replaced during this build; run again")
        return parts

    def columns(self, key: str, number: int, draws: slice) -> Columns:
        """A point's columns for a run of draws."""
        parts = self._parts(key, number, "columns", draws)
        return joined_columns(parts, [len(part["failed"]) for part in parts])

    def solution(self, key: str, number: int, draws: slice) -> Solution:
        """A point's designs for a run of draws, as the scheme gave them, and their columns."""
        designs = [Design(part) for part in self._parts(key, number, "designs", draws)]
        return Solution(self.columns(key, number, draws), joined(designs))

    def demands(self, key: str) -> list[float]:
        """The demands that the point of a rate region stands for."""
        return self._opened(self.index.blocks[key][0]).file[key][()].tolist()

    def _files(self, keys: Iterable[str]) -> Iterator["h5py.File"]:
        """The open file of each block that holds any of these points."""
        for block in dict.fromkeys(block for key in keys for block in self.index.blocks[key]):
            with open_hdf5(block.path) as file:
                yield file

    def design_entries(self) -> int:
        """The most entries that the own variables of any stored design have in one draw."""
        files = self._files(self.index.blocks)
        return max((int(file.attrs.get("design_entries", 0)) for file in files), default=0)

    def warnings(self, keys: Sequence[str]) -> Iterator[dict[str, int]]:
        """The counts of the warnings that custom functions gave at these points, in each block."""
        for file in self._files(keys):
            stored = json.loads(file["warnings"][()]) if "warnings" in file else {}
            yield from (stored[key] for key in keys if key in stored)
