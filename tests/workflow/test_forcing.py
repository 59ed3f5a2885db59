"""A forced build retires all that is stored for its points, so nothing old is mixed in later."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml
from own_code import BUILD, DESIGN, build, mine, splits, study, take_calls
from support import ROOT, Run, snakemake, snakemake_command, write

import dwpt

# The environment is a thing that no key can cover.
SCHEME = f"""\
import os, time
RHO = os.environ["RHO"]
if RHO == "stall":
    open("began", "w").close()
    time.sleep(300)
{DESIGN}
def gain(channels, system, result): return 0 * result.rho + float(os.environ["GAIN"])
"""
KEYS = {"files": [], "measures": {"gain": {"function": "s.py:gain", "files": []}}}
FORCE_ALL = ("solve_block", "measure_block")


@pytest.fixture(autouse=True)
def built(here, monkeypatch):
    """Twelve draws at two points are stored, and then something untracked changes."""
    write("s.py", SCHEME)
    monkeypatch.setenv("RHO", "0.2")
    monkeypatch.setenv("GAIN", "1")
    build(study(values=[20, 30], draws=12, **KEYS))
    assert take_calls() == 24
    monkeypatch.setenv("RHO", "0.6")
    monkeypatch.setenv("GAIN", "2")


def numbers(file="results/a.h5"):
    series = dwpt.load_results(file)["Mine"]
    return set(series.rho.ravel()), set(series.gain.ravel())


@pytest.mark.parametrize(
    ("options", "calls", "expected"),
    [
        ("--forceall", 12, ({0.6}, {2})),
        ("--forcerun solve_block", 12, ({0.6}, {2})),
        ("--forcerun measure_block", 0, ({0.2}, {2})),
    ],
)
def test_forcing_few_draws_retires_the_others_too(here, options, calls, expected):
    study(values=[20, 30], draws=6, **KEYS)
    snakemake(here, *BUILD, *options.split())
    assert (take_calls(), numbers()) == (calls, expected)
    build(study(values=[20, 30], draws=12, **KEYS))
    assert (take_calls(), numbers()) == (calls, expected)


@pytest.mark.parametrize("option", ["--dry-run", "--touch"])
def test_forcing_that_runs_no_job_retires_nothing(here, option):
    snakemake(here, *BUILD, "--forceall", option)
    build()
    assert (take_calls(), numbers()) == (0, ({0.2}, {1}))


def test_points_that_the_forced_build_lacks_are_kept():
    build(study(values=[30], draws=12, **KEYS), FORCE_ALL)
    build(study(values=[20, 30], draws=12, **KEYS))
    assert take_calls() == 12
    assert dwpt.load_results("results/a.h5")["Mine"].rho[:, 0].tolist() == [0.2, 0.6]


def test_undoing_an_edit_does_not_bring_back_results_from_before_a_forced_build():
    write("s.py", SCHEME.replace("h_s", "h_p"))
    build(forced=FORCE_ALL)
    write("s.py", SCHEME)
    assert build() == ["Solving 'Mine' again: a forced build has retired its results."]
    assert numbers() == ({0.6}, {2})


def test_a_forced_build_that_is_killed_in_its_first_job_is_carried_on(here):
    command, stalling = snakemake_command(*BUILD, "--forceall"), os.environ | {"RHO": "stall"}
    with subprocess.Popen(command, env=stalling, start_new_session=True) as forced:
        while forced.poll() is None and not Path("began").exists():
            time.sleep(0.05)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(forced.pid, signal.SIGKILL)
    snakemake(here, *BUILD)
    assert (take_calls(), numbers()) == (24, ({0.6}, {2}))


def test_a_forced_build_that_fails_leaves_nothing_old(here):
    output = snakemake(here, *BUILD, "--forceall", succeeds=False, RHO="no number").output
    assert "every draw of 'Mine' failed" in output
    snakemake(here, *BUILD)
    assert numbers() == ({0.6}, {2})


def test_a_module_is_forced_under_its_own_names_and_reads_its_files_without_the_prefix(here):
    write(
        "Snakefile",
        f"module paper:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n"
        "    config: config['paper']\n    prefix: 'sub'\nuse rule * from paper as paper_*\n",
    )
    write("w.txt", "")

    def run(draws, *options, **environment):
        keys = yaml.safe_load(study(mine(files=["w.txt"]), draws=draws, **KEYS).read_text())
        write("c.yaml", yaml.safe_dump({"paper": keys}))
        command = [sys.executable, "-m", "snakemake", "sub/results/a.h5", "-c1", *options]
        Run([*command, "--configfile", "c.yaml"], here, **environment)
        return take_calls(), numbers("sub/results/a.h5")

    assert run(4, RHO=0.2, GAIN=1) == (4, ({0.2}, {1}))
    assert run(4, "--forcerun", "paper_measure_block") == (0, ({0.2}, {2}))
    assert run(2, "--forcerun", "paper_solve_block") == (2, ({0.6}, {2}))
    assert run(4) == (2, ({0.6}, {2}))
    assert splits() == {"Mine": {0.2}}  # the build outside the prefix is another
