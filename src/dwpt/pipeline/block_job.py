"""What a job that solves or measures a block is told, and the points that it then works on."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dwpt.io.hdf5 import open_hdf5
from dwpt.pipeline.block_code import BlockCode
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
    """An ordinary point, with the key and the number under which a block stores it."""

    key: str
    number: int
    point: SweepPoint


def entries_of(key: str, point: SweepPoint, demands: list[float]) -> list[Entry]:
    """A point's entries: itself, or in a rate region one at each of the PU's `demands`."""
    if not point.demand_step:
        return [Entry(key, 0, point)]
    return [Entry(key, number, point.at_demand(each)) for number, each in enumerate(demands)]


@contextlib.contextmanager
def given_channels(copies: Sequence[str]) -> Iterator[Given | None]:
    """The links in a job's copy of the user's channels, or None if `copies` is empty."""
    if not copies:
        yield None
        return
    with open_hdf5(Path(copies[0])) as copy:
        yield copy
