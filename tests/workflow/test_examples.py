"""The tutorial, and the two ways to install."""

import contextlib
import os
import re
import shutil
import sys
import venv
import zipfile
from importlib import metadata

from packaging.requirements import Requirement
from support import ROOT, Run, copy_project, table

EXAMPLES = ROOT / "examples"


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
