"""The two stages that store blocks, which are the files of single jobs.

The solving stage runs the schemes, and finishes each series that has no custom code and no
`fit_powers`. The measuring stage finishes every other series. It reads a slow scheme's designs from
the solving stage, and runs a fast scheme itself.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from dwpt.cache.hashes import fingerprint
from dwpt.pipeline.block_code import BlockCode, our_digest
from dwpt.simulation.point import SweepPoint, sources_of
from dwpt.study.planning.plan import Task
from dwpt.study.planning.workload import measuring_seconds, solving_seconds
from dwpt.user_code.dependencies.sources import Sources


@dataclass(frozen=True)
class Stage:
    """Where a stage keeps its blocks, and what a point means to it."""

    folder: str
    rules: tuple[str, ...]  # its own rule, after any whose blocks it reads
    takes: Callable[[SweepPoint], bool]  # whether a point passes through this stage
    key: Callable[[SweepPoint], str]
    sources: Callable[[SweepPoint], tuple[Sources, ...]]
    seconds: Callable[[SweepPoint], float]  # for one draw

    def part_of(self, task: Task) -> Task | None:
        """A series with only the points that pass through this stage, or None if none does."""
        points = list(filter(self.takes, task.points))
        return replace(task, points=points) if points else None

    def points(self, tasks: Sequence[Task]) -> dict[str, SweepPoint]:
        """The distinct points of a figure's series, by their keys."""
        points: dict[str, SweepPoint] = {}
        for task in tasks:
            for point in task.points:
                points.setdefault(self.key(point), point)
        return points

    def code(self, point: SweepPoint) -> BlockCode:
        """The code and the files that a point's blocks are made with."""
        scheme = point.scheme
        return _code(self.rules, scheme.name, scheme.module, self.sources(point))


@functools.lru_cache(1024)  # the points of a series share it
def _code(
    rules: tuple[str, ...], scheme: str, module: str | None, functions: tuple[Sources, ...]
) -> BlockCode:
    called = {name for function in functions for name in function.ours}
    modules = tuple(sorted(called | {module} if module else called))
    name = scheme if module else f"user-{fingerprint([scheme, functions[0].file])[:8]}"
    return BlockCode(name, rules, modules, our_digest(rules, modules), functions)


SOLVING = Stage(
    "results/blocks",
    ("solve_block",),
    lambda point: point.keeps_designs or not point.needs_measuring,
    lambda point: point.design_key,
    lambda point: sources_of(point.design_functions),
    solving_seconds,
)
MEASURING = Stage(
    "results/measures",
    ("solve_block", "measure_block"),
    lambda point: point.needs_measuring,
    lambda point: point.key,
    lambda point: sources_of(point.functions),
    measuring_seconds,
)
