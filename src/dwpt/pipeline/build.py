"""The state of one build: the plans of the study's figures, and which outputs are current.

The functions in rule_inputs/ ask a `Build` for what Snakemake's rules need. It works out each
answer when it is first asked, and remembers it. It only reads files, and runs none of the user's
code.

A figure has a `Task` for each series (curve), with a *point* for each value of its axis. Its
results are made in two stages: SOLVING runs the schemes, and MEASURING scores their designs. Each
job of a stage writes one *block*: a file with the results for a range of channel draws, at some
points. A last job collects the figure's blocks into results/NAME.h5.

A *cache key* is a hash of everything that an output depends on. Each output has a *stamp*, which
records the cache key that the output was made with. The output is current if the two keys agree.
"""

import contextlib
import functools
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dwpt.cache.hashes import fingerprint
from dwpt.cache.own_source import script_digest
from dwpt.claims import methods, readings
from dwpt.errors import InputError, unknown
from dwpt.pipeline.block_file import BlockIndex
from dwpt.pipeline.block_planning import plan_blocks, retry_failed_series
from dwpt.pipeline.block_store import BlockStore
from dwpt.pipeline.generations import new_generation
from dwpt.pipeline.stages import MEASURING, SOLVING, Stage
from dwpt.pipeline.stamps import why_outdated
from dwpt.study.config.loading import Study
from dwpt.study.kinds import Plot
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.listed_files import requests_for_files
from dwpt.study.planning.plan import Plan, Task
from dwpt.user_code.dependencies.sources import find_sources


def _block_stores(root: Path, forced_rules: Collection[str]) -> dict[Stage, BlockStore]:
    """The store of each stage's blocks.

    A forced stage gets a new *generation*: a number that none of the stored blocks has, so that
    they are all computed again. Forcing the solving stage forces the measuring stage too.
    """
    folders = root / SOLVING.folder, root / MEASURING.folder
    generation = new_generation(folders) if forced_rules else 0
    solving = BlockStore(SOLVING, root, generation if "solve_block" in forced_rules else 0)
    return {SOLVING: solving, MEASURING: BlockStore(MEASURING, root, generation, designs=solving)}


def _stored_contents(task: Task) -> dict[str, object]:
    """Plain values that decide what the results file holds for one series."""
    return {
        "points": [point.key for point in task.points],  # all that decides each draw's numbers
        "draws": task.draws,
        "axis values": task.coordinates,
        "options": task.scheme.options,
        # These two only add columns, so the keys of the points leave them out.
        "relays": [point.settings.relays for point in task.points],
        "reported numbers": task.points[0].reported,  # the same at every point
    }


class Build:
    """The plans of a study (a loaded config), compared with the files under `root`.

    `root` is the folder that holds results/ and figures/. `forced_rules` has "solve_block" or
    "measure_block" if the user has asked Snakemake to rerun that rule. On a cluster, each job reads
    the Snakefile again to find its own work, and its `Build` has `is_cluster_job` set.
    """

    def __init__(
        self,
        study: Study,
        root: Path,
        forced_rules: Collection[str] = (),
        is_cluster_job: bool = False,
    ) -> None:
        # With `find_sources` set, planning also hashes the user's code and files for cache keys.
        self.study = replace(study, find_sources=functools.cache(find_sources))
        self.root = root
        self.is_cluster_job = is_cluster_job
        self.stores = _block_stores(root, forced_rules)
        # The names of the figures that have results of their own, and of those built by default.
        figures = study.figures.items()
        self.plots = [name for name, each in figures if isinstance(each, Plot) and each.solved]
        self.defaults = [name for name, each in figures if each.default]
        self._plans: dict[str, Plan] = {}
        self._blocks: dict[tuple[Stage, str], BlockIndex] = {}
        self._results_keys: dict[str, str] = {}
        self._why_outdated = functools.cache(why_outdated)

    @functools.cached_property
    def variations(self) -> dict[str, dict[str, Any]]:
        """The variations of figures that the reports on the paper need, with their changed config.

        For example, "readings/variance_2/fig4" is Fig. 4 under another reading of the paper's
        set-up. Each method of this class accepts such a name in place of a figure's name.
        """
        changes = readings.variations(self.study) | methods.variations(self.study)
        return {name: each for name, each in changes.items() if Path(name).name in self.plots}

    def _new_plan(self, name: str) -> Plan:
        study = self.study.varied(**self.variations[name]) if "/" in name else self.study
        return plan_figure(study, Path(name).name, self.root / "results/channels")

    def _check_files_are_stated(self, plan: Plan) -> None:
        """Raise if one of the user's functions needs the config key `files`, and lacks it.

        The message covers the study's other figures too, so that the user can fix them all at once.
        """
        if lines := requests_for_files(plan):
            for name in self.study.figures:
                with contextlib.suppress(InputError):  # it is reported if that figure is built
                    lines += requests_for_files(self._new_plan(name))
            raise InputError("\n".join(dict.fromkeys(lines)))

    def plan(self, name: str) -> Plan:
        """The plan of a figure: its series, their points, and its appearance."""
        if name not in (self.variations if "/" in name else self.study.figures):
            raise InputError(
                f"{unknown('figure', name, self.study.figures)} (a figure of your own needs "
                "--configfile FILE after the target)"
            )
        if name not in self._plans:
            plan = self._new_plan(name)
            self._check_files_are_stated(plan)
            self._plans[name] = plan
        return self._plans[name]

    def all_figures(self) -> Iterator[str]:
        """The names of all figures that can be planned, starting with those already planned.

        A job on a cluster searches these figures for the one that its output belongs to.
        """
        yield from list(self._plans)
        for name in (*self.plots, *self.variations):
            with contextlib.suppress(InputError):  # an invalid figure cannot be the job's own
                self.plan(name)
                yield name

    def tasks(self, stage: Stage, name: str) -> list[Task]:
        """A figure's series, each with only those points that pass through a stage."""
        parts = (stage.part_of(task) for task in self.plan(name).tasks)
        return [part for part in parts if part is not None]

    def blocks(self, stage: Stage, name: str) -> BlockIndex:
        """The blocks of one stage that a figure needs, whether stored or yet to be made."""
        if (stage, name) not in self._blocks:
            store, tasks = self.stores[stage], self.tasks(stage, name)
            if not self.is_cluster_job:  # only the main process can schedule further jobs
                retry_failed_series(store, tasks)
            self._blocks[stage, name] = plan_blocks(store, tasks)
        return self._blocks[stage, name]

    def figures_with_blocks(self, stage: Stage) -> list[str]:
        """The names of the figures whose blocks of one stage have been asked for so far."""
        return [name for each, name in self._blocks if each is stage]

    def results_key(self, name: str) -> str:
        """The cache key of results/NAME.h5. It does not depend on the size of the jobs."""
        if name not in self._results_keys:
            plan = self.plan(name)
            series = [_stored_contents(task) for task in plan.tasks]
            # The name of a block's folder is a hash of the code that makes the block.
            versions = [
                (location.folder.name, location.generation)
                for stage, store in self.stores.items()
                for task in self.tasks(stage, name)
                for location in map(store.location, task.points)
            ]
            collecting_code = script_digest("collect_results")
            self._results_keys[name] = fingerprint([plan.header, series, versions, collecting_code])
        return self._results_keys[name]

    def why_outdated(self, stamp: str, key: str) -> str | None:
        """Why an output must be made again, or None if it is current.

        `stamp` is the path, from `root`, of the file that holds the output's stamp. `key` is the
        cache key that the output should have.
        """
        return self._why_outdated(self.root / stamp, key)
