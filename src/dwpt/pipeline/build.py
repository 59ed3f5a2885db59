"""A study, set against the files on disk. Planning only reads, and remembers what it read."""

import contextlib
import functools
import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dwpt.cache.hashes import fingerprint
from dwpt.cache.own_source import script_digest
from dwpt.claims import methods, readings
from dwpt.errors import InputError, unknown
from dwpt.pipeline.block_file import BlockIndex, block_files
from dwpt.pipeline.block_names import BlockName
from dwpt.pipeline.blocks import BlockStore
from dwpt.pipeline.marker import Marker
from dwpt.pipeline.notes import Notes
from dwpt.pipeline.stages import MEASURING, SOLVING, Stage
from dwpt.pipeline.stamps import read_stamp, why_outdated
from dwpt.study.config.loading import Study
from dwpt.study.kinds import Plot
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.listed_files import requests_for_files
from dwpt.study.planning.plan import Plan, Task
from dwpt.study.planning.workload import bytes_of
from dwpt.user_code.dependencies.sources import find_sources

LARGE_BUILD_GB = 10


def _new_generation(root: Path) -> int:
    """A number above the generation of every block that there is, or has been: the time."""
    folders = [each for stage in (SOLVING, MEASURING) for each in root.glob(f"{stage.folder}/*")]
    names = (BlockName.parse(file.stem) for folder in folders for file in block_files(folder))
    return max([int(time.time()), *(name.generation + 1 for name in names)])


