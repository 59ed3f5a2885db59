"""The file name of a block, which is the file of results that one job writes.

A job on a cluster finds its work from this name alone. In 0-500.4f2a9c1d07be.0-9+18-27.h5,

- 0-500 is the range of channel draws,
- 4f2a9c1d07be is a hash of a figure's list of points, and
- 0-9+18-27 are the spans of positions in that list that the block holds.

Two further parts may follow. A part such as g1767160800 is the block's *generation*, which a forced
build raises (see generations.py). A plain number distinguishes a block that had to be made again.
"""

import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from dwpt.cache.hashes import fingerprint

PATTERN = r"\d+-\d+\.[0-9a-f]+\.[\d+-]+(\.g\d+)?(\.\d+)?"  # of a name without its .h5
MAX_SPANS = 12  # in one name


class BlockName(NamedTuple):
    """The parts of a block's name."""

    draws: range
    figure: str
    spans: list[range]
    generation: int = 0

    @classmethod
    def parse(cls, text: str) -> "BlockName":
        """The parts of a name."""
        draws, figure, spans, *others = text.split(".")
        ranges = [range(*map(int, each.split("-"))) for each in (draws, *spans.split("+"))]
        generation = next((int(each[1:]) for each in others if each.startswith("g")), 0)
        return cls(ranges[0], figure, ranges[1:], generation)

    @property
    def places(self) -> list[int]:
        """The positions of its points in the figure's list."""
        return list(itertools.chain(*self.spans))

    def free_path(self, folder: Path) -> Path:
        """Its path in a folder, where no file is yet."""
        draws, *spans = (f"{each.start}-{each.stop}" for each in (self.draws, *self.spans))
        stem = f"{draws}.{self.figure}.{'+'.join(spans)}"
        if self.generation:
            stem += f".g{self.generation}"
        path, attempt = folder / f"{stem}.h5", 1
        while path.exists():
            attempt += 1
            path = folder / f"{stem}.{attempt}.h5"
        return path


def list_hash(keys: Iterable[str]) -> str:
    """The hash of a figure's list of points, as it appears in a block's name."""
    return fingerprint(list(keys))[:12]


def names_for(draws: range, figure: str, places: Iterable[int], generation: int) -> list[BlockName]:
    """The names of the fewest blocks that hold these draws at these positions in a figure."""
    spans: list[range] = []
    for place in sorted(places):
        if spans and spans[-1].stop == place:
            spans[-1] = range(spans[-1].start, place + 1)
        else:
            spans.append(range(place, place + 1))
    return [
        BlockName(draws, figure, spans[first : first + MAX_SPANS], generation)
        for first in range(0, len(spans), MAX_SPANS)
    ]
