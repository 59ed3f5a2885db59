"""A study, set against the files on disk. It only reads, and remembers what it has read."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dwpt.cache.sources import file_digest, fingerprint, script_digest
from dwpt.claims import methods, readings
from dwpt.errors import InputError, unknown
from dwpt.pipeline import stamps
from dwpt.pipeline.blocks import Blocks, blocks_for
from dwpt.schemes.registry import SCHEMES
from dwpt.schemes.user.matlab_file import SERVER
from dwpt.study.config.loading import Study
from dwpt.study.kinds import Plot
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.plan import Plan, Task

# All that a user's code may call of ours.
LIBRARY = ("dwpt.schemes.solve", "dwpt.proofs.guarantee", "dwpt.proofs.upper_bound.bound")


class Build:
    """The outputs lie under `root`. `note` is told once of each thing worth knowing.

    A figure's name may be that of a variation, such as "readings/variance_2/fig4".
    """

    def __init__(
        self, study: Study, root: Path, scripts: Path, note: Callable[[str], None]
    ) -> None:
        self.study, self.root, self.scripts = study, root, scripts
        self.plots = [
            name for name, each in study.figures.items() if isinstance(each, Plot) and each.solved
        ]
        self.defaults = [name for name, each in study.figures.items() if each.default]
        self.note, self.digest = functools.cache(note), functools.cache(file_digest)
        self.tasks, self.blocks = functools.cache(self._tasks), functools.cache(self._blocks)
        self.code, self.plans = functools.cache(self._code), dict[str, Plan]()

    @functools.cached_property
    def variations(self) -> dict[str, dict[str, Any]]:
        layers = readings.variations(self.study) | methods.variations(self.study)
        return {name: layer for name, layer in layers.items() if Path(name).name in self.plots}

    def plan(self, name: str) -> Plan:
        study, base = self.study, Path(name).name
        if name not in (self.variations if name != base else study.figures):
            raise InputError(
                f"{unknown('figure', name, study.figures)} (a figure of your own needs "
                "--configfile FILE after the target)"
            )
        if name not in self.plans:
            study = study.varied(**self.variations[name]) if name != base else study
            self.plans[name] = plan_figure(study, base, self.root / "results/channels")
        return self.plans[name]

    def search(self) -> Iterator[str]:
        """The figures in which to look for a key that a path holds.

        A build finds it among those that it has planned. A cluster's job starts with none.
        """
        yield from list(self.plans)
        for name in (*self.plots, *self.variations):
            with contextlib.suppress(InputError):  # a figure that this build never asked for
                self.plan(name)
                yield name

    def _code(self, script: str, *modules: str) -> str:
        return script_digest(self.scripts / f"{script}.py", *modules)

    def _tasks(self, name: str) -> list[tuple[str, Task]]:
        """Each task with its key: a hash of its problem, and of our source that solves it."""
        keyed = []
        for task in self.plan(name).tasks:
            code = self.code("solve_block", *self.modules(task))
            server = self.digest(SERVER) if task.solver.matlab else ""
            keyed.append((fingerprint([task.problem(), code, server])[:12], task))
        return keyed

    @staticmethod
    def modules(task: Task) -> tuple[str, ...]:
        """Those that solving a task loads by name."""
        every = (*LIBRARY, *(scheme.module for scheme in SCHEMES.values()))
        return (str(task.solver.module),) if task.is_ours else every

    def is_current(self, path: Path, key: str) -> bool:
        return stamps.is_current(path, key, self.digest)

    def _blocks(self, name: str) -> dict[str, Blocks]:
        tasks = dict(sorted(self.tasks(name), key=lambda pair: pair[1].draws))  # twins: the longer
        return blocks_for(
            tasks, self.root / "results/blocks", lambda p: self.is_current(p, p.parent.name)
        )
