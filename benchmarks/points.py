"""The sweep points of the paper's figures, and functions that time a draw at those points."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import dwpt

Point = tuple[dwpt.System, dict[str, Any]]  # a system, and its geometry


def point(dbm: float = 30, eps: float = 0, aided: bool = True, **geometry: Any) -> Point:
    radii = {"eps_p": eps, "eps_s": eps}
    return dwpt.System(p_pr_dbm=dbm, p_sr_dbm=dbm, destination_aided=aided, **radii), geometry


FIG4 = [point(dbm) for dbm in range(10, 55, 5)]
FIGS_8_9 = [point(dbm, eps) for eps in (0.005, 0.01, 0.02) for dbm in range(10, 45, 5)] + [
    point(30, eps, aided, st_ratio=step / 10)
    for aided in (True, False)
    for eps in (0.01, 0.02)
    for step in range(1, 10)
]


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return float(np.median(times))


def best_in_turn(works: Iterable[Callable[[], object]], rounds: int) -> list[float]:
    """The least time of each function. They take turns, so that a slow minute slows them all."""
    works = list(works)
    times = [[seconds(work, 1) for work in works] for _ in range(rounds)]
    return [min(each) for each in zip(*times, strict=True)]


def a_draw(scheme: str, points: list[Point], draws: int, repeats: int = 3) -> float:
    """Mean seconds a draw. Each point has draws of its own; compiling is not timed."""

    def work() -> None:
        for seed, (system, geometry) in enumerate(points):
            result = dwpt.solve(dwpt.draw_channels(draws, seed, **geometry), system, scheme)
            if not set(np.unique(result.status)) <= {"ok", "outage"}:
                raise RuntimeError(f"{scheme} failed on a draw of the benchmark")

    dwpt.solve(dwpt.draw_channels(2), points[0][0], scheme)
    return seconds(work, repeats) / (draws * len(points))
