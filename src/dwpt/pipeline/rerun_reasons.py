"""Explain to the user why a build repeats work that an earlier build has done.

The result is a line such as "Solving 'Mine' again: weights.mat changed." Work that is simply new,
such as more draws or a new series, gets no line. Nothing here affects what the build does.

A *point* is one series at one value of a figure's axis. A *block* is the file that one job writes,
with the results for a range of channel draws at some points. Each version of a scheme's code has
its own folder of blocks, and that folder has a description of the code (see block_code.py).
"""

from dwpt.errors import first_few
from dwpt.pipeline.block_code import descriptions_in
from dwpt.pipeline.block_file import BlockIndex, blocks_in
from dwpt.pipeline.block_store import BlockStore
from dwpt.pipeline.build import Build
from dwpt.pipeline.stages import MEASURING, SOLVING, Stage
from dwpt.simulation.point import SweepPoint, problem_of
from dwpt.study.planning.plan import Task


def _why_not_reused(store: BlockStore, point: SweepPoint, new_draws: list[range]) -> str | None:
    """Why a point's stored blocks are not used for these draws, if any block holds some of them."""
    for block in reversed(store.all_blocks(point)):  # the newest first
        if not block.path.exists() or not any(map(block.overlaps, new_draws)):
            continue
        if block not in store.current_blocks(point):
            # A user who is forcing this very build needs no explanation.
            return None if store.forced_generation else "a forced build has retired its results"
        if reason := store.why_unusable(block):
            return reason
    return None


def _last_edit(store: BlockStore, points: list[SweepPoint]) -> str | None:
    """What has changed in the code of these points, if its previous version did any of them."""
    code, current_folder = store.stage.code(points[-1]), store.location(points[-1]).folder
    # A point's cache key changes with the code, but its first half, the problem, does not.
    problems = {problem_of(store.stage.key(point)) for point in points}
    other_folders = set(store.folder.glob(f"{code.scheme}.*")) - {current_folder}
    for folder in sorted(other_folders, key=lambda each: each.stat().st_mtime_ns, reverse=True):
        for _, earlier_code in descriptions_in(folder):
            if code.is_a_version_of(earlier_code):
                done = (problem_of(key) for block in blocks_in(folder) for key in block.keys)
                if problems.isdisjoint(done):
                    return None
                return f"{first_few(code.changes_since(earlier_code))} changed"
    return None


def _why_repeated(store: BlockStore, task: Task, planned: BlockIndex) -> str | None:
    """Why some of the `planned` blocks of one series repeat earlier work, or None if none does."""
    never_stored = []  # the points for which the current code has no block at all
    for group in store.grouped_by_blocks(task.points):
        blocks = planned.blocks[store.stage.key(group[0])]
        new_draws = [block.draws for block in blocks if not block.path.exists()]
        if reason := _why_not_reused(store, group[0], new_draws):
            return reason
        if not any(block.path.exists() for block in store.all_blocks(group[0])):
            never_stored += group
    return _last_edit(store, never_stored) if never_stored else None


def rerun_reasons(build: Build, name: str) -> list[str]:
    """A line for each part of a figure's results that is made again. Ask before any job runs."""
    why_outdated = build.why_outdated(f"results/{name}.h5", build.results_key(name))
    if why_outdated is None:
        return []

    def why_repeated(stage: Stage, task: Task) -> str | None:
        part = stage.part_of(task)  # the points of the series that pass through this stage
        if part is None:
            return None
        return _why_repeated(build.stores[stage], part, build.blocks(stage, name))

    lines = []
    if why_outdated.endswith(" is damaged"):
        lines.append(f"Collecting {name} again: {why_outdated}.")
    plan = build.plan(name)
    for series, task in zip(plan.appearance.series, plan.tasks, strict=True):
        if reason := why_repeated(SOLVING, task):
            lines.append(f"Solving {series['label']!r} again: {reason}.")
        elif reason := why_repeated(MEASURING, task):
            lines.append(f"Measuring {name} again: {reason}.")
    return list(dict.fromkeys(lines))
