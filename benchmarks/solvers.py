"""The cost of a draw, from drawing its channels to its scored result, on one core."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from unittest import mock

import numpy as np
from builds import ROOT
from points import FIG4, FIGS_8_9, a_draw, best_in_turn, seconds

import dwpt
from dwpt.model.candidates import Draws
from dwpt.model.channels import chunked
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.factored import span
from dwpt.model.propagation import Propagation
from dwpt.proofs.upper_bound.staircase import staircases
from dwpt.schemes.sdr import sdp

TABLE = {"harvester": "table", "harvester_table": [[1, 0], [10, 2], [100, 50], [1e5, 1e4]]}


def at_size(antennas: int, draws: int, scheme: str | None) -> None:
    """In the chunks that a job uses: a scheme, or only the draws and their QR."""
    model = Propagation(antennas=antennas)
    for chunk in chunked(range(draws), antennas):
        channels = Draws(chunk, antennas).candidate(model, DrawSettings()).true
        dwpt.solve(channels, scheme=scheme) if scheme else span(channels)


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


def against_the_paper(optimal: float) -> list[str]:
    with clarabel_times() as p25:
        algorithm_1 = a_draw("optimal-sdr", FIG4, 10, repeats=1)
    with clarabel_times() as p42:
        algorithm_2 = a_draw("robust-sdr", FIGS_8_9[1::4], 1, repeats=1)
    lines = ["| Scheme | A draw | One SDP | Ratio | The paper's algorithm | Ratio |"]
    for name, ours, one, whole in (
        ("optimal", optimal, float(np.mean(p25)), algorithm_1),
        ("robust", a_draw("robust", FIGS_8_9, 50), float(np.mean(p42)), algorithm_2),
    ):
        lines.append(
            f"| `{name}` | {duration(ours)} | {duration(one)} | 1/{one / ours:.0f} "
            f"| {duration(whole)} | 1/{whole / ours:,.0f} |"
        )
    return lines


def against_optimal(optimal: float) -> list[str]:
    def changed(**changes: Any) -> float:
        return a_draw("optimal", [(dataclasses.replace(s, **changes), at) for s, at in FIG4], 4096)

    channels, robust = dwpt.draw_channels(256), dwpt.System(eps=0.01)
    aims = [2 ** (dwpt.solve(channels, s).su_rate + 9e-4) - 1 for s, _ in FIG4]
    dwpt.certify(channels[0], robust)  # compile
    found = seconds(
        lambda: [staircases(channels, s, t) for (s, _), t in zip(FIG4, aims, strict=True)], 3
    )
    checked = seconds(lambda: [dwpt.certify(channels, s) for s, _ in FIG4], 1)
    lines = ["| Work | A draw | Ratio to `optimal` |"]
    for title, cost in (
        ("`zf`", a_draw("zf", FIG4, 4096)),
        ("`mrt`", a_draw("mrt", FIG4, 4096)),
        ("`fixed_rho`", changed(fixed_rho=0.5)),
        ("Time switching", changed(protocol="time_switching")),
        ("A harvester's table", changed(**TABLE)),
        ("Finding a certificate", found / (256 * len(FIG4))),
        ("`certify`, checker included", checked / (256 * len(FIG4))),
        ("`certify` at ε = 0.01", seconds(lambda: dwpt.certify(channels[:10], robust), 1) / 10),
    ):
        ratio = f"{cost / optimal:.2g}" if cost < 50 * optimal else f"{cost / optimal:,.0f}"
        lines.append(f"| {title} | {duration(cost)} | {ratio} |")
    return lines


def against_the_floor() -> list[str]:
    lines = ["| M | Drawing and QR alone | `optimal` over that | `zf` over that |"]
    for M, draws in ((4, 40_960), (64, 8192), (1024, 1024)):
        works = (functools.partial(at_size, M, draws, name) for name in (None, "optimal", "zf"))
        floor, optimal, zf = np.divide(best_in_turn(works, 5), draws)
        lines.append(f"| {M:,} | {duration(floor)} | {optimal / floor:.1f} | {zf / floor:.1f} |")
    return lines


def on_threads() -> list[str]:
    lines = ["| Speed-up on two threads | `solve` | `sweep` |"]
    for scheme, draws in (
        ("optimal", 200_000),
        ("zf", 400_000),
        ("mrt", 400_000),
        ("robust", 2000),
    ):
        eps = 0.01 * (scheme == "robust")
        works: list[Any] = [
            functools.partial(dwpt.solve, dwpt.draw_channels(draws), dwpt.System(eps=eps), scheme),
            functools.partial(
                dwpt.sweep, "p_dest_dbm", [20, 30], scheme, draws=draws // 2, eps=eps
            ),
        ]
        times = (best_in_turn((functools.partial(w, threads=n) for n in (1, 2)), 3) for w in works)
        lines.append(f"| `{scheme}` | {' | '.join(f'{one / two:.2f}' for one, two in times)} |")
    return lines


def secrecy_at(positions: Iterable[float]) -> Callable[[], Any]:
    """The work of finding the next paper's secrecy rate at these places of its eavesdropper."""
    keys: dict[str, Any] = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"]}}
    keys["measures"] = {"secrecy": f"{ROOT}/examples/next_paper/measures.py:secrecy"}
    return functools.partial(dwpt.sweep, "eve_x", positions, draws=100_000, y="secrecy", **keys)


def with_trials() -> list[str]:
    def sweep(draws: int, **keys: Any) -> Callable[[], Any]:
        return functools.partial(dwpt.sweep, "seed", [1], keys, draws=draws)

    def ratio(*works: Callable[[], Any]) -> float:
        first, second = best_in_turn(works, 3)
        return first / second

    lines, area = ["| Work | Against | Ratio of times |"], [[-4, -2], [4, 2]]
    for relays, selection in ((8, "best"), (64, "best"), (8, "nearest"), (8, "max_min")):
        many = sweep(400_000 // relays, relay_area=area, relays=relays, selection=selection)
        times = relays * ratio(many, sweep(400_000, relay_area=area))
        lines.append(f"| {relays} relays, `{selection}` | one relay | {times:.1f} |")
    nine, one = (secrecy_at(positions) for positions in (range(-8, 10, 2), [2]))
    lines.append(f"| The secrecy rate at nine positions | at one | {ratio(nine, one):.1f} |")
    deep = sweep(100_000, scheme="zf", antennas=10, sampling="deep")
    row = deep().table("outage")
    y, low, high = (row[name][0] for name in ("y", "y_low", "y_high"))
    lines.append(
        f"| ZF's outage at M = 10 from 100,000 deep draws: {y:.2g}, {low / y - 1:+.0%} to "
        f"{high / y - 1:+.0%} | 200,000 plain draws "
        f"| {ratio(deep, sweep(200_000, scheme='zf', antennas=10)):.1f} |"
    )
    return lines


def report() -> str:
    optimal = a_draw("optimal", FIG4, 4096)
    tables = (
        against_the_paper(optimal),
        against_optimal(optimal),
        against_the_floor(),
        on_threads(),
        with_trials(),
    )
    return "\n\n".join(
        "\n".join([head, "|---" * (head.count("|") - 1) + "|", *rows]) for head, *rows in tables
    )
