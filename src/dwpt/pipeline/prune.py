"""Find the blocks under results/ that no build would use any more."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from dwpt.pipeline.block_code import BlockCode, descriptions_in
from dwpt.pipeline.block_file import Block, block_files, blocks_in
from dwpt.pipeline.stages import MEASURING, SOLVING
from dwpt.pipeline.stamps import failure_list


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


def _unused(blocks: list[Block]) -> Iterator[Path]:
    """Those of a folder's blocks whose every point has been solved in a later generation."""
    newest: dict[str, int] = defaultdict(int)
    for block in blocks:
        for key in block.keys:
            newest[key] = max(newest[key], block.generation)
    for block in blocks:
        if all(block.generation < newest[key] for key in block.keys):
            yield block.path


def superseded(root: Path) -> tuple[list[Path], list[Path]]:
    """The superseded blocks of the build in `root`, and the small files that only describe them."""
    blocks: list[Path] = []
    descriptions: list[Path] = []
    for stage in (SOLVING, MEASURING):
        for folder in sorted(root.glob(f"{stage.folder}/*/")):
            if _is_superseded(folder):
                blocks += block_files(folder)
                descriptions += folder.glob("sources.*.json")
            else:
                blocks += _unused(blocks_in(folder))
    descriptions += filter(Path.exists, (failure_list(root, block) for block in blocks))
    return blocks, descriptions
