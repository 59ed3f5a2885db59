"""Real builds, after edits to the user's files and to our own source."""

import functools
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support import Run, copy_project, edit, planner, snakemake, table, write

import dwpt
from dwpt.cache import own_source as sources
from dwpt.pipeline import rule_inputs
from dwpt.pipeline.stages import SOLVING

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore:.*breaks a")]

DESIGN = "\nimport numpy\ndef design(channels, system): return numpy.eye(4), channels.g, rho()\n"
SCHEMES = {
    "data": "def rho(): return float(open(__file__[:-4] + 'rho.txt').read())",
    # As importing torch does, this one reads its callers' source: Snakemake's copy of our script.
    "sibling": "import inspect, sys; inspect.stack()\n"
    "sys.path.insert(0, 'shared')\nfrom far import rho",
    "wanting": "def rho():\n try: import helper; return helper.RHO\n"
    " except ImportError: return 0.1",
}
STUDY = """\
draws: 3
paper_figures: false
figures:
  a:
    x: {parameter: p_dest_dbm, values: [30]}
    y: rho
    series:
      - {scheme: "data/s.py:design", files: [rho.txt]}
      - {scheme: "sibling/s.py:design", files: [shared]}
      - {scheme: "wanting/s.py:design", files: []}
      - {label: given, scheme: "sibling/s.py:design", channels: "c{a}.npz", files: [shared]}
      - {curve: "theory.py:line"}
"""


def test_an_edit_runs_again_just_the_series_that_depend_on_it(here):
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
    assert values == ["0.3", "0.3", "0.1", "0.3", "0.3"]
    assert "c{a}.npz: read as 7 draws of 4 antennas" in run.output

    write("data/rho.txt", "0.5")
    write("wanting/helper.py", "RHO = 0.5")
    edit(Path("shared/far.py"), "0.3", "0.3  # a comment")
    write("data/unrelated.py", "A = 1")
    run, values = built()
    assert (run.solves, values) == (2, ["0.5", "0.3", "0.5", "0.3", "0.3"])
    assert "Solving 'data/s.py:design' again: data/rho.txt changed." in run.output

    edit(Path("theory.py"), "0.3", "0.5")
    run, values = built()
    assert (run.rules, values[-1]) == (["plot_figure"], "0.5")
    assert dwpt.load_results("results/a.h5").table()["y"][-1] == 0.5

    shutil.rmtree("results/blocks")
    next(here.glob("results/channels/*.h5")).write_text("damaged")
    edit(Path("shared/far.py"), "0.3", "0.5")
    assert built()[1] == ["0.5"] * 5


ONE = """\
draws: 2
files: []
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
    build = planner(Path("a.yaml"))
    assert rule_inputs.figure_job(build, "a").key and build.blocks(SOLVING, "a").paths()
    assert not Path("ran").exists()
    output = snakemake(here, *BUILD, succeeds=False).output
    assert output.count("Error: s.py: cannot be imported: ModuleNotFoundError") == 1
    assert len(output.splitlines()) < 12
    assert not list(here.glob("results/**/*.h5"))


def test_only_an_edit_to_our_source_that_can_change_a_design_solves_again(here):
    project = copy_project(here / ".dwpt", with_source=True)
    source = project / "src/dwpt"
    prepare()

    def built():
        run = snakemake(here, *BUILD, project=project)
        return run.solves, dwpt.load_results("results/a.h5")["s.py:design"].twice[0, 0], run.output

    assert built()[:2] == (1, 0.5)
    edit(source / "model/evaluator.py", "The paper's formulas", "Its formulas")
    edit(source / "model/given_design.py", "is missing: a design", "is absent: a design")
    edit(source / "model/system.py", "Transmit power of PT.", "The power of PT.")
    edit(source / "simulation/status.py", "could not be proved", "was not proved")
    edit(source / "plots/series_styles.py", "#0072B2", "#0072B3")
    edit(source / "simulation/costs.py", "JOB_SECONDS = 30", "JOB_SECONDS = 0.001")
    edit(source / "schemes/zf.py", "COLLINEAR = 1e-26", "COLLINEAR = 1e-25")
    edit(source / "pipeline/collecting.py", "needs_in_outage:", "needs_in_outage != ():")
    assert built()[:2] == (0, 0.5)
    edit(source / "simulation/costs.py", "JOB_SECONDS = 0.001", "JOB_SECONDS = 30")
    edit(source / "simulation/status.py", '"rho": rho + kept', '"rho": rho + kept + 1')
    solves, value, output = built()
    assert (solves, value) == (1, 2.5)
    assert "Solving 's.py:design' again: dwpt's source changed." in output


@pytest.mark.parametrize(
    ("file", "outdated"),
    [
        ("src/dwpt/plots/curves.py", {"plot_figure"}),
        ("src/dwpt/study/tables/statistics.py", {"plot_figure"}),
        ("src/dwpt/io/table.py", {"dwpt.io.channel_files"}),
        ("src/dwpt/schemes/zf.py", {"dwpt.schemes.zf"}),
        ("src/dwpt/schemes/sdr/__init__.py", {"dwpt.schemes.optimal_sdr"}),
        ("scripts/solve_block.py", {"solve_block"}),
        ("scripts/measure_block.py", {"measure_block"}),
    ],
)
def test_a_hash_covers_the_source_that_its_job_runs(here, monkeypatch, file, outdated):
    project = copy_project(here / "dwpt", with_source=True)
    monkeypatch.setattr(sources, "PACKAGE", project / "src/dwpt")
    monkeypatch.setattr(sources, "WORKFLOW", project)
    modules = ["dwpt.schemes.zf", "dwpt.schemes.optimal_sdr", "dwpt.io.channel_files"]

    def hashes():
        for name in ("_files_of", "package_digest"):  # each remembers its answers
            monkeypatch.setattr(sources, name, functools.cache(getattr(sources, name).__wrapped__))
        rules = ("solve_block", "measure_block", "plot_figure")
        return {rule: sources.script_digest.__wrapped__(rule) for rule in rules} | {
            module: sources.package_digest(module) for module in modules
        }

    before = hashes()
    write(project / file, (project / file).read_text() + "A = 1\n")
    changed = {name for name, digest in hashes().items() if digest != before[name]}
    assert changed - {"plot_figure"} == outdated - {"plot_figure"}
    assert outdated <= changed
