"""The examples, and the two ways to install."""

import contextlib
import os
import re
import shutil
import sys
import venv
import zipfile
from importlib import metadata

import numpy as np
import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT, Run, copy_project, drawn, table

EXAMPLES = ROOT / "examples"


def build(folder, study, **config):
    names = yaml.safe_load((EXAMPLES / study).read_text())["figures"]
    with contextlib.chdir(folder):
        for name in names:
            drawn(name, EXAMPLES / study, ("csv", "wide.csv", "svg"), **config)
    return {name: table(folder / f"figures/{name}.csv") for name in names}


@pytest.mark.parametrize("study", sorted(path.name for path in EXAMPLES.glob("*.yaml")))
def test_each_study_builds_and_its_axis_matters(tmp_path, study):
    for rows in build(tmp_path, study, draws=100).values():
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


def test_the_tutorial_runs(tmp_path):
    command = [sys.executable, "-W", "error::UserWarning", EXAMPLES / "tutorial.py"]
    output = Run(command, tmp_path, MPLBACKEND="agg").output
    assert "200 proved" in output
    assert 0 < float(re.search(r"within (.*) bit", output)[1]) < 1.5
    assert (tmp_path / "tutorial.png").read_bytes().startswith(b"\x89PNG")


def lend_declared_dependencies(requirements, site, extras=("",), lent=None):
    """Link into `site` just the packages that the requirements bring in, from this environment."""
    lent = set() if lent is None else lent
    for each in map(Requirement, requirements or ()):
        needed = not each.marker or any(each.marker.evaluate({"extra": e}) for e in extras)
        if needed and (name := (each.name.lower(), *each.extras)) not in lent:
            lent.add(name)
            package = metadata.distribution(each.name)
            for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
                with contextlib.suppress(FileExistsError):
                    (site / top).symlink_to(package.locate_file(top))
            lend_declared_dependencies(package.requires, site, ("", *each.extras), lent)


def test_installed_outside_the_checkout_with_only_its_declared_dependencies(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    project, environment = copy_project(tmp_path / "dwpt", with_source=True), tmp_path / "my env"
    shutil.copy(ROOT / ".gitignore", project)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        Run(["git", *command], project)
    pip, offline = (
        [sys.executable, "-m", "pip"],
        ["--no-deps", "--no-build-isolation", "--no-index"],
    )
    for folder, source in (("a", project), ("b", f"git+{project.as_uri()}")):
        Run([*pip, "wheel", *offline, "--wheel-dir", tmp_path / folder, source], tmp_path)
    wheel, from_git = sorted(tmp_path.glob("[ab]/*.whl"))
    contents = [
        {(f.filename, f.CRC) for f in zipfile.ZipFile(w).filelist} for w in (wheel, from_git)
    ]
    assert contents[0] == contents[1]
    shutil.rmtree(project)

    venv.create(environment, symlinks=True)
    (site,), python = environment.glob("lib/*/site-packages"), environment / "bin/python"
    Run([*pip, "--python", python, "install", *offline, wheel], tmp_path)
    (installed,) = metadata.distributions(name="dwpt", path=[str(site)])
    lend_declared_dependencies(installed.requires, site)
    assert not (site / "pytest").exists()

    (work := tmp_path / "work").mkdir()
    assert str(site) in Run([python, "-c", "import dwpt; print(dwpt.__file__)"], work).output
    path = f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}"
    output = Run(["sh", EXAMPLES / "anywhere.sh"], work, PATH=path, NUMBA_CACHE_DIR=tmp_path).output
    assert output.count("Compiling optimal") == 1
    assert table(work / "figures/fig4.csv")[0]["draws"] == "100"
    assert (work / "figures/noise.pdf").read_bytes().startswith(b"%PDF")
    assert (work / "designs.mat").read_bytes().startswith(b"MATLAB")
    report = (work / "report.html").read_text()
    assert "noise" in report
    assert "problematic" not in report  # how docutils marks a broken link
