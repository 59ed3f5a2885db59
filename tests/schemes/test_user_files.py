"""A scheme in a file, with the modules beside it."""

import os
import py_compile
import sys
from pathlib import Path

import pytest
from support import PRINTED

import dwpt
from dwpt.schemes.solve import solver_for

pytestmark = pytest.mark.usefixtures("here")

DESIGN = "\nimport numpy\ndef design(channels, system): return numpy.eye(4), channels.g, RHO\n"


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def rho(file):
    return dwpt.solve(PRINTED, scheme=f"{file}:design").rho


@pytest.mark.parametrize(
    ("text", "helper"),
    [
        ("from package.part import RHO", "package/part.py"),
        ("from package import *", "package/__init__.py"),
        ("\ufefffrom hélper import RHO", "hélper.py"),
        ("from solve import RHO", "solve.py"),
        ("import importlib; RHO = importlib.import_module('hel' + 'per').RHO", "helper.py"),
        ("import sys; sys.path.append('mine/lib'); from deep import RHO", "lib/deep.py"),
        ("import runpy; RHO = runpy.run_path('mine/lib/run.py')['RHO']", "lib/run.py"),
    ],
)
def test_a_module_counts_however_it_is_loaded_and_is_read_from_source(text, helper):
    write("mine/s.py", text + DESIGN)
    write("mine/unused.py", "# import helper")
    write(path := Path("mine", helper), "RHO = 0.25")
    py_compile.compile(path)
    before, times, modules = (
        solver_for("mine/s.py:design", {}).sources(),
        path.stat(),
        set(sys.modules),
    )
    assert set(before) == {"mine/s.py", str(path)}
    write(path, "RHO = 0.75")  # the same size and time, so the bytecode looks current
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert solver_for("mine/s.py:design", {}).sources() != before
    assert rho("mine/s.py") == 0.75
    assert not {path.stem, "package"} & (sys.modules.keys() - modules)


def test_two_schemes_each_get_their_own_helper(monkeypatch):
    for folder, value in (("a", 0.25), ("b", 0.5), ("theirs", 0.75)):
        write(f"{folder}/helper.py", f"RHO = {value}")
        write(f"{folder}/s.py", "from helper import RHO" + DESIGN)
    monkeypatch.syspath_prepend("theirs")
    theirs = __import__("helper")
    assert [rho("a/s.py"), rho("b/s.py"), rho("a/s.py")] == [0.25, 0.5, 0.25]
    assert sys.modules.pop("helper") is theirs
