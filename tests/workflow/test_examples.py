"""The examples, and the two ways to install."""

import os
import re
import shutil
import sys
import sysconfig
import venv

import numpy as np
import pytest
import yaml
from support import ROOT, Run, copy_project, snakemake, table

EXAMPLES = ROOT / "examples"


def build(folder, study, *options):
    names = yaml.safe_load((EXAMPLES / study).read_text())["figures"]
    targets = [f"figures/{name}.svg" for name in names]
    snakemake(folder, *targets, "--configfile", EXAMPLES / study, *options)
    return {name: table(folder / f"figures/{name}.csv") for name in names}


@pytest.mark.parametrize("study", sorted(path.name for path in EXAMPLES.glob("*.yaml")))
def test_each_study_builds_and_its_axis_matters(tmp_path, study):
    for rows in build(tmp_path, study, "--config", "draws=100").values():
        assert {(row["failed"], row["violated"]) for row in rows} == {("0", "0")}
        first = [float(row["y"]) for row in rows if row["series"] == rows[0]["series"]]
        assert abs(first[-1] - first[0]) > 0.05


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    return folder, build(folder, "my_paper.yaml")["split"]


def test_per_draw_results(paper):
    output = Run([sys.executable, EXAMPLES / "per_draw.py"], paper[0]).output
    assert len(re.findall(r"min_pu_rate = [\d.]+: rho 0\.\d+", output)) == len(paper[1])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with pgfplots")
def test_pgfplots_reads_the_wide_table(paper):
    output = Run(["pdflatex", "-halt-on-error", EXAMPLES / "my_paper.tex"], paper[0]).output
    assert "Output written on my_paper.pdf" in output


@pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
def test_octave_reads_the_wide_table(paper):
    output = Run(["octave", "--no-gui", "--quiet", EXAMPLES / "my_paper.m"], paper[0]).output
    read = np.loadtxt(output.splitlines()[:6])
    np.testing.assert_allclose(
        read, [[float(r["x"]), float(r["y"])] for r in paper[1][:6]], atol=1e-4
    )


def test_relay_selection_beats_every_single_relay(tmp_path):
    lines = Run([sys.executable, EXAMPLES / "relay_selection.py"], tmp_path).output.splitlines()
    *singles, best = (np.array(line[10:].split()[:2], float) for line in lines[1:])
    assert len(singles) == 3
    assert all(best[0] > rate and best[1] < outage for rate, outage in singles)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    project, environment, work = (
        copy_project(tmp_path / "dwpt"),
        tmp_path / "my env",
        tmp_path / "work",
    )
    shutil.copy(ROOT / ".gitignore", project)
    pip = [sys.executable, "-m", "pip"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    if source == "wheel":
        Run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, project], tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
            Run(["git", *command], project)
        requirement = f"git+{project.as_uri()}"

    # A new environment that borrows this one's dependencies, but not its dwpt.
    venv.create(environment, symlinks=True)
    (site,) = environment.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = environment / "bin/python"
    Run([python, "-m", "pip", "install", *offline, "--ignore-installed", requirement], tmp_path)
    shutil.rmtree(project)
    work.mkdir()
    assert str(site) in Run([python, "-c", "import dwpt; print(dwpt.__file__)"], work).output

    path = f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}"
    Run(["sh", EXAMPLES / "anywhere.sh"], work, PATH=path)
    assert table(work / "figures/fig4.csv")[0]["draws"] == "100"
    assert (work / "figures/noise.pdf").exists()
    assert (work / "designs.mat").exists()
