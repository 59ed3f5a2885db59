"""Blocks of solved draws on disk: their names, which of them cover a series, and joining them.

A block is results/blocks/SCHEME-KEY+KEY.../START-STOP.h5, with a group for each task's key. The
folder's plan.json holds those tasks.
"""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from dwpt.errors import news
from dwpt.files.atomic import atomic
from dwpt.files.hdf5 import open_hdf5
from dwpt.schemes.scoring import FAILED, QUANTITIES, STATUSES
from dwpt.sources import file_digest, fingerprint
from dwpt.study.results import FORMAT_VERSION, versions

PIECE = 2**17  # draws copied at a time


class Block(NamedTuple):
    folder: str
    draws: range

    @classmethod
    def at(cls, path: Path) -> "Block | None":
        name = re.fullmatch(r"(\d+)-(\d+)\.h5", path.name)
        return cls(path.parent.name, range(int(name[1]), int(name[2]))) if name else None

    @property
    def path(self) -> str:
        return f"results/blocks/{self.folder}/{self.draws.start}-{self.draws.stop}.h5"


def task_keys(folder: str) -> list[str]:
    return folder.rpartition("-")[2].split("+")


def is_current(path: Path, key: str | None = None) -> bool:
    """Whether a stored file is whole, was built from this key, and from its `sources` as they are.

    Those are the user's modules that a scheme loaded only when it ran, which no plan can know.
    """
    try:
        with open_hdf5(path) as file:
            built_from, sources = file.attrs.get("key"), json.loads(file.attrs.get("sources", "[]"))
    except (BlockingIOError, PermissionError):
        raise  # this says nothing about the file
    except OSError:
        return False
    return key in (None, built_from) and all(file_digest(Path(f)) == was for f, was in sources)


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


def _join(group: h5py.Group, series: dict[str, Any], paths: Sequence[Path]) -> tuple[int, set[Any]]:
    """Fill one series' group from its blocks. Returns its failed solves, and its late sources."""
    key, draws = series["task"], series["draws"]
    blocks = {b.draws: p for p in paths if (b := Block.at(p)) and key in task_keys(b.folder)}
    failures, covered, seconds, sources = 0, 0, 0.0, set[Any]()
    for held in cover(draws, blocks, draws):
        stop = min(held.stop, draws)
        with open_hdf5(blocks[held]) as file:
            block = file[key]
            if not covered:
                group.attrs.update(block.attrs, task=key)
                group["parameters"] = block["parameters"][()]
                axes = (
                    [block["x"][()]] if "x" in block else np.array(series["coordinates"], float).T
                )
                group.update(zip(("x", "x2"), axes if len(axes) else [[np.nan]], strict=False))
                shape = (len(group["x"]), draws)
                group.create_dataset("status", shape, np.uint8).attrs["meanings"] = STATUSES
                for name, unit in QUANTITIES.items():
                    group.create_dataset(name, shape, float).attrs["units"] = unit
            for name in ("status", *QUANTITIES):
                for first in range(covered, stop, step := max(1, PIECE // shape[0])):
                    last = min(first + step, stop)
                    values = block[name][:, first - held.start : last - held.start]
                    group[name][:, first:last] = values
                    failures += int((values == FAILED).sum()) if name == "status" else 0
            seconds += block.attrs["seconds"] * (stop - covered) / len(held)
            sources.update(map(tuple, json.loads(file.attrs["sources"])))
        covered = stop
    group.attrs["seconds"] = seconds
    return failures, sources


def collect(
    data: dict[str, Any], look: dict[str, Any], blocks: Sequence[Path], output: Path
) -> None:
    """Write a figure's results, in the format of docs/files.md."""
    sources: set[Any] = set()
    with atomic(output) as partial, h5py.File(partial, "w", locking=False) as file:
        labels = [series["label"] for series in look["series"]]
        for index, (series, label) in enumerate(zip(data["series"], labels, strict=True)):
            group = file.create_group(f"series/{index}")
            failures, late = _join(group, series, blocks)
            group.attrs["label"] = label
            sources |= late
            if failures:
                news.warning(
                    f"Warning: {output.stem}: {failures} solves of {label!r} failed, and are left "
                    f"out of the means; see logs/solve/*{series['task']}*/"
                )
        file.attrs.update(
            data["header"],
            format_version=FORMAT_VERSION,
            key=fingerprint(data),
            look=json.dumps(look),
        )
        file.attrs.update(versions=json.dumps(versions()), sources=json.dumps(sorted(sources)))
