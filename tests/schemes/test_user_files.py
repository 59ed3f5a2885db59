"""A scheme in a file, with the modules beside it."""

import os
import py_compile
import sys
from pathlib import Path

import pytest
from support import PRINTED, Run, write

import dwpt

pytestmark = pytest.mark.usefixtures("here")

DESIGN = "\nimport numpy\ndef design(channels, system): return numpy.eye(4), channels.g, RHO\n"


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
def test_a_module_is_read_from_its_source_however_it_is_loaded(text, helper):
    write("mine/s.py", text + DESIGN)
    write(path := Path("mine", helper), "RHO = 0.25")
    py_compile.compile(path)
    times, modules = path.stat(), set(sys.modules)
    assert rho("mine/s.py") == 0.25
    write(path, "RHO = 0.75")  # the same size and time, so the bytecode looks current
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert rho("mine/s.py") == 0.75
    assert not {path.stem, "package"} & (sys.modules.keys() - modules)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def desing(channels, system): pass", "did you mean 'desing'"),
        ("def design(channels, system, k): pass", "missing a required argument: 'k'"),
        ("def design(", "s.py: cannot be imported: SyntaxError"),
        ("import sys; sys.exit(3)", "s.py: cannot be imported: SystemExit"),
    ],
)
def test_a_file_that_cannot_be_used_is_an_error_and_no_failed_draw(text, message):
    write("s.py", text)
    with pytest.raises(dwpt.InputError, match=message):
        rho("s.py")


def test_it_runs_under_its_own_name_in_its_own_directory(here):
    """Pickle and numba's cache both look a function up by its module's name."""
    lines = (
        "import numba, os, pickle\nos.chdir('mine')\n@numba.njit(cache=True)\ndef f(): return 0.25"
    )
    write(
        "mine/s.py", f"{lines}\ndef g(): return f()\nRHO = pickle.loads(pickle.dumps(g))(){DESIGN}"
    )
    assert rho("mine/s.py") == 0.25
    assert Path.cwd() == here
    Run([sys.executable, "-c", "import s"], here, PYTHONPATH=here / "mine")


def test_two_schemes_each_get_their_own_helper(monkeypatch):
    for folder, value in (("a", 0.25), ("b", 0.5), ("theirs", 0.75)):
        write(f"{folder}/helper.py", f"RHO = {value}")
        write(f"{folder}/s.py", "from helper import RHO" + DESIGN)
    monkeypatch.syspath_prepend("theirs")
    theirs = __import__("helper")
    assert [rho("a/s.py"), rho("b/s.py"), rho("a/s.py")] == [0.25, 0.5, 0.25]
    assert sys.modules.pop("helper") is theirs
