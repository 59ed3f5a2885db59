"""What the rules that store channels, solve, measure, collect and plot need to know.

Each public function takes the build and a rule's wildcards, and returns that rule's job. A job's
attributes are the rule's inputs and params. Their paths are relative to the build's root.
"""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from snakemake.io import ancient

from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.own_source import PACKAGE, package_digest, script_digest
from dwpt.errors import InputError, at, noting
from dwpt.pipeline.block_file import BlockIndex
from dwpt.pipeline.block_job import BlockPlan
from dwpt.pipeline.block_names import BlockName, list_hash
from dwpt.pipeline.build import Build
from dwpt.pipeline.stages import MEASURING, SOLVING, Stage
from dwpt.simulation.point import SweepPoint, sources_of
from dwpt.study.planning.given_channels import GivenChannels
from dwpt.study.planning.plan import Plan
from dwpt.user_code.dependencies.sources import Sources

SHEET = PACKAGE / "plots/dwpt.mplstyle"
MAX_INPUTS = 100  # of one function. Snakemake goes through them anew for each block.


def _as_inputs(paths: Iterable[str]) -> list[str]:
    """The user's files, as inputs of a rule. Keys decide what reruns, and these never do.

    So one that would do harm is left out: Snakemake takes a name with braces for a pattern, and
    fails a job whose input is dated in the future. A file under results/ or figures/ gets its
    absolute path, which no rule of ours makes.
    """
    inputs = []
    for path in map(Path, dict.fromkeys(paths)):
        if "{" not in str(path) and path.stat().st_mtime <= time.time():
            inputs.append(path.absolute() if {"results", "figures"} & set(path.parts) else path)
    return list(map(str, inputs))


def _users_files(functions: Iterable[Sources]) -> list[str]:
    return _as_inputs(path for function in functions for path in function.paths[:MAX_INPUTS])


def _block_files(build: Build, index: BlockIndex) -> list[str]:
    paths = index.paths()
    if build.marker:
        build.marker.mend_future_dates(paths)
    return [str(path.relative_to(build.root)) for path in paths]


@dataclass(frozen=True)
class CopyJob:
    """The job that copies the user's channels."""

    given: GivenChannels
    file: list[str]  # none if the study spells the channels out
    marker: list[str]
    megabytes: int  # of memory


def copy_job(build: Build, key: str) -> CopyJob:
    """The job that makes the copy of this name."""
    for name in build.all_figures():
        if given := build.plan(name).given.get(key):
            file = _as_inputs([str(given.source)] if isinstance(given.source, Path) else [])
            copy = f"results/channels/{key}.h5"
            marker = build.marker_if_outdated(copy, key, copy)
            # Parsing a file of text takes about twelve times its size.
            return CopyJob(given, file, marker, 500 + 12 * given.megabytes)
    raise InputError("a channel file changed during this build; run again")


@dataclass(frozen=True)
class BlockJob:
    """The job that solves or measures a block."""

    plan: BlockPlan
    users_files: list[str]  # the code of the user's functions, and the files listed for them
    channels: list[str]  # the copy of the user's channels, or none if the draws are random
    minutes: int  # its limit on a cluster: ten times its expected cost, and time to compile
    designs: BlockIndex = field(default_factory=lambda: BlockIndex({}))  # that it measures
    solved: list[str] = field(default_factory=list)  # their files


def _figures_and_keys(build: Build, stage: Stage, path: Path) -> tuple[list[str], set[str]]:
    """The figures that a block is for, and the keys of its points."""
    if known := build.stores[stage].by_path.get(path):
        return [name for each, name in build.indexes if each is stage], set(known.keys)
    parsed = BlockName.parse(path.stem)  # this is a cluster's job, which has only the name
    for name in build.all_figures():
        keys = list(stage.points(build.tasks(stage, name)))
        if list_hash(keys) == parsed.figure:
            return [name], {keys[place] for place in parsed.places}
    raise InputError("the study, or its code or files, changed during this build; run again")


def _block_job(build: Build, stage: Stage, folder: str, block: str) -> tuple[BlockJob, list[str]]:
    """The job of a block, and the figures that it is for.

    A finished block may also hold points or draws that the study no longer has. If Snakemake makes
    it again, those are left out.
    """
    path = build.root / stage.folder / folder / f"{block}.h5"
    figures, keys = _figures_and_keys(build, stage, path)
    points: dict[str, SweepPoint] = {}
    options: set[str] = set()
    needed = 0
    for task in (task for name in figures for task in build.tasks(stage, name)):
        if own := {key: each for each in task.points if (key := stage.key(each)) in keys}:
            points |= own
            options.update(task.axis_options)
            needed = max(needed, task.draws)
    named, first = BlockName.parse(block).draws, next(iter(points.values()))
    draws, code = range(named.start, min(named.stop, needed)), stage.code(first)
    if code.folder != folder:
        raise InputError("dwpt's source changed during this build; run again")

    channels = [f"results/channels/{first.channels_copy}.h5"] if first.channels_copy else []
    if path.exists():  # then copying the channels again must not make Snakemake solve it again
        channels = [
            ancient(each) for each in channels if not build.why_outdated(each, Path(each).stem)
        ]
    minutes = 10 + math.ceil(10 * len(draws) * sum(map(stage.seconds, points.values())) / 60)
    plan = BlockPlan(points, draws, code, tuple(sorted(options)))
    return BlockJob(plan, _users_files(code.functions), channels, minutes), figures


