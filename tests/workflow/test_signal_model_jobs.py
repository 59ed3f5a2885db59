"""A signal model in real builds: it runs with the measures, and calls no scheme again."""

import shutil
from pathlib import Path

import pytest
import yaml
from own_code import take_calls
from support import MODELS, edit, snakemake, write
from sweeps import assert_is_the_sweep

import dwpt

pytestmark = pytest.mark.usefixtures("here")

MINE = """\
import time
import numpy as np
import dwpt
JOB = time.time_ns()

def design(channels, system):
    with open("calls.log", "a") as log:
        print(JOB, channels.g.tobytes().hex(), file=log)
    if channels.g[0].real > 0:
        return np.outer(channels.h_p, channels.g.conj()), channels.h_s, 0.4

def rates(channels, system, design):
    direct = system.gain * system.p_pt_mw * abs(channels.f) ** 2
    return {"pu_rate": np.log2(1 + dwpt.evaluate(channels, system, design).pu_sinr + direct)}
"""
DRAWS = 8


def built(here, study, **options):
    write("a.yaml", yaml.safe_dump(study))
    return snakemake(here, "results/a.h5", "--configfile", "a.yaml", **options)


def test_adding_editing_or_sweeping_a_model_calls_a_slow_scheme_zero_times(here):
    write("mine.py", MINE)
    mine = {"label": "Mine", "scheme": "mine.py:design"}
    figure = {"x": {"parameter": "p_dest_dbm", "values": [30]}, "series": [mine, {}]}
    study = {"draws": DRAWS, "min_pu_rate": 1, "figures": {"a": figure}}
    assert built(here, study).solves == 2
    mine["fit_powers"] = True
    assert built(here, study).rules == ["collect_results", "measure_block"]

    study |= {"signal_model": "mine.py:rates", "links": {"f": ["pt", "pr"]}}
    study["parameters"], figure["x"] = {"gain": 1}, {"parameter": "gain", "values": [0, 1, 9]}
    assert built(here, study).solves == 0
    edit(Path("mine.py"), "+ direct", "+ direct / 2")
    run = built(here, study)
    assert "Measuring a again: mine.py changed." in run.output
    assert (run.solves, take_calls()) == (0, DRAWS)
    assert_is_the_sweep(study)
    served = (dwpt.load_results("results/a.h5")["Mine"].status == "ok").sum(axis=1)
    assert served[0] < served[2]


def test_own_variables_are_stored_and_best_follows_an_edit_of_the_model(here):
    for name in ("decode_and_forward.py", "decoding_scheme.py"):
        shutil.copy(MODELS / name, here)
    shutil.copy(MODELS / "decode_and_forward.py", "model.py")
    write("m.py", "def first(c, s, r): return abs(r.design.v[:, 0])")
    series = {"label": "DF", "scheme": "decoding_scheme.py:design", "batch": True}
    figure = {"x": {"parameter": "relays", "values": [1, 3]}, "series": [series]}
    study = {"draws": 30, "draws_per_job": 20, "figures": {"a": figure}}
    study |= {"signal_model": "model.py:rates", "measures": {"first": "m.py:first"}}
    built(here, study)
    assert_is_the_sweep(study)
    before = dwpt.load_results("results/a.h5")["DF"].relay

    edit(Path("model.py"), "1 + gain(c.h_s, d.w) /", "1 + 1 / gain(c.h_s, d.w) /")
    assert built(here, study).solves == 2  # of the point with three relays
    assert_is_the_sweep(study)
    assert (dwpt.load_results("results/a.h5")["DF"].relay != before).any()

    figure["x"]["values"], study["signal_model"], study["measures"] = [1], None, {}
    run = built(here, study, succeeds=False)
    assert "Error: a design of w, rho, v needs a signal_model" in run.output
    assert run.solves == 0
