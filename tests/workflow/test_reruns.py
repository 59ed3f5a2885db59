"""Real builds, after edits to the user's files and to our own source."""

import functools
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import Run, copy_project, edit, planner, snakemake, snakemake_command, table, write

import dwpt
from dwpt.cache import sources
from dwpt.pipeline import rule_inputs
from dwpt.pipeline.build import Build

pytestmark = pytest.mark.usefixtures("here")

DESIGN = "\nimport numpy\ndef design(channels, system): return numpy.eye(4), channels.g, rho()\n"
SCHEMES = {
    "data": "def rho(): return float(open(__file__[:-4] + 'rho.txt').read())",
    # As importing torch does, this one reads its callers' source: Snakemake's copy of our script.
    "sibling": "import inspect, sys; inspect.stack()\n"
    "sys.path.insert(0, 'shared')\nfrom far import rho",
    "wanting": "def rho(): import helper; return helper.RHO",
}
STUDY = """\
draws: 3
paper_figures: false
figures:
  a:
    x: {parameter: p_dest_dbm, values: [30]}
    y: rho
    series:
      - {scheme: "data/s.py:design"}
      - {scheme: "sibling/s.py:design"}
      - {scheme: "wanting/s.py:design"}
      - {label: given, scheme: "sibling/s.py:design", channels: "c{a}.npz"}
      - {curve: "theory.py:line"}
"""


def test_all_that_the_users_code_reads_is_followed(here):
    for folder, text in SCHEMES.items():
        write(f"{folder}/s.py", text + DESIGN)
    write("data/rho.txt", "0.3")
    write("shared/far.py", "def rho(): return 0.3")
    write("theory.py", "def line(parameters): return 0.3")
    write("statistics.py", "raise ImportError")
    write("a.yaml", STUDY)
    np.savez("c{a}.npz", **vars(dwpt.draw_channels(7)))

    def built():
        command = [
            Path(sys.executable).with_name("dwpt"),
            "run",
            "figures/a.csv",
            "--configfile",
            "a.yaml",
        ]
        return Run(command, here), [row["y"] for row in table("figures/a.csv")]

    run, values = built()
    assert values == ["0.3", "0.3", "NaN", "0.3", "0.3"]
    assert "3 solves of 'wanting/s.py:design' failed" in run.output
    assert "c{a}.npz: read as 7 draws of 4 antennas" in run.output

    write("data/rho.txt", "0.5")
    write("wanting/helper.py", "RHO = 0.5")
    edit(Path("shared/far.py"), "0.3", "0.3  # a comment")
    write("data/unrelated.py", "A = 1")
    run, values = built()
    assert (run.solves, values) == (2, ["0.5", "0.3", "0.5", "0.3", "0.3"])

    edit(Path("theory.py"), "0.3", "0.5")
    run, values = built()
    assert (run.rules, values[-1]) == (["plot_figure"], "0.5")
    assert dwpt.load_results("results/a.h5").table()["y"][-1] == 0.5

    # The record travels with the results, so it outlives the blocks.
    shutil.rmtree("results/blocks")
    next(here.glob("results/channels/*.h5")).write_text("damaged")
    edit(Path("shared/far.py"), "0.3", "0.5")
    assert built()[1] == ["0.5"] * 5


ONE = """\
draws: 2
measures: {twice: {function: "m.py:twice"}}
figures: {a: {x: {parameter: eps, values: [0]}, y: twice, series: [{scheme: "s.py:design"}]}}
"""
BUILD = ("results/a.h5", "--configfile", "a.yaml")


def prepare(scheme="def rho(): return 0.25"):
    write("a.yaml", ONE)
    write("s.py", scheme + DESIGN)
    write("m.py", "def twice(channels, system, result): return 2 * result.rho")