def solve_job(build: Build, folder: str, block: str) -> BlockJob:
    """The job that solves a block."""
    job, _ = _block_job(build, SOLVING, folder, block)
    return job


def measure_job(build: Build, folder: str, block: str) -> BlockJob:
    """The job that measures a block. It reads a slow scheme's designs, and runs a quick one."""
    job, figures = _block_job(build, MEASURING, folder, block)
    wanted = {point.design_key for point in job.plan.points.values() if point.keeps_designs}
    draws, found = job.plan.draws, {}
    for name in figures if wanted else ():
        index = build.blocks(SOLVING, name).blocks
        for key in wanted & index.keys():
            if index[key][-1].draws.stop >= draws.stop:  # another figure may need fewer draws
                found[key] = [each for each in index[key] if each.overlaps(draws)]
    designs = BlockIndex(found)
    return replace(job, designs=designs, solved=_block_files(build, designs))


@dataclass(frozen=True)
class CollectJob:
    """The job that joins a figure's blocks."""

    key: str
    plan: Plan
    solved: BlockIndex
    measured: BlockIndex
    solved_files: list[str]
    measured_files: list[str]
    marker: list[str]


def collect_job(build: Build, name: str) -> CollectJob:
    """The job that makes a figure's results. The user is told why any part is done again."""
    if not build.plan(name).tasks:
        raise InputError(f"{name} solves nothing of its own, so it has no results")
    build.say_why_again(name)
    key, results = build.results_key(name), f"results/{name}.h5"
    solved, measured = build.blocks(SOLVING, name), build.blocks(MEASURING, name)
    files = _block_files(build, solved), _block_files(build, measured)
    marker = build.marker_if_outdated(results, key, results)
    return CollectJob(key, build.plan(name), solved, measured, *files, marker)


@dataclass(frozen=True)
class FromResults:
    """A job that reads figures' results."""

    key: str
    results_keys: dict[str, str]  # by the figures' names
    marker: list[str] = field(default_factory=list)
    plans: dict[str, Plan] = field(default_factory=dict)  # of a figure and its panels, to draw
    users_files: list[str] = field(default_factory=list)  # of their curves

    @property
    def results(self) -> list[str]:
        """The files that it reads."""
        return [f"results/{name}.h5" for name in self.results_keys]

    def stamped_at(self, build: Build, stamp: str, outputs: str) -> "FromResults":
        """The same job, with the marker if this stamp of its `outputs`, a pattern, is outdated."""
        return replace(self, marker=build.marker_if_outdated(stamp, self.key, outputs))


def from_results(
    build: Build, names: Iterable[str], rule: str, settings: object, *modules: str
) -> FromResults:
    """The job of a rule that reads these figures' results.

    Its key also covers its other `settings`, its script, and the `modules` that it loads by name.
    """
    keys = {name: build.results_key(name) for name in names}
    code = script_digest(rule, *modules), file_digest(SHEET)
    return FromResults(fingerprint([keys, repr(settings), code]), keys)


def figure_job(build: Build, name: str) -> FromResults:
    """The job that draws a figure. Raises now if a label or a style would stop it later."""
    names = name, *build.plan(name).appearance.panels
    # Drawing needs none of these three, and they must not enter its key.
    plans = {each: replace(build.plan(each), notes=[], tasks=[], given={}) for each in names}
    for each in names:
        build.notes.add(Path(each).name, build.plan(each).notes)
    kinds = sorted({f"dwpt.study.kinds.{plan.appearance.kind}" for plan in plans.values()})
    curves = sources_of(curve.function for plan in plans.values() for curve in plan.curves.values())
    curves_code = [(each.key, package_digest(*each.ours)) for each in curves]
    solved = [each for each in names if build.plan(each).tasks]
    job = from_results(build, solved, "plot_figure", (plans, curves_code), *kinds)
    stamp = f"results/stamps/{name}.json"
    build.stamps_with_notes[stamp, job.key] = Path(name).name

    may_not_draw = [each for each, plan in plans.items() if not plan.appearance.is_plain]
    if may_not_draw and build.why_outdated(stamp, job.key):
        from dwpt.plots.checks import check_drawable  # slow to import

        for each in may_not_draw:
            with at(f"figures.{Path(each).name}"), noting() as notes:
                check_drawable(plans[each].appearance)
            build.notes.add(Path(each).name, notes)
    job = replace(job, plans=plans, users_files=_users_files(curves))
    return job.stamped_at(build, stamp, f"figures/{name}.*")


def eps_job(build: Build, name: str) -> FromResults:
    """The job that draws a figure as EPS."""
    stamp = f"results/stamps/{name}.eps.json"
    return figure_job(build, name).stamped_at(build, stamp, f"figures/{name}.eps")
