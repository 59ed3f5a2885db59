"""Remember which stored results a forced build (`--forceall` or `--forcerun`) has replaced.

Results are stored in *blocks*: files that each hold a range of channel draws at some points of a
sweep. A block is never overwritten. Instead, a forced build gives its points a higher *generation*,
which is a number in a block's name, and only the blocks of a point's highest generation are used.
A point that was never forced has generation 0.

A user forces a build after a change that no file shows, such as a new toolbox. That makes all of a
point's earlier results suspect, including those from earlier versions of the user's code. So a
generation is recorded for the point's *problem*: the part of its cache key that stays the same when
the code is edited. The records are small files named results/generations/STAGE.NUMBER.HASH.json.
"""

import contextlib
import json
import time
from collections.abc import Iterable
from pathlib import Path

from dwpt.cache.hashes import fingerprint
from dwpt.io.atomic import write
from dwpt.simulation.point import problem_of


def _records(blocks_folder: Path) -> Path:
    """The folder of the records, which lies beside results/blocks/ and results/measures/."""
    return blocks_folder.with_name("generations")


def record_generation(blocks_folder: Path, keys: Iterable[str], generation: int) -> None:
    """Record that the points with these cache keys now have at least this generation.

    `blocks_folder` is results/blocks or results/measures, which have separate generations.
    """
    problems = sorted(set(map(problem_of, keys)))
    if generation and problems:
        name = f"{blocks_folder.name}.{generation}.{fingerprint(problems)}.json"
        record = {"generation": generation, "problems": problems}
        write(_records(blocks_folder) / name, json.dumps(record), durable=False)


def recorded_generations(blocks_folder: Path) -> dict[str, int]:
    """The highest generation of each problem that has ever been forced."""
    highest: dict[str, int] = {}
    for file in _records(blocks_folder).glob(f"{blocks_folder.name}.*.json"):
        with contextlib.suppress(ValueError):  # a damaged record
            record = json.loads(file.read_bytes())
            for problem in record["problems"]:
                highest[problem] = max(highest.get(problem, 0), record["generation"])
    return highest


def new_generation(blocks_folders: Iterable[Path]) -> int:
    """A generation above all earlier ones. It is the time in seconds, unless that is too low."""
    earlier = (each for folder in blocks_folders for each in recorded_generations(folder).values())
    return max(int(time.time()), max(earlier, default=0) + 1)
