"""What the rules that solve, measure, collect and plot need to know. Nothing here writes a file.

workflow/rules/common.smk calls these with the build and a rule's wildcards. Each path that they
return is relative to the build's root.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.sources import PACKAGE, script_digest
from dwpt.errors import InputError, at, noting
from dwpt.pipeline.block_file import BlockIndex
from dwpt.pipeline.block_job import BlockPlan
from dwpt.pipeline.blocks import MEASURING, SOLVING, BlockName, Stage, list_hash
from dwpt.pipeline.build import Build
from dwpt.study.planning.given_channels import GivenChannels
from dwpt.study.planning.plan import Plan
from dwpt.study.simulation.point import SweepPoint

SHEET = PACKAGE / "plots/dwpt.mplstyle"


def channels_to_store(build: Build, copy: str) -> GivenChannels:
    """The user's channels whose copy has this name."""
    for name in build.all_figures():
        if given := build.plan(name).given.get(copy):
            return given
    raise InputError("a channel file changed during this build; run again")


def _users_of(build: Build, stage: Stage, folder: str, block: str) -> tuple[list[str], set[str]]:
    """The figures that a block is for, and the keys of its points."""
    path = build.root / stage.folder / folder / f"{block}.h5"
    if known := build.stores[stage].by_path.get(path):
        return [name for each, name in build.indexes if each is stage], set(known.keys)
    parsed = BlockName.parse(block)  # this is a cluster's job, which has only the name
    for name in build.all_figures():
        keys = list(stage.points(build.tasks(stage, name)))
        if list_hash(keys) == parsed.figure:
            return [name], {keys[place] for place in itertools.chain(*parsed.spans)}
    raise InputError("the study changed during this build; run again")


def block_plan(build: Build, stage: Stage, folder: str, block: str) -> BlockPlan:
    """The points and the draws of a block.

    A finished block may also hold points or draws that the study no longer has. If Snakemake is
    forced to make it again, those are left out.
    """
    figures, keys = _users_of(build, stage, folder, block)
    points: dict[str, SweepPoint] = {}
    options: set[str] = set()
    needed = 0
    for task in (task for name in figures for task in build.tasks(stage, name)):
        if own := {key: each for each in task.points if (key := stage.key(each)) in keys}:
            points |= own
            options.update(task.axis_options)
            needed = max(needed, task.draws)
    draws = BlockName.parse(block).draws
    return BlockPlan(points, range(draws.start, min(draws.stop, needed)), tuple(sorted(options)))


def channel_copies(plan: BlockPlan) -> list[str]:
    """The copy of the user's channels that a block reads, or none if its draws are random."""
    copy = next(iter(plan.points.values())).channels_copy
    return [f"results/channels/{copy}.h5"] if copy else []


def stored_designs(build: Build, folder: str, block: str) -> BlockIndex:
    """The solved blocks that a block of measures reads. A quick scheme's points need none."""
    plan = block_plan(build, MEASURING, folder, block)
    figures, _ = _users_of(build, MEASURING, folder, block)
    wanted = {point.design_key for point in plan.points.values() if point.keeps_designs}
    found = {}
    for name in figures if wanted else ():
        index = build.blocks(SOLVING, name).blocks
        for key in wanted & index.keys():
            if index[key][-1].draws.stop >= plan.draws.stop:
                found[key] = [
                    each
                    for each in index[key]
                    if plan.draws.start < each.draws.stop and each.draws.start < plan.draws.stop
                ]
    return BlockIndex(found)


def minutes(stage: Stage, plan: BlockPlan) -> int:
    """A block's time limit on a cluster: ten times its expected cost, and time to compile."""
    seconds = len(plan.draws) * sum(map(stage.seconds, plan.points.values()))
    return 10 + math.ceil(10 * seconds / 60)


def figure_to_collect(build: Build, name: str) -> Plan:
    """The plan of a figure that has results. The user is told why any part of it is done again."""
    if not build.plan(name).tasks:
        raise InputError(f"{name} solves nothing of its own, so it has no results")
    build.announce(name)
    return build.plan(name)


@dataclass(frozen=True)
class FromResults:
    """A job that reads figures' results: its own key, and theirs by the figures' names."""

    key: str
    results_keys: dict[str, str]

    @property
    def results(self) -> list[str]:
        """The files that it reads."""
        return [f"results/{name}.h5" for name in self.results_keys]


def from_results(
    build: Build, names: Iterable[str], rule: str, settings: object, *modules: str
) -> FromResults:
    """The job of a rule that reads these figures' results.

    Its key also covers its other `settings`, its script, and the `modules` that it loads by name.
    """
    keys = {name: build.results_key(name) for name in names}
    code = script_digest(rule, *modules), file_digest(SHEET)
    return FromResults(fingerprint([keys, repr(settings), code]), keys)


def plans_to_draw(build: Build, name: str) -> dict[str, Plan]:
    """The plan of a figure, and of each of its panels, by name and without what they solve."""
    names = name, *build.plan(name).look.panels
    return {each: replace(build.plan(each), notes=[], tasks=[], given={}) for each in names}


def figure_job(build: Build, name: str) -> FromResults:
    """The job that draws a figure. Raises now if a label or a style would stop it later."""
    plans = plans_to_draw(build, name)
    for each in plans:
        build.results_key(each)  # for its notes, even if it has no results
    kinds = sorted({f"dwpt.study.kinds.{plan.look.kind}" for plan in plans.values()})
    solved = [each for each in plans if build.plan(each).tasks]
    job = from_results(build, solved, "plot_figure", plans, *kinds)

    may_not_draw = [each for each, plan in plans.items() if not plan.look.is_plain]
    if may_not_draw and build.why_outdated(stamp_of(name, "pdf"), job.key):
        from dwpt.plots.checks import check_drawable  # slow to import

        for each in may_not_draw:
            with at(f"figures.{Path(each).name}"), noting() as notes:
                check_drawable(plans[each].look)
            for note in notes:
                build.tell(f"Note: {Path(each).name}: {note}.")
    return job


def stamp_of(name: str, ending: str) -> str:
    """The stamp of a figure's EPS, of its LaTeX table, or for "pdf" of all its other files."""
    return (
        f"results/stamps/{name}.json" if ending == "pdf" else f"results/stamps/{name}.{ending}.json"
    )


def outdated_siblings(build: Build, name: str, key: str, ending: str) -> list[str]:
    """The other formats of a figure that an earlier build made, if they too are out of date.

    They are built along with the format that has this `ending`, so that no file keeps old numbers
    beside a new one.
    """

    def is_outdated(each: str) -> bool:
        return bool(build.why_outdated(stamp_of(name, each), key))

    def was_built(each: str) -> bool:
        files = f"figures/{name}.{each}", stamp_of(name, each)
        return all((build.root / file).exists() for file in files)

    others = [each for each in ("pdf", "eps", "tex") if each != ending and was_built(each)]
    if not others or not is_outdated(ending):
        return []
    return [f"figures/{name}.{each}" for each in others if is_outdated(each)]
