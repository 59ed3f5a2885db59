"""The time of calls on a single draw, as a ratio to that of an earlier release.

Iterative schemes make these calls in their inner loops. `python single_calls.py FOLDER` compares
with the release that is unpacked in FOLDER. With no argument, it times the dwpt that it can import.
"""

import json
import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DRAWS = 200  # in one timing
TIMINGS = 15  # in one process
PROCESSES = 3  # for each side


def least_seconds(work: Callable[[], object]) -> float:
    """The least processor time of some work. The first run, which may compile, is not timed."""
    work()
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=TIMINGS))


def seconds_per_call() -> dict[str, float]:
    """The time of each kind of call, through the public interface of every release."""
    import dwpt

    system, draws = dwpt.System(), list(dwpt.draw_channels(DRAWS))
    served = next(result for one in draws if (result := dwpt.solve(one, system)).status == "ok")
    F, w, rho = served.F, served.w, served.rho

    def sweep(draws: int) -> float:
        """A sweep of a scheme that does no work."""
        return least_seconds(
            lambda: dwpt.sweep("seed", [1], lambda *_: (F, w, rho), draws=draws, min_pu_rate=0)
        )

    totals = {
        "`solve` on one draw": least_seconds(lambda: [dwpt.solve(one, system) for one in draws]),
        "`evaluate` on one draw": least_seconds(
            lambda: [dwpt.evaluate(one, system, F, w, rho) for one in draws]
        ),
        # The difference leaves out the fixed cost of a sweep.
        "The overhead of `sweep` for each call of a scheme": (sweep(4 * DRAWS) - sweep(DRAWS)) / 3,
    }
    return {title: seconds / DRAWS for title, seconds in totals.items()}


def in_new_process(project: Path) -> dict[str, float]:
    """`seconds_per_call` for the source code in a project's folder."""
    environment = {**os.environ, "PYTHONPATH": str(project / "src")}
    command = [sys.executable, "-W", "ignore", __file__]
    seconds: dict[str, float] = json.loads(subprocess.check_output(command, env=environment))
    return seconds


def report(release_folder: Path) -> str:
    """A Markdown table of times and ratios. The two sides take turns, and the best run counts."""
    runs = [(in_new_process(release_folder), in_new_process(ROOT)) for _ in range(PROCESSES)]
    lines = ["| Call | Time | In the release | Ratio of times |", "|---|---|---|---|"]
    for title in runs[0][0]:
        before, now = (min(run[title] for run in side) for side in zip(*runs, strict=True))
        lines.append(
            f"| {title} | {now * 1e6:.3g} µs | {before * 1e6:.3g} µs | {now / before:.2f} |"
        )
    return "\n".join(lines)


if __name__ == "__main__":
    print(report(Path(sys.argv[1]).resolve()) if sys.argv[1:] else json.dumps(seconds_per_call()))
