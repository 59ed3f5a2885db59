"""Studies with a user's own code, and builds of them that take no new process."""

import contextlib
import runpy
import shutil
import warnings
from pathlib import Path
from unittest import mock

import pytest
import yaml
from support import ROOT, planner, write

import dwpt
from dwpt.errors import log
from dwpt.pipeline import job, rule_inputs
from dwpt.pipeline.messages import Messages

needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")

# Matched filters at the split RHO. With `fit_powers`, the results' `rho` shows what the code read.
# Each call leaves a line in calls.log, which differs between draws, points and jobs.
DESIGN = """
import time
import numpy as np
JOB = time.time_ns()
def design(channels, system):
    with open("calls.log", "a") as log:
        print(JOB, channels.g.tobytes().hex(), repr(system), file=log)
    return np.outer(channels.h_p, channels.g.conj()), channels.h_s, float(RHO)
"""
MATLAB = "function [F, w, rho] = s(g, h_p, h_s, system)\nF = h_p * g'; w = h_s;\n"
BUILD = ("results/a.h5", "--configfile", "a.yaml")


def mine(label="Mine", scheme="s.py:design", **keys):
    return {"label": label, "scheme": scheme, "fit_powers": True, **keys}


def study(*series, values=(30,), **top):
    """Write a.yaml, whose figure `a` has these series, or else that of s.py."""
    x = {"parameter": "p_dest_dbm", "values": list(values)}
    figure = {"x": x, "y": "rho", "series": list(series) or [mine()]}
    keys = {"paper_figures": False, "draws": 2, "min_pu_rate": 0, "figures": {"a": figure}, **top}
    write("a.yaml", yaml.safe_dump(keys, sort_keys=False))
    return Path("a.yaml")


def splits():
    """For each series of the stored results, the splits that its draws have."""
    results = dwpt.load_results("results/a.h5")
    return {label: set(series.rho.ravel().tolist()) for label, series in results.items()}


def take_calls():
    """How many draws `DESIGN` has solved since the last asking.

    A job calls a scheme again on a few draws to test it, and those calls are not counted.
    """
    calls = (
        len(set(Path("calls.log").read_text().splitlines())) if Path("calls.log").exists() else 0
    )
    Path("calls.log").unlink(missing_ok=True)
    return calls


class _Names(dict):
    __getattr__ = dict.__getitem__


@contextlib.contextmanager
def _running(snakemake):
    with warnings.catch_warnings(action="default"):
        running = job.Job(snakemake)
        try:
            yield running
        finally:
            log.removeHandler(running.causes)


def _run(rule, inputs, outputs, /, **params):
    given = _Names(input=_Names(inputs), output=_Names(outputs), params=_Names(params, root=Path()))
    with mock.patch.object(job, "running", _running):
        runpy.run_path(str(ROOT / f"scripts/{rule}.py"), {"snakemake": given})


def build(config="a.yaml", forced=()):
    """Make results/a.h5 with the rules' own scripts, but without Snakemake. Returns what it says.

    As Snakemake does, it runs a job whose output is missing, whose stamp is not current, or whose
    input has been made again.
    """
    this_run = planner(Path(config), forced=forced)
    collect = rule_inputs.collect_job(this_run, "a")
    said = Messages().planned([collect])
    made = set()
    for rule, job_of, files in (
        ("solve_block", rule_inputs.solve_job, collect.solved_files),
        ("measure_block", rule_inputs.measure_job, collect.measured_files),
    ):
        for path in map(Path, files):
            each = job_of(this_run, path.parent.name, path.stem)
            if not path.exists() or made.intersection(each.solved):
                inputs = {"channels": each.channels, "solved": each.solved}
                _run(rule, inputs, {"block": path}, **vars(each))
                made.add(str(path))
    if made or this_run.why_outdated("results/a.h5", collect.key):
        inputs = {"solved": collect.solved_files, "measured": collect.measured_files}
        _run("collect_results", inputs, {"results": "results/a.h5"}, **vars(collect))
    return said


def key(config="a.yaml"):
    """The key of the results of the figure `a`."""
    return planner(Path(config)).results_key("a")
