"""A study, set against the files on disk. It only reads, and remembers what it has read."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dwpt.cache.data_files import data_files
from dwpt.cache.dependencies import Inspector, Workspace
from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.sources import script_digest
from dwpt.claims import methods, readings
from dwpt.errors import InputError, at, unknown
from dwpt.pipeline.block_file import BlockIndex
from dwpt.pipeline.blocks import MEASURING, SOLVING, BlockStore, Stage
from dwpt.pipeline.stamps import read_stamp, why_outdated
from dwpt.schemes.user.python_file import movable
from dwpt.study.config.loading import Study
from dwpt.study.kinds import Plot
from dwpt.study.planning.costs import bytes_of
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.plan import Plan, Task

LARGE_BUILD_BYTES = 10 * 10**9


def _not_data(study: Study) -> frozenset[str]:
    """The files that a study uses for something other than designs, as a record names them."""
    names = []
    for figure in study.figures.values():
        for series in figure.series if isinstance(figure, Plot) else ():
            names.append(series.data)
            names.append(str(series.curve).rpartition(":")[0])
    names += [str(each.function).rpartition(":")[0] for each in study.config.measures.values()]
    paths = list(study.files)
    for name in filter(None, names):
        with contextlib.suppress(InputError):  # planning its figure will say so
            paths.append(study.locate(name))
    return frozenset(map(movable, paths))


class Build:
    """One run of the workflow, whose outputs lie under `root`. It plans each figure when asked.

    `tell` is given each line that the user should see, once. It is None in a cluster's job, which
    only looks up what has been scheduled. A figure's name may be that of a variation, such as
    "readings/variance_2/fig4".
    """

    def __init__(self, study: Study, root: Path, tell: Callable[[str], object] | None) -> None:
        self.study, self.root = study, root
        self.tell = functools.cache(tell or (lambda line: None))
        self.is_scheduling = tell is not None
        self.workspace = Workspace(root, study.folders, _not_data(study))
        self.inspector = Inspector(self.workspace)
        self.stores = {
            each: BlockStore(each, root, self.inspector) for each in (SOLVING, MEASURING)
        }
        figures = study.figures
        self.plots = [n for n, each in figures.items() if isinstance(each, Plot) and each.solved]
        self.defaults = [name for name, each in figures.items() if each.default]
        self.plans: dict[str, Plan] = {}
        self.stored_bytes = 0
        self.indexes: dict[tuple[Stage, str], BlockIndex] = {}
        self.results_key = functools.cache(self._results_key)
        self.why_outdated = functools.cache(self._why_outdated)
        self._hash_data_near = functools.cache(self._hash_data)

    @functools.cached_property
    def variations(self) -> dict[str, dict[str, Any]]:
        """The figures that our reports need, by name, each with the layer that its study adds."""
        layers = readings.variations(self.study) | methods.variations(self.study)
        return {name: layer for name, layer in layers.items() if Path(name).name in self.plots}

    def plan(self, name: str) -> Plan:
        """The plan of a figure, or of a variation of one."""
        study, figure = self.study, Path(name).name
        if name not in (study.figures if name == figure else self.variations):
            raise InputError(
                f"{unknown('figure', name, study.figures)} (a figure of your own needs "
                "--configfile FILE after the target)"
            )
        if name not in self.plans:
            if name != figure:
                study = study.varied(**self.variations[name])
            self.plans[name] = plan_figure(study, figure, self.root / "results/channels")
        return self.plans[name]

    def all_figures(self) -> Iterator[str]:
        """The names of all figures that can be planned, and first those that have been.

        A cluster's job starts with none, and searches these for what the name of its output means.
        """
        yield from list(self.plans)
        for name in (*self.plots, *self.variations):
            with contextlib.suppress(InputError):  # a figure that this build never asked for
                self.plan(name)
                yield name

    def tasks(self, stage: Stage, name: str) -> list[Task]:
        """The series of a figure that pass through a stage. With no measures, none is measured."""
        return [
            task for task in self.plan(name).tasks if stage is SOLVING or task.points[0].measures
        ]

    def blocks(self, stage: Stage, name: str) -> BlockIndex:
        """The blocks of a stage that hold a figure's draws, finished or not."""
        if (stage, name) not in self.indexes:
            if stage is SOLVING and self.is_scheduling:
                self.stores[stage].set_aside_failed_series(self.tasks(stage, name))
            self.indexes[stage, name] = self.stores[stage].plan(self.tasks(stage, name))
        return self.indexes[stage, name]

    def _why_outdated(self, stamp: str, key: str) -> str | None:
        """Why the output with the stamp at this path is not current, or None if it is."""
        return why_outdated(self.root / stamp, key, self.inspector)

    def _results_key(self, name: str) -> str:
        """The key of a figure's results. Asking for it tells the user the figure's notes."""
        plan = self.plan(name)
        for note in plan.notes:
            self.tell(f"Note: {Path(name).name}: {note}.")
        self.stored_bytes += sum(map(bytes_of, plan.tasks))
        if self.stored_bytes > LARGE_BUILD_BYTES:
            self.tell("Note: this build stores over 10 GB under results/, designs included.")
        series = [
            [
                [(point.key, point.settings.relays) for point in task.points],
                [task.draws, task.coordinates, task.reported, task.scheme.options],
            ]
            for task in plan.tasks
        ]
        return fingerprint([plan.header, series, script_digest("collect_results")])

    def _hash_data(self, file: str) -> None:
        """Hash the data near a user's file before any job does, and refuse too much of it."""
        folders = (Path(file).resolve().parent, Path.cwd(), *self.study.folders)
        with at(file):
            for path in data_files(folder.resolve() for folder in folders):
                file_digest(path)

    def _why_again(self, stage: Stage, name: str, task: Task) -> str | None:
        """Why a series of a figure passes through a stage once more, or None if it does not."""
        if stage is MEASURING and not task.points[0].measures:
            return None
        return self.stores[stage].why_again(task, self.blocks(stage, name))

    def announce(self, name: str) -> None:
        """Tell the user what a figure's results hold against them, or why they are made again."""
        results = f"results/{name}.h5"
        fault = self.why_outdated(results, self.results_key(name))
        if fault is None:
            for warning in read_stamp(self.root / results).warnings:
                self.tell(warning)
            return
        if fault.endswith(" is damaged"):
            self.tell(f"Collecting {name} again: {fault}.")
        plan = self.plan(name)
        for series, task in zip(plan.look.series, plan.tasks, strict=True):
            first = task.points[0]
            for function in (*first.design_functions, *first.measures.values()):
                if function.file and function.files is None:
                    self._hash_data_near(function.file)
            if why := self._why_again(SOLVING, name, task):
                self.tell(f"Solving {series['label']!r} again: {why}.")
            elif why := self._why_again(MEASURING, name, task):
                self.tell(f"Measuring {name} again: {why}.")
