"""Draws that failed are counted, and can be solved again."""

import shutil

import pytest
from own_code import mine, study
from support import snakemake, table, write

import dwpt

pytestmark = pytest.mark.usefixtures("here")

BUILD = ("figures/a.csv", "--configfile", "a.yaml")
FRAGILE = """
import os
def design(channels, system):
    if channels.g[0].real < float(os.environ["LEAST"]):
        raise RuntimeError("no licence")
"""


def test_a_series_that_fails_throughout_is_not_kept_and_other_failures_can_be_retried(here):
    write("s.py", FRAGILE)
    study(mine(files=[]), draws=8, draws_per_job=4)
    output = snakemake(here, *BUILD, succeeds=False, LEAST=9).output
    assert "every draw of 'Mine' failed, so nothing of it is kept: RuntimeError: no lic" in output
    assert not list(here.glob("results/**/*.h5"))

    g = dwpt.draw_channels(8).g[:, 0].real
    for _ in range(2):  # a build with nothing to do says it too
        output = snakemake(here, *BUILD, LEAST=g.min() + 1e-9).output
        assert "1 of 8 solves of 'Mine' failed (RuntimeError: no licence (s.py, line" in output
        assert "delete that folder to solve them again" in output
    shutil.rmtree("results/failed")
    assert snakemake(here, *BUILD, LEAST=-9).solves == 1
    assert table("figures/a.csv")[0]["failed"] == "0"


def test_failures_are_tried_again_even_if_the_build_stopped_before_collecting(here):
    write("s.py", FRAGILE)
    study(mine(files=[]))
    snakemake(here, *BUILD, "--until", "solve_block", LEAST=9)
    run = snakemake(here, *BUILD, LEAST=-9)
    assert "Solving 'Mine' again: all its draws had failed." in run.output
    assert table("figures/a.csv")[0]["failed"] == "0"
