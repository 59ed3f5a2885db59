"""What each rule takes in and gives out, as a Snakemake user sees it."""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from own_code import DESIGN, mine, study
from support import planner, snakemake, write

import dwpt
from dwpt.pipeline.rule_inputs import solve_job
from dwpt.pipeline.stages import SOLVING

pytestmark = pytest.mark.usefixtures("here")


def test_the_custom_code_files_and_channels_are_among_the_inputs(here):
    write("s.py", "from helper import RHO" + DESIGN)
    write("helper.py", "RHO = 0.2")
    write("m.py", "def m(channels, system, result): return result.rho")
    write("theory.py", "def line(parameters): return 1")
    for name in ("w.txt", "scale.txt", "ckpt/1"):
        write(name, "")
    for odd in ("ckpt/{2}", "ckpt/future"):  # these two would stop Snakemake
        write(odd, "")
    os.utime("ckpt/future", (time.time() + 3600,) * 2)
    np.savez("c.npz", **vars(dwpt.draw_channels(3)))
    measures = {"m": {"function": "m.py:m", "files": ["scale.txt"]}}
    series = mine(files=["w.txt", "ckpt"]), {"curve": "theory.py:line"}
    study(*series, channels="c.npz", measures=measures)
    build = "figures/a.pdf", "--configfile", "a.yaml"
    snakemake(here, *build)
    rows = (line.split("\t") for line in snakemake(here, "-D", *build).output.splitlines())
    users = {
        row[2]: {name for name in row[4].split(",") if not name.startswith("results/")}
        for row in rows
        if row[0].startswith(("results/", "figures/"))
    }
    of_scheme = {"s.py", "helper.py", "w.txt", "ckpt/1"}
    assert users == {
        "store_channels": {"c.npz"},
        "solve_block": of_scheme,
        "measure_block": of_scheme | {"m.py", "scale.txt"},
        "collect_results": set(),
        "plot_figure": {"theory.py"},
    }
    for name in (*of_scheme, "m.py", "scale.txt", "theory.py", "c.npz"):
        Path(name).touch()  # their content decides, and not their dates
    assert "Nothing to be done" in snakemake(here, *build).output


def test_a_large_data_set_does_not_swell_each_jobs_inputs():
    write("s.py", DESIGN)
    for number in range(500):
        write(f"data/{number}", "")
    build = planner(study(mine(files=["data"])))
    (block,) = build.blocks(SOLVING, "a").paths()
    job = solve_job(build, block.parent.name, block.stem)
    assert (job.users_files[0], len(job.users_files)) == ("s.py", 100)
    assert len(job.plan.code.functions[0].listed) == 500


def test_no_format_of_a_figure_keeps_old_numbers_beside_a_new_one(here):
    def built(*endings):
        snakemake(here, *(f"figures/a.{ending}" for ending in endings), "--configfile", "a.yaml")
        return {path.name: path.read_bytes() for path in Path().glob("figures/*")}

    study({"scheme": "zf"}, min_pu_rate=1)
    first = built("eps")
    assert {"a.eps", "a.pdf", "a.tex"} <= first.keys()
    study({"scheme": "zf"}, min_pu_rate=2)
    second = built("pdf")
    assert second.keys() == first.keys() - {"a.eps"}
    assert all(second[name] != first[name] for name in second)
    study({"scheme": "zf"}, min_pu_rate=1)
    assert built("tex", "eps") == first
