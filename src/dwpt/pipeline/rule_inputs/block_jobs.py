"""The inputs and params of the rules `solve_block` and `measure_block`.

Each job of these rules writes one *block*: a file with the results for a range of channel draws at
some *points*, where a point is one series at one value of a figure's axis. The functions here work
back from the block's path to the job's work. The path has the rules' two wildcards:

    results/blocks/zf.5d41402abc4b2a76/0-500.4f2a9c1d07be.0-9.h5
                   |----- folder ----| |------- block ------|

`folder` is the scheme's name and a hash of the code. `block` has the range of draws, a hash of a
figure's list of points, and the positions of the block's points in that list. A point is identified
by its *cache key*, which is a hash of everything that its results depend on.
"""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

from snakemake.io import ancient

from dwpt.errors import InputError
from dwpt.pipeline.block_file import BlockIndex
from dwpt.pipeline.block_job import BlockPlan
from dwpt.pipeline.block_names import BlockName, list_hash
from dwpt.pipeline.build import Build
from dwpt.pipeline.rule_inputs.user_files import files_of
from dwpt.pipeline.stages import MEASURING, SOLVING, Stage
from dwpt.simulation.point import SweepPoint


@dataclass(frozen=True)
class BlockJob:
    """The job that solves or measures one block."""

    plan: BlockPlan  # the points and the draws to work on
    figures: list[str]  # the names of the figures that may need the block
    users_files: list[str]  # the code of the user's functions, and the files listed for them
    channels: list[str]  # the stored copy of the user's channels; empty if the draws are random
    minutes: int  # the time limit on a cluster
    # Only a measuring job has these two: the solved blocks whose designs it reads, and their paths.
    designs: BlockIndex = field(default_factory=lambda: BlockIndex({}))
    solved: list[str] = field(default_factory=list)


def block_paths(build: Build, blocks: BlockIndex) -> list[str]:
    """The paths of some blocks, as the inputs of a rule."""
    return [str(path.relative_to(build.root)) for path in blocks.paths()]


def _figures_and_keys(build: Build, stage: Stage, path: Path) -> tuple[list[str], set[str]]:
    """The figures that may need the block at `path`, and the cache keys of the block's points."""
    if block := build.stores[stage].by_path.get(path):
        return build.figures_with_blocks(stage), set(block.keys)
    # A job on a cluster runs in a new process, which has planned no blocks. It searches for the
    # figure whose list of points has the hash that is in the block's name.
    block_name = BlockName.parse(path.stem)
    for figure in build.all_figures():
        keys = list(stage.points(build.tasks(stage, figure)))
        if list_hash(keys) == block_name.figure:
            return [figure], {keys[position] for position in block_name.places}
    raise InputError("the study, or its code or files, changed during this build; run again")


def _block_plan(
    build: Build, stage: Stage, figures: list[str], keys: set[str], draws: range
) -> BlockPlan:
    """The work of a block that has the points with these cache `keys`, and these `draws`.

    A stored block may also hold points or draws that the figures no longer need. Those are left
    out, in case Snakemake makes that block again.
    """
    points: dict[str, SweepPoint] = {}
    axis_options: set[str] = set()  # the options of the scheme that a figure's axis sets
    draws_needed = 0
    for figure in figures:
        for task in build.tasks(stage, figure):  # a task is the plan of one series
            in_block = {stage.key(each): each for each in task.points if stage.key(each) in keys}
            if in_block:
                points |= in_block
                axis_options.update(task.axis_options)
                draws_needed = max(draws_needed, task.draws)
    code = stage.code(next(iter(points.values())))  # it is the same for all points of a block
    draws = range(draws.start, min(draws.stop, draws_needed))
    return BlockPlan(points, draws, code, tuple(sorted(axis_options)))


def _channels_input(build: Build, plan: BlockPlan, block_exists: bool) -> list[str]:
    """The stored copy of the user's channels, as an input. It is empty for random channels."""
    copy_key = next(iter(plan.points.values())).channels_copy
    if copy_key is None:
        return []
    copy = f"results/channels/{copy_key}.h5"
    if not block_exists:
        return [copy]
    # The block is finished. If the copy is lost or newer, Snakemake must not solve the block again.
    return [] if build.why_outdated(copy, copy_key) else [ancient(copy)]


def _block_job(build: Build, stage: Stage, folder: str, block: str) -> BlockJob:
    """The parts of a block's job that solving and measuring have in common."""
    path = build.root / stage.folder / folder / f"{block}.h5"
    figures, keys = _figures_and_keys(build, stage, path)
    plan = _block_plan(build, stage, figures, keys, BlockName.parse(block).draws)
    if plan.code.folder != folder:
        raise InputError("dwpt's source changed during this build; run again")
    expected_seconds = len(plan.draws) * sum(map(stage.seconds, plan.points.values()))
    return BlockJob(
        plan,
        figures,
        users_files=files_of(plan.code.functions),
        channels=_channels_input(build, plan, path.exists()),
        # Ten times the expected time, and ten more minutes to start up and compile.
        minutes=math.ceil(10 * expected_seconds / 60) + 10,
    )


def solve_job(build: Build, folder: str, block: str) -> BlockJob:
    """The job that writes results/blocks/FOLDER/BLOCK.h5."""
    return _block_job(build, SOLVING, folder, block)


def _stored_designs(build: Build, job: BlockJob) -> BlockIndex:
    """The solved blocks that hold the designs for a measuring job's points and draws.

    Only slow schemes store their designs (`keeps_designs`). The job runs a fast scheme itself.
    """
    wanted = {SOLVING.key(point) for point in job.plan.points.values() if point.keeps_designs}
    draws, found = job.plan.draws, {}
    for figure in job.figures if wanted else ():
        solved = build.blocks(SOLVING, figure).blocks  # by cache key, in the order of their draws
        for key in wanted & solved.keys():
            has_all_draws = solved[key][-1].draws.stop >= draws.stop  # a figure may need fewer
            if has_all_draws:
                found[key] = [block for block in solved[key] if block.overlaps(draws)]
    return BlockIndex(found)


def measure_job(build: Build, folder: str, block: str) -> BlockJob:
    """The job that writes results/measures/FOLDER/BLOCK.h5."""
    job = _block_job(build, MEASURING, folder, block)
    designs = _stored_designs(build, job)
    return replace(job, designs=designs, solved=block_paths(build, designs))
