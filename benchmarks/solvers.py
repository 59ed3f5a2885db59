"""The cost of a draw, from drawing its channels to its scored result, on one core."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import numpy as np

import dwpt
from dwpt.model.channels import chunks
from dwpt.model.design import span
from dwpt.model.propagation import Propagation, faded, scattering
from dwpt.schemes.paper import sdp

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


def a_draw(scheme: str, points: list[Point], draws: int, repeats: int = 3) -> float:
    """Mean seconds a draw. Each point has draws of its own; compiling is not timed."""

    def work() -> None:
        for seed, (system, geometry) in enumerate(points):
            result = dwpt.solve(dwpt.draw_channels(draws, seed, **geometry), system, scheme)
            if not set(np.unique(result.status)) <= {"ok", "outage"}:
                raise RuntimeError(f"{scheme} failed on a draw of the benchmark")

    dwpt.solve(dwpt.draw_channels(2), points[0][0], scheme)
    return seconds(work, repeats) / (draws * len(points))


def at_size(antennas: int, draws: int, solving: bool) -> float:
    """Seconds a draw, in the pieces that a job uses: `optimal`, or only the draws and their QR."""
    model = Propagation(antennas=antennas)

    def work() -> None:
        for piece in chunks(range(draws), antennas):
            channels = faded(model, scattering(1, antennas, piece))
            dwpt.solve(channels) if solving else span(channels)

    return seconds(work, 3) / draws


@contextlib.contextmanager
def clarabel_times() -> Iterator[list[float]]:
    """Record the time that Clarabel reports for each SDP, which leaves out cvxpy's."""
    times: list[float] = []

    def recording(run: Callable[[Any], None], problem: Any) -> None:
        run(problem)
        times.append(problem.solver_stats.solve_time)

    with mock.patch.object(sdp, "run", functools.partial(recording, sdp.run)):
        yield times


def duration(value: float) -> str:
    scale, unit = (1, "s") if value >= 1 else (1e3, "ms") if value >= 1e-3 else (1e6, "µs")
    return f"{value * scale:.3g} {unit}"


def report() -> str:
    with clarabel_times() as p25:
        algorithm_1 = a_draw("optimal-sdr", FIG4, 10, repeats=1)
    with clarabel_times() as p42:
        algorithm_2 = a_draw("robust-sdr", FIGS_8_9[1::4], 1, repeats=1)
    optimal, zf = (a_draw(scheme, FIG4, 4096) for scheme in ("optimal", "zf"))
    robust = a_draw("robust", FIGS_8_9, 50)
    one_p25, one_p42 = float(np.mean(p25)), float(np.mean(p42))
    lines = [
        "| Scheme | A draw | One SDP in Clarabel | Ratio | Target "
        "| A draw of the paper's algorithm | Ratio |",
        "|---|---|---|---|---|---|---|",
    ]
    for name, ours, problem, one, target, whole in (
        ("optimal", optimal, "P2.5", one_p25, 100, algorithm_1),
        ("robust", robust, "P4.2", one_p42, 10, algorithm_2),
    ):
        lines.append(
            f"| `{name}` | {duration(ours)} | {duration(one)} ({problem}) | 1/{one / ours:.0f} "
            f"| 1/{target} | {duration(whole)} | 1/{whole / ours:,.0f} |"
        )
    lines += [
        f"| `zf` | {duration(zf)} | | | | | |",
        "",
        "| M | A draw of `optimal` | Per antenna | Drawing and QR alone | Ratio to that floor |",
        "|---|---|---|---|---|",
    ]
    for M, draws in ((4, 40_960), (64, 8192), (1024, 1024)):
        whole, floor = at_size(M, draws, True), at_size(M, draws, False)
        lines.append(
            f"| {M:,} | {duration(whole)} | {duration(whole / M)} | {duration(floor)} "
            f"| {whole / floor:.1f} |"
        )
    return "\n".join(lines)
