"""Solve one series over one block of draws."""

from pathlib import Path

from dwpt.jobs import run_job
from dwpt.study.plan import Task
from dwpt.study.solving import solve_block


def solve(task: Path, start: int, stop: int, output: Path) -> None:
    solve_block(Task.read(task, task.parent.name), start, stop, output)


run_job(solve, task={}, start={"type": int}, stop={"type": int}, output={})
