"""A job stops if its code names an unlisted file, even if Python itself never opens that file."""

import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from own_code import DESIGN, MATLAB, build, mine, needs_octave, splits, study, take_calls
from scipy.io import savemat
from support import write

import dwpt
from dwpt.user_code.dependencies.named_files import named_files
from dwpt.user_code.dependencies.sources import find_sources

pytestmark = pytest.mark.usefixtures("here")

# Like safetensors and TorchScript, h5py reads in compiled code, which raises no audit event.
COMPILED = "import h5py, os\nwith h5py.File({}) as file: RHO = file['rho'][()]"
WITH_OPTION = """\
import h5py, numpy as np
def design(channels, system, weights):
    with h5py.File(weights) as file:
        return np.outer(channels.h_p, channels.g.conj()), channels.h_s, file["rho"][()]
"""


def save(path, rho):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file["rho"] = rho


def assert_stops_until_listed(name, **keys):
    with pytest.raises(dwpt.InputError, match=rf"names {name}, .* its series `files: \[{name}\]`"):
        build(study(mine(files=[], **keys)))
    assert not list(Path().glob("results/**/*.h5"))
    build(study(mine(files=[name], **keys)))
    assert splits() == {"Mine": {0.25}}


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        ("'w.h5'", "w.h5"),
        ("os.path.join('data', 'run', 'w.h5')", "data/run/w.h5"),
        ("f'{os.path.dirname(__file__)}/w.h5'", "code/w.h5"),
    ],
)
def test_a_file_that_compiled_code_reads(expression, name):
    save(name, 0.25)
    write("code/s.py", COMPILED.format(expression) + DESIGN)
    assert_stops_until_listed(name, scheme="code/s.py:design")


def test_a_file_that_a_helper_module_passes_to_another_program():
    write("rho.txt", "0.25")
    write("helper.py", "import subprocess\ndef rho(): return subprocess.check_output(COMMAND)\n"
          "COMMAND = ['cat', 'rho.txt']")  # fmt: skip
    write("s.py", "import helper\nRHO = helper.rho()" + DESIGN)
    assert_stops_until_listed("rho.txt")


def test_a_file_in_the_options():
    save("w.h5", 0.25)
    write("s.py", WITH_OPTION)
    assert_stops_until_listed("w.h5", options={"weights": "w.h5"})


def test_a_file_that_a_measure_names():
    save("w.h5", 0.25)
    write("m.py", COMPILED.format("'w.h5'") + "\ndef m(c, s, result): return RHO * result.rho")
    config = study({"scheme": "zf"}, measures={"m": {"function": "m.py:m", "files": []}})
    with pytest.raises(dwpt.InputError, match=r"names w\.h5, .* the measure 'm' `files: \[w\.h5"):
        build(config)


@needs_octave
@pytest.mark.parametrize(
    ("line", "name"), [("rho = load('rho.txt');", "rho.txt"), ("load weights", "weights.mat")]
)
def test_a_file_that_matlab_loads(line, name):
    write("rho.txt", "0.25")
    savemat("weights.mat", {"rho": 0.25})
    write("s.m", MATLAB + line)
    assert_stops_until_listed(name, scheme="s.m")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("x = g' * load('a.txt') * g';", {"a.txt"}),
        ('load("b")', {"b.mat"}),
        ("load -ascii a.txt", {"a.txt"}),
        ("load(fullfile('data', 'c.txt'))", {"data/c.txt"}),
        ("fprintf('%d'); load('a.txt')", {"a.txt"}),
        ("x = 1; % load('a.txt')", set()),
        ("b = g'; a.txt = g';", set()),
        ("save('b.mat', 'b'); file = fopen('a.txt', 'a');", set()),
    ],
)
def test_the_strings_of_matlab_code(here, line, expected):
    for name in ("a.txt", "b.mat", "data/c.txt"):
        write(name, "")
    write("s.m", MATLAB + line)
    assert named_files(find_sources("s.m", None, [])) == {here / name for name in expected}


def test_a_copy_of_a_study_with_the_originals_path_in_its_options(here):
    save("study/w.h5", 0.25)
    os.chdir("study")
    write("s.py", WITH_OPTION)
    options = {"weights": str(here / "study/w.h5")}
    build(study(mine(files=["w.h5"], options=options)))
    os.chdir(shutil.copytree(here / "study", here / "copy"))
    save(here / "study/w.h5", 0.5)
    with pytest.raises(dwpt.InputError, match=r"names \.\./study/w\.h5, which `files` does not"):
        build()
    build(study(mine(files=["../study/w.h5"], options=options)))
    assert splits() == {"Mine": {0.5}}


@pytest.mark.parametrize(
    "code",
    [
        "print('data', 's.py', 'helper.py', '', '.', '/', '~', '~nobody', '\\0', 'x' * 5000)",
        f"print({'x' * 5000!r})",
        "'''old.txt'''\nclass Net:\n    'old.txt'",
        "def plot(): return open('old.txt')",
        "from helper import used\nused()",
        "import os\nos.system('echo more >> ' + 'old.txt')",
        "import logging\nlogging.FileHandler('old.txt').close()",
        "import numpy\nif False: numpy.savetxt('old.txt', []); open('old.txt', 'a')",
        "print('.cache/old.txt')",
    ],
    ids=["folders", "long", "docstrings", "unreached", "helper", "log", "quiet", "rare", "hidden"],
)
def test_code_that_reads_no_unlisted_file_builds(code):
    for name in ("old.txt", "data/w.txt", ".cache/old.txt"):
        write(name, "")
    write("helper.py", "def used(): pass\ndef train(): return open('old.txt')")
    write("s.py", f"{code}\nimport helper\nRHO = 0.25" + DESIGN)
    build(study(mine(files=[])))
    assert splits() == {"Mine": {0.25}}


def test_the_log_of_a_scheme_does_not_stop_the_job_that_only_measures():
    write("s.py", "RHO, LOG = 0.25, 'calls.log'" + DESIGN.replace('"calls.log"', "LOG")
          + "def m(channels, system, result): return result.rho")  # fmt: skip
    build(study(measures={"m": "s.py:m"}))
    assert dwpt.load_results("results/a.h5")["Mine"].m.tolist() == [[0.25, 0.25]]


def test_a_named_file_is_never_part_of_the_cache_key():
    write("s.py", "print('w.npy')\nRHO = 0.25" + DESIGN)
    build(study())
    take_calls()
    np.save("w.npy", 1)
    assert (build(), take_calls()) == ([], 0)
