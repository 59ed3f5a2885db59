"""Draw a diagram."""

from pathlib import Path

from dwpt.jobs import run_job
from dwpt.plots import diagrams
from dwpt.study.plan import Diagram


def draw(plan: Path, outputs: list[Path]) -> None:
    diagrams.plot(Diagram.read(plan), outputs)


run_job(draw, plan={}, outputs={"nargs": "+"})
