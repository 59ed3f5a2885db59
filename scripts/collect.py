"""Join a figure's blocks into its results file."""

from pathlib import Path

from dwpt.jobs import run_job
from dwpt.study.collecting import collect
from dwpt.study.plan import Data, Look
from dwpt.study.results import look_path


def join(plan: Path, key: str, output: Path) -> None:
    labels = [series["label"] for series in Look.read(look_path(output)).series]
    for warning in collect(Data.read(plan, key), labels, output):
        print(f"Warning: {warning}")


run_job(join, plan={}, key={"type": str}, output={})
