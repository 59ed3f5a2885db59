"""After any edits, a build equals one from nothing, and calls the scheme only for what is new."""

import random
from pathlib import Path

import numpy as np
import pytest
import yaml
from own_code import build, mine, study, take_calls
from support import write
from sweeps import assert_same

import dwpt

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore::UserWarning")]

SCHEME = """\
import glob, time
import numpy as np
import helper
JOB = time.time_ns()
# {comment}
def design(channels, system):
    with open("calls.log", "a") as log:
        print(JOB, channels.g.tobytes().hex(), repr(system), file=log)
    rho = {code} + helper.RHO + np.load("w.npy") + len(glob.glob("ckpt/*")) / 50
    return np.outer(channels.h_p, channels.g.conj()), channels.h_s, rho + np.random.rand() / 10
def scaled(channels, system, result):
    return {measure} * result.su_rate
"""
# The values that each thing may be edited to. They are few, so that many edits are reverts.
OF_DESIGNS = {"code": [0.1, 0.2], "helper": [0, 0.05], "listed": [0.1, 0.3], "checkpoints": [0, 2]}
OTHERS = {
    "comment": ["one", "two"],
    "measure": [1, 2],
    "unlisted": ["a", "b", "c"],
    "points": [[30], [20, 30], [40, 30], [20, 25, 40]],
    "draws": [1, 3, 4, 7],
    "draws_per_job": [2, 5, 100],
}
CHOICES = OF_DESIGNS | OTHERS


def save(state):
    write("s.py", SCHEME.format(**state))
    write("helper.py", f"RHO = {state['helper']}  # {state['comment']}")
    np.save("w.npy", state["listed"])
    for file in Path().glob("ckpt/*"):
        file.unlink()
    for number in range(state["checkpoints"]):
        write(f"ckpt/epoch_{number}", "")
    for name in ("notes.txt", "other.npy", "unused.py"):
        write(name, state["unlisted"])
    sizes = {name: state[name] for name in ("draws", "draws_per_job")}
    measures = {"scaled": {"function": "s.py:scaled", "files": []}}
    series = mine(files=["w.npy", "ckpt/epoch_*"])
    return study(series, values=state["points"], measures=measures, **sizes)


def from_nothing(config):
    keys = yaml.safe_load(config.read_text())
    figure = keys.pop("figures")["a"]
    del keys["paper_figures"], keys["draws_per_job"]
    swept = dwpt.sweep(*figure["x"].values(), figure["series"], **keys)["Mine"]
    take_calls()
    return swept


@pytest.mark.parametrize("seed", range(6))
def test_a_build_equals_a_sweep_and_solves_only_what_was_never_solved(seed):
    rng, solved = random.Random(seed), set()
    state = {name: rng.choice(values) for name, values in CHOICES.items()}
    for _ in range(10):
        build(config := save(state))
        version = tuple(state[name] for name in OF_DESIGNS)
        needed = {(version, x, draw) for x in state["points"] for draw in range(state["draws"])}
        assert take_calls() == len(needed - solved), state
        solved |= needed

        stored, fresh = dwpt.load_results("results/a.h5")["Mine"], from_nothing(config)
        assert stored.columns.keys() == fresh.columns.keys()
        assert_same(stored, fresh, stored.columns)
        assert stored.scaled.all()

        for name in rng.sample(list(CHOICES), rng.choice([1, 1, 2])):
            state[name] = rng.choice([each for each in CHOICES[name] if each != state[name]])