def test_planning_runs_no_code_of_the_users_and_a_broken_file_stops_its_job(here):
    prepare("open('ran', 'w'); import nosuch")
    assert rule_inputs.plot_figure(build := planner(ONE), "a").key and build.blocks("a")
    assert not Path("ran").exists()
    output = snakemake(here, *BUILD, succeeds=False).output
    assert output.count("Error: s.py: cannot be imported: ModuleNotFoundError") == 1
    assert len(output.splitlines()) < 12
    assert not list(here.glob("results/**/*.h5"))


def test_jobs_that_read_different_files_are_never_joined(here):
    prepare(
        "import os, time\n"
        "while os.path.isdir('first') and not os.path.exists('edited'): time.sleep(0.01)\n"
        "os.makedirs('first', exist_ok=True)\n"
        "def rho(): return float(open('rho.txt').read())"
    )
    write("rho.txt", "0.3")
    # Another program edits the file after the first job, and the second waits for that.
    command = snakemake_command(*BUILD, "--config", "draws_per_job=1", cores=1)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as build:
        while build.poll() is None and not list(here.glob("results/blocks/*/*.h5")):
            time.sleep(0.01)
        write("rho.txt", "0.5")
        write("edited", "")
        assert "rho.txt changed" in build.communicate()[1]
    (blocks,) = planner(ONE).blocks("a").values()
    assert sorted(path.exists() for path in blocks.values()) == [False, True]


def test_an_edit_to_our_source_or_to_a_measure_solves_again_and_a_message_does_not(here):
    project = copy_project(here / "dwpt", with_source=True)
    prepare()

    def built():
        run = snakemake(here, *BUILD, project=project)
        return run.solves, dwpt.load_results("results/a.h5")["s.py:design"].twice[0, 0]

    assert built() == (1, 0.5)
    edit(project / "src/dwpt/io/table.py", "is not text; save", "is no text, so save")
    edit(project / "src/dwpt/model/evaluator.py", '"""The one evaluator', '"""Our evaluator')
    edit(project / "src/dwpt/model/design.py", "is missing: a design", "is absent: a design")
    edit(project / "src/dwpt/plots/labels.py", "PT power", "Power of PT")
    assert built() == (0, 0.5)
    edit(project / "src/dwpt/schemes/scoring.py", '"rho": rho + blank', '"rho": rho + blank + 1')
    assert built() == (1, 2.5)
    edit(Path("m.py"), "2 *", "4 *")
    assert built() == (1, 5)


@pytest.mark.parametrize(
    ("file", "solved_again"),
    [
        ("src/dwpt/version.py", set()),
        ("src/dwpt/io/table.py", set()),
        ("src/dwpt/plots/curves.py", set()),
        ("src/dwpt/schemes/zf.py", {"zf", "s.py:design"}),
        ("src/dwpt/schemes/sdr/__init__.py", {"optimal-sdr", "s.py:design"}),
        ("src/dwpt/pipeline/job.py", {"zf", "optimal-sdr", "s.py:design"}),
        ("scripts/solve_block.py", {"zf", "optimal-sdr", "s.py:design"}),
    ],
)
def test_a_key_covers_the_source_that_its_job_runs(here, monkeypatch, file, solved_again):
    project, names = (
        copy_project(here / "dwpt", with_source=True),
        ["zf", "optimal-sdr", "s.py:design"],
    )
    prepare()
    study = planner({"figures": {"fig5": {"series": [{"scheme": name} for name in names]}}}).study
    monkeypatch.setattr(sources, "PACKAGE", project / "src/dwpt")

    def keys():
        for function in (sources._files, sources.package_digest):
            monkeypatch.setattr(sources, function.__name__, functools.cache(function.__wrapped__))
        return [key for key, _ in Build(study, here, project / "scripts", print).tasks("fig5")]

    before = keys()
    write(project / file, (project / file).read_text() + "A = 1\n")
    assert {
        n for n, old, new in zip(names, before, keys(), strict=True) if old != new
    } == solved_again
