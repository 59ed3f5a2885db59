"""Before any job, code that could read a file unseen is asked to state its `files`."""

import sys
from pathlib import Path

import numpy as np
import pytest
from own_code import BUILD, DESIGN, MATLAB, key, mine, needs_octave, study
from support import Run, snakemake, write

import dwpt

pytestmark = pytest.mark.usefixtures("here")

ADVICE = "could read files that we cannot see. List them, as in `files: [weights.mat]`, or write "
ADVICE += "`files: []`."


@pytest.mark.parametrize(
    ("code", "how"),
    [
        ("import os", "s.py uses os"),
        ("from pathlib import Path", "s.py uses pathlib"),
        ("import h5py", "s.py uses h5py"),
        ("import pytest", "s.py uses pytest"),
        ("def rho():\n import glob\nRHO = rho()", "s.py uses glob"),
        ("from helper import RHO", "helper.py uses subprocess"),
        ("import nosuch", "s.py imports nosuch, which we do not find"),
        ("import numpy; RHO = numpy.loadtxt('w.txt')", "s.py uses loadtxt"),
        ("from dwpt import load_channels as read; RHO = read('c.h5')", "s.py uses load_channels"),
    ],
)
def test_it_is_told_why_and_an_empty_list_is_an_answer(code, how):
    write("s.py", code + DESIGN)
    write("helper.py", "import subprocess")
    with pytest.raises(dwpt.InputError) as refusal:
        key(study())
    assert str(refusal.value) == f"series 'Mine': {how}, so it {ADVICE}"
    assert key(study(mine(files=[]))) == key(study(files=[]))


@pytest.mark.parametrize(
    "code",
    [
        "import math, itertools, dataclasses, typing\nimport cvxpy as cp, dwpt",
        "from scipy.optimize import minimize\nfrom helper import RHO",
        "def plot():\n import matplotlib.pyplot",
        "if __name__ == '__main__':\n import argparse",
    ],
)
def test_plain_numerical_code_is_not_asked_and_an_empty_list_changes_nothing(code):
    write("s.py", code + DESIGN)
    write("helper.py", "import numpy\nRHO = 0.2")
    assert key(study()) == key(study(mine(files=[])))


@needs_octave
def test_one_message_names_every_function_of_every_figure_before_any_job(here):
    write("s.m", MATLAB)
    write("f.py", "import os\ndef f(*arguments): pass")
    x = {"parameter": "p_dest_dbm", "values": [30]}
    others = [
        {"label": "Rule", "relays": 2, "selection": "f.py:f"},
        {"label": "Law", "fading": "f.py:f"},
        {"label": "Curve", "curve": "f.py:f"},
        mine("Stated", "f.py:f", files=[]),
    ]
    figures = {"a": {"x": x, "series": [mine(scheme="s.m")]}, "b": {"x": x, "series": others}}
    study(figures=figures, measures={"m": "f.py:f"})
    output = snakemake(here, *BUILD, succeeds=False).output
    assert [line for line in output.splitlines() if "`files" in line] == [
        f"Error: series 'Mine': s.m {ADVICE}",
        f"measure 'm': f.py uses os, so it {ADVICE}",
        *(f"series '{name}': f.py uses os, so it {ADVICE}" for name in ("Rule", "Law", "Curve")),
    ]
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("w.npy", r"w\.npy: no such file.*only a pattern, such as 'w\.npy\*'"),
        ("~data/w.mat", r"~data/w\.mat: no such file"),
        (".", "includes results/blocks/, which the build writes"),
        ("..", "includes results/blocks/"),
        ("*", "includes results/blocks/"),
        ("**/*.h5", "includes results/blocks/"),
        ("logs", "includes logs/solve/"),
    ],
)
def test_an_entry_that_is_missing_or_holds_the_builds_own_files_is_refused(entry, message):
    write("s.py", DESIGN)
    write("logs/best.ckpt", "")
    with pytest.raises(dwpt.InputError, match=message):
        key(study(mine(files=[entry])))
    assert key(study(mine(files=["logs/*.ckpt", "results/*.pt", "*.h5"])))


SPY = """\
import sys
def spy(event, arguments):
    if event == "sys.addaudithook":
        print("a hook is installed", flush=True)
sys.addaudithook(spy)
"""
PROGRAM = """\
import sys, dwpt
print(dwpt.solve(dwpt.draw_channels(1), scheme="my_scheme.py:design").rho[0])
print(dwpt.sweep("seed", [1], {"label": "A", "scheme": "my_scheme.py:design"}, draws=1)["A"].rho[0, 0])
print("the end", flush=True)
sys.addaudithook(lambda *_: None)
"""  # noqa: E501


def test_solve_and_sweep_ask_nothing_and_install_no_hook(here):
    write("my_scheme.py", "import os, numpy; RHO = numpy.load('w.npy')" + DESIGN)
    write("spy/sitecustomize.py", SPY)
    np.save("w.npy", 0.25)
    np.savez("c.npz", **vars(dwpt.draw_channels(3)))
    spying = {"PYTHONPATH": f"{here / 'spy'}:{Path(dwpt.__file__).parents[1]}"}

    solve = ["solve", "c.npz", "--scheme", "my_scheme.py:design", "-o", "designs.npz"]
    assert "hook" not in Run([sys.executable, "-m", "dwpt", *solve], here, **spying).output
    assert np.load("designs.npz")["rho"].tolist() == [0.25] * 3

    lines = Run([sys.executable, "-W", "ignore", "-c", PROGRAM], here, **spying).output.splitlines()
    assert lines.count("0.25") == 2
    assert lines.index("a hook is installed") > lines.index("the end")  # only the program's own
