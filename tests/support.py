"""Shared test data and helpers."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import dwpt

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"


def _cases(name):
    cases = json.loads((DATA / name).read_text())
    for case in cases:
        links = (np.array(case[link]) @ [1, 1j] for link in ("g", "h_p", "h_s"))
        case["channels"], case["system"] = dwpt.Channels(*links), dwpt.System(**case["system"])
    return cases


PERFECT, ROBUST = _cases("perfect.json"), _cases("robust.json")
PRINTED = PERFECT[0]["channels"]  # Fig. 3's

TWO_PEAKS = (
    dwpt.Channels([0.87, 0.08j], [0.56, 0.027], [0.08, 0]),
    dwpt.System(
        min_pu_rate=0.5,
        p_pt_dbm=12,
        p_pr_dbm=42,
        p_sr_dbm=0,
        noise_antenna_dbm=-35,
        noise_circuit_dbm=-8,
        noise_pr_dbm=-34,
        noise_sr_dbm=-8,
    ),
)


def system(p_dest_dbm=30, eps=0, noise_dbm=0, **others):
    noises = {f"noise_{at}_dbm": noise_dbm for at in ("antenna", "circuit", "pr", "sr")}
    both = {"p_pr_dbm": p_dest_dbm, "p_sr_dbm": p_dest_dbm, "eps_p": eps, "eps_s": eps}
    return dwpt.System(**{**noises, **both, **others})


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def table(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def copy_project(folder):
    """A checkout of the project that a test may edit."""
    ignored = shutil.ignore_patterns("__pycache__")
    for name in ("src", "scripts", "workflow", "envs", "profiles", "figures/reference"):
        shutil.copytree(ROOT / name, folder / name, ignore=ignored)
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def snakemake_command(*arguments, project=ROOT, cores=2):
    snakefile = str(project / "Snakefile")
    return [sys.executable, "-m", "snakemake", "-s", snakefile, f"-c{cores}", *map(str, arguments)]


class Run:
    """Run a command in a folder, and keep what it printed."""

    def __init__(self, command, folder, succeeds=True, **environment):
        done = subprocess.run(
            list(map(str, command)),
            cwd=folder,
            env={**os.environ, **{key: str(value) for key, value in environment.items()}},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=900,
        )
        self.output = done.stdout
        assert (done.returncode == 0) == succeeds, self.output
        self.rules = sorted(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", self.output))
        self.solves = self.rules.count("solve_block")


def snakemake(folder, *arguments, project=ROOT, cores=2, **options):
    return Run(snakemake_command(*arguments, project=project, cores=cores), folder, **options)