class Build:
    """One run of the workflow, whose outputs lie under `root`. It plans each figure when asked.

    `tell` is given each line that the user should see. A cluster's job has neither that nor a
    `marker`, since it only looks up what has been scheduled. The `forced` rules use nothing stored.
    A figure's name may be that of a variation, such as "readings/variance_2/fig4".
    """

    def __init__(
        self,
        study: Study,
        root: Path,
        tell: Callable[[str], object] | None,
        marker: Marker | None = None,
        forced: Collection[str] = (),
    ) -> None:
        self.study = replace(study, find_sources=functools.cache(find_sources))
        self.root, self.marker = root, marker
        self.tell = functools.cache(tell or (lambda line: None))
        self.is_scheduling = tell is not None
        generation = _new_generation(root) if forced else 0
        solving = BlockStore(SOLVING, root, generation if "solve_block" in forced else 0)
        measuring = BlockStore(MEASURING, root, generation, designs=solving)
        self.stores = {SOLVING: solving, MEASURING: measuring}
        figures = study.figures
        self.plots = [n for n, each in figures.items() if isinstance(each, Plot) and each.solved]
        self.defaults = [name for name, each in figures.items() if each.default]
        self.plans: dict[str, Plan] = {}
        self.indexes: dict[tuple[Stage, str], BlockIndex] = {}
        self.notes = Notes()
        self.stamps_with_notes: dict[tuple[str, str], str] = {}  # (path, key) to the figure
        self.stored_bytes = 0
        self.results_key = functools.cache(self._results_key)
        self.why_outdated = functools.cache(self._why_outdated)

    @functools.cached_property
    def variations(self) -> dict[str, dict[str, Any]]:
        """The figures that our reports need, by name, each with its overrides of the config."""
        layers = readings.variations(self.study) | methods.variations(self.study)
        return {name: layer for name, layer in layers.items() if Path(name).name in self.plots}

    def _planned(self, name: str) -> Plan:
        study = self.study.varied(**self.variations[name]) if "/" in name else self.study
        return plan_figure(study, Path(name).name, self.root / "results/channels")

    def _ask_for_files(self, first: Plan) -> None:
        """Raise one message for all the study's functions that must state their `files`."""
        lines = requests_for_files(first)
        for name in self.study.figures:
            with contextlib.suppress(InputError):  # building that figure will say so
                lines += requests_for_files(self._planned(name))
        raise InputError("\n".join(dict.fromkeys(lines)))

    def plan(self, name: str) -> Plan:
        """The plan of a figure, or of a variation of one."""
        if name not in (self.variations if "/" in name else self.study.figures):
            raise InputError(
                f"{unknown('figure', name, self.study.figures)} (a figure of your own needs "
                "--configfile FILE after the target)"
            )
        if name not in self.plans:
            plan = self._planned(name)
            if requests_for_files(plan):
                self._ask_for_files(plan)
            self.plans[name] = plan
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
        """The series of a figure that pass through a stage."""
        return list(filter(None, map(stage.part_of, self.plan(name).tasks)))

    def blocks(self, stage: Stage, name: str) -> BlockIndex:
        """The blocks of a stage that hold a figure's draws, finished or not."""
        if (stage, name) not in self.indexes:
            if self.is_scheduling:
                self.stores[stage].set_aside_failed_series(self.tasks(stage, name))
            self.indexes[stage, name] = self.stores[stage].plan(self.tasks(stage, name))
        return self.indexes[stage, name]

    def start(self) -> None:
        """Before the first job: retire all that a forced build replaces, and say the notes."""
        for store in self.stores.values():
            store.retire_stored()
        self.say_planned_notes()

    def _why_outdated(self, stamp: str, key: str) -> str | None:
        """Why the output with the stamp at this path is not current, or None if it is."""
        return why_outdated(self.root / stamp, key)

    def marker_if_outdated(self, stamp: str, key: str, outputs: str) -> list[str]:
        """The input that makes Snakemake rerun a job whose `outputs`, a pattern, are outdated.

        That is the marker of marker.py, if the job's stamp (stamps.py) lacks this key. Else none.
        """
        existing = [path for pattern in (stamp, outputs) for path in self.root.glob(pattern)]
        if self.marker is None or not existing:
            return []
        self.marker.mend_future_dates(existing)
        return [str(self.marker.path)] if self.why_outdated(stamp, key) else []

    def _results_key(self, name: str) -> str:
        """The key of a figure's results. Asking for it makes the figure a part of this build."""
        plan = self.plan(name)
        self.notes.add(Path(name).name, plan.notes)
        self.stored_bytes += sum(map(bytes_of, plan.tasks))
        series = [
            [
                [(point.key, point.settings.relays) for point in task.points],
                [task.draws, task.coordinates, task.points[0].reported, task.scheme.options],
            ]
            for task in plan.tasks
        ]
        shelves = [
            (shelf.folder.name, shelf.generation)
            for stage, store in self.stores.items()
            for task in self.tasks(stage, name)
            for shelf in map(store.shelf, task.points)
        ]
        key = fingerprint([plan.header, series, shelves, script_digest("collect_results")])
        self.stamps_with_notes[f"results/{name}.h5", key] = Path(name).name
        return key

    def _why_again(self, stage: Stage, name: str, task: Task) -> str | None:
        if (part := stage.part_of(task)) is None:
            return None
        return self.stores[stage].why_again(part, self.blocks(stage, name))

    def say_why_again(self, name: str) -> None:
        """Tell the user why any of a figure's draws, which were done before, are done again."""
        fault = self.why_outdated(f"results/{name}.h5", self.results_key(name))
        if fault is None or not self.is_scheduling:
            return
        if fault.endswith(" is damaged"):
            self.tell(f"Collecting {name} again: {fault}.")
        plan = self.plan(name)
        for series, task in zip(plan.appearance.series, plan.tasks, strict=True):
            if why := self._why_again(SOLVING, name, task):
                self.tell(f"Solving {series['label']!r} again: {why}.")
            elif why := self._why_again(MEASURING, name, task):
                self.tell(f"Measuring {name} again: {why}.")

    def say_planned_notes(self) -> None:
        """Tell the user the notes that are known before any job."""
        for line in self.notes.take_lines():
            self.tell(line)
        if (size := self.stored_bytes / 10**9) > LARGE_BUILD_GB:
            shown = f"{size / 1000:,.1f} TB" if size >= 1000 else f"{size:.0f} GB"
            self.tell(f"Note: this build stores about {shown} under results/, designs included.")

    def say_all_notes(self) -> None:
        """Tell the user the notes that are still unsaid, with those that jobs have stored."""
        for (stamp, key), figure in self.stamps_with_notes.items():
            with contextlib.suppress(OSError):
                if not why_outdated(self.root / stamp, key):
                    self.notes.add(figure, read_stamp(self.root / stamp).notes)
        self.say_planned_notes()
