"""The plan of a job that makes one block, which is a file of results for some points and draws."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dwpt.io.hdf5 import open_hdf5
from dwpt.pipeline.block_code import BlockCode
from dwpt.pipeline.block_file import BlockWriter
from dwpt.simulation.chunk import Given
from dwpt.simulation.point import SweepPoint


@dataclass(frozen=True, repr=False)
class BlockPlan:
    """A block's points by their keys, and its draws. All have one code, and one source of draws."""

    points: dict[str, SweepPoint]
    draws: range
    code: BlockCode
    axis_options: tuple[str, ...] = ()  # the scheme's options that an axis sets


class Entry(NamedTuple):
    """An ordinary point, with the cache key and the number under which a block stores it."""

    key: str
    number: int
    point: SweepPoint


def entries_of(
    points: Mapping[str, SweepPoint],
    demands_of: Callable[[SweepPoint], list[float]],
    block: BlockWriter,
) -> list[Entry]:
    """The entries of a job's points, which are given by their cache keys.

    A point is usually one entry, with the number 0. The point of a rate region has one entry for
    each of the PU's demands, and those demands are written to the block.
    """
    entries = []
    for key, point in points.items():
        if point.demand_step:
            block.write_demands(key, demands := demands_of(point))
            entries += [Entry(key, n, point.at_demand(each)) for n, each in enumerate(demands)]
        else:
            entries.append(Entry(key, 0, point))
    return entries


@contextlib.contextmanager
def given_channels(copies: Sequence[str]) -> Iterator[Given | None]:
    """The links in a job's copy of the user's channels, or None if `copies` is empty."""
    if not copies:
        yield None
        return
    with open_hdf5(Path(copies[0])) as copy:
        yield copy
