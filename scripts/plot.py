"""Write a figure's tables and pictures from its results."""

from pathlib import Path

from dwpt.jobs import run_job
from dwpt.plots import curves
from dwpt.study.plan import Look


def plot(results: Path, plan: Path, key: str, outputs: list[Path]) -> None:
    curves.plot(results, Look.read(plan, key), outputs)


run_job(plot, results={}, plan={}, key={"type": str}, outputs={"nargs": "+"})
