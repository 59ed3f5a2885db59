"""Find the stored blocks that no build would use any more, for `dwpt prune`.

A *block* is the file of results that one job writes. It is superseded if the code or the files that
made it have changed, or if a forced build has replaced it.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from dwpt.pipeline.block_code import BlockCode, descriptions_in
from dwpt.pipeline.block_file import Block, block_files, blocks_in
from dwpt.pipeline.generations import recorded_generations
from dwpt.pipeline.stages import MEASURING, SOLVING
from dwpt.pipeline.stamps import failure_list
from dwpt.simulation.point import problem_of


def _has_changed(directory: Path, code: BlockCode) -> bool:
    """Whether code has changed. If the directory of its build is gone, we cannot tell."""
    if not directory.is_dir():
        return False
    with contextlib.chdir(directory):
        return code.has_changed()


def _is_superseded(folder: Path) -> bool:
    """Whether the code or the files of every study that wrote to a folder have changed."""
    if "." not in folder.name:  # it has no key, so it is from an earlier dwpt
        return True
    described = list(descriptions_in(folder))
    return bool(described) and all(_has_changed(*each) for each in described)


def _retired(blocks: list[Block], generations: dict[str, int]) -> Iterator[Path]:
    """The blocks in which every point has since been forced, and so has a higher generation."""
    for block in blocks:
        if all(block.generation < generations.get(problem_of(key), 0) for key in block.keys):
            yield block.path


def superseded(root: Path) -> tuple[list[Path], list[Path]]:
    """The superseded blocks of the build in `root`, and the small files that only describe them."""
    blocks: list[Path] = []
    descriptions: list[Path] = []
    for stage in (SOLVING, MEASURING):
        generations = recorded_generations(root / stage.folder)
        for folder in sorted(root.glob(f"{stage.folder}/*/")):
            if _is_superseded(folder):
                blocks += block_files(folder)
                descriptions += folder.glob("sources.*.json")
            else:
                blocks += _retired(blocks_in(folder), generations)
    descriptions += filter(Path.exists, (failure_list(root, block) for block in blocks))
    return blocks, descriptions
