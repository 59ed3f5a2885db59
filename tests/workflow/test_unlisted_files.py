"""In a job, a file that the key does not cover stops the work, with the line to add."""

import os
import py_compile
import re
import shutil
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from own_code import BUILD, DESIGN, MATLAB, build, mine, needs_octave, splits, study, take_calls
from scipy.io import savemat
from support import DATA, ROOT, edit, planner, snakemake, write

import dwpt
from dwpt.simulation.point import sources_of
from dwpt.user_code.dependencies.guard import guarding, listening
from dwpt.user_code.dependencies.patterns import matching, would_match
from dwpt.user_code.dependencies.sources import find_sources

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(autouse=True)
def files(here):
    np.save("w.npy", 0.25)
    savemat("w.mat", {"rho": 0.25})
    write("w.txt", "0.25")
    write("données, 2.txt", "0.25")
    write("lib/far.py", "from near import RHO")
    write("lib/near.py", "RHO = 0.25")
    py_compile.compile("lib/near.py")
    links = vars(dwpt.draw_channels(3))
    np.savez("c.npz", **links)
    savemat("c.mat", links)
    with h5py.File("c.h5", "w") as file:
        file.update(links)
    for name in ("channels.csv", "harvester.csv"):
        shutil.copy(ROOT / "examples" / name, name)
    shutil.copy(DATA / "results_v2.h5", "earlier.h5")


def in_each_call(lines):
    """The scheme, with these lines at the head of its function."""
    body = "".join(f"    {line}\n" for line in lines.splitlines())
    return "import dwpt\nRHO = 0.25" + DESIGN.replace("    with open", f"{body}    with open")


def proposed_files(config):
    """The entries that the refusal of a build proposes."""
    with pytest.raises(dwpt.InputError, match="which `files` does not list") as refusal:
        build(config)
    assert not list(Path().glob("results/**/*.h5"))
    return yaml.safe_load(re.search("`(files: .*)`", str(refusal.value))[1])["files"]


LOAD_BY_PATH = """\
from importlib import util
spec = util.spec_from_file_location('near', 'lib/near.py')
spec.loader.exec_module(util.module_from_spec(spec))"""


@pytest.mark.parametrize(
    ("lines", "entries"),
    [
        ("np.load('w.npy')", ["w.npy"]),
        ("np.memmap('w.npy'); np.fromfile('w.txt')", ["w.npy", "w.txt"]),
        ("import scipy.io; scipy.io.loadmat('w.mat')", ["w.mat"]),
        ("open('données, 2.txt').close()", ["données, 2.txt"]),
        ("import os; os.close(os.open('w.txt', os.O_RDONLY))", ["w.txt"]),
        ("import os; os.chdir('lib'); open('../w.txt').close(); os.chdir('..')", ["w.txt"]),
        ("try: np.load('missing.npy')\nexcept BaseException: pass", ["missing.npy*"]),
        ("try: np.load('memo.npy')\nexcept OSError: np.save('memo.npy', 1)", ["memo.npy"]),
        ("dwpt.load_channels('c.npz')", ["c.npz"]),
        ("dwpt.load_channels('c.mat')", ["c.mat"]),
        ("dwpt.load_channels('c.h5')", ["c.h5"]),
        ("dwpt.load_channels('channels.csv')", ["channels.csv"]),
        ("dwpt.load_results('earlier.h5')", ["earlier.h5"]),
        ("dwpt.System(harvester='table', harvester_table='harvester.csv')", ["harvester.csv"]),
        ("import sys; sys.path.append('lib'); import far", ["lib/far.py", "lib/near.py"]),
        ("import runpy; runpy.run_path('lib/near.py')", ["lib/near.py"]),
        (LOAD_BY_PATH, ["lib/near.py"]),  # for which Python reads only the bytecode
    ],
)
def test_it_stops_after_the_first_call_and_its_line_mends_the_study(lines, entries):
    write("s.py", in_each_call(lines))
    assert proposed_files(study(mine(files=[]))) == entries
    assert take_calls() == 1
    build(study(mine(files=entries)))
    assert splits() == {"Mine": {0.25}}


READS = "import numpy as np\ndef f(*given): return np.load('w.npy') + 0 * np.real({})"


@pytest.mark.parametrize(
    ("code", "series", "top"),
    [
        ("import numpy; RHO = numpy.load('w.npy')\ndef f(c, s): pass", mine(scheme="s.py:f"), {}),
        (READS.format("given[0].g"), mine(scheme="s.py:f", batch=True), {}),
        (READS.format("given[0].g[:, 0]"), {"relays": 2, "selection": "s.py:f"}, {}),
        (READS.format("given[0]"), {"fading": "s.py:f"}, {}),
        (
            READS.format("given[0].g[:, 0]"),
            mine(scheme="t.py:design"),
            {"measures": {"m": "s.py:f"}},
        ),
    ],
    ids=["import", "batch", "rule", "law", "measure"],
)
def test_each_kind_of_function_is_held_to_it(code, series, top):
    write("s.py", code)
    write("t.py", "RHO = 0.2" + DESIGN)
    with pytest.raises(dwpt.InputError, match=r"s\.py:f reads w\.npy, .* `files: \[w\.npy\]`$"):
        build(study(series, **top))


MEASURE = READS.format("given[0].g[:, 0]")


def test_the_top_level_list_covers_a_measure():
    write("s.py", "import os\n" + MEASURE)
    config = study({"label": "ZF", "scheme": "zf"}, measures={"m": "s.py:f"}, files=["w.npy"])
    for value in (0.25, 0.5):
        np.save("w.npy", value)
        build(config)
        assert dwpt.load_results("results/a.h5")["ZF"].m.tolist() == [[value] * 2]


def test_a_top_level_file_that_lies_beside_the_scheme_does_not_stop_a_measure():
    write("lib/s.py", "RHO = 0.25" + DESIGN)
    write("lib/weights.txt", "")
    write("m.py", "def m(channels, system, result): return result.rho")
    build(study(mine(scheme="lib/s.py:design"), measures={"m": "m.py:m"}, files=["weights.txt"]))
    assert splits() == {"Mine": {0.25}}


def test_a_model_with_its_own_list_is_told_to_add_to_that_list():
    write("m.py", "import numpy\nnumpy.load('w.npy')\ndef rates(*given): return {}")
    model = {"function": "m.py:rates", "files": []}
    with pytest.raises(dwpt.InputError, match=r"its `signal_model` entry `files: \[w\.npy\]`"):
        build(study({"scheme": "zf", "signal_model": model, "files": ["w.npy"]}))


def test_a_pickle_that_refers_to_a_function_in_the_schemes_own_file():
    Path("f.pickle").write_bytes(b"cs\nsquash\n.")  # as pickle stores the function s.squash
    loading = "import pickle\nwith open('f.pickle', 'rb') as file: RHO = pickle.load(file)()"
    write("s.py", f"def squash(): return 0.25\n{loading}" + DESIGN)
    with pytest.raises(dwpt.InputError, match=r"refers to squash .* `files: \[\.\.\., s\.py\]`"):
        build(study(mine(files=["f.pickle"])))
    build(study(mine(files=["f.pickle", "s.py"])))
    edit(Path("s.py"), "0.25", "0.5")
    build()
    assert splits() == {"Mine": {0.5}}


def test_a_pickle_may_refer_to_a_class_or_to_a_function_that_the_scheme_reaches():
    code = "def squash(): return 0.25\nclass Net: pass\nimport pickle\n"
    write("s.py", code + "RHO = pickle.loads(pickle.dumps([squash, Net()]))[0]()" + DESIGN)
    build(study(mine(files=[])))
    assert splits() == {"Mine": {0.25}}


def test_the_cache_of_torch_compile_is_not_the_users():
    with tempfile.TemporaryDirectory(prefix="torchinductor_") as cache:
        write(f"{cache}/fxgraph/entry", "")
        write("s.py", in_each_call(f"open({cache!r} + '/fxgraph/entry').close()"))
        build(study(mine(files=[])))
    assert splits() == {"Mine": {0.25}}


def test_a_line_keeps_what_is_listed_and_many_files_become_a_pattern():
    for number in range(30):
        write(f"runs/{number}.txt", "")
    write("s.py", in_each_call("for n in range(30): open(f'runs/{n}.txt').close()"))
    assert proposed_files(study(mine(files=["w.npy"]))) == ["...", "runs/*.txt"]


SCRATCH = """\
import os, tempfile
with tempfile.TemporaryDirectory(dir='.') as folder:
    import h5py; h5py.File(folder + '/a.h5', 'w').close(); open(folder + '/a.h5').close()
    back = os.getcwd(); os.chdir(folder)
open(os.devnull).close(); os.chdir(back)"""


@pytest.mark.parametrize(
    "lines",
    [
        "np.save('w.npy', 1); np.load('w.npy')",
        "import os; open('tmp', 'w').close(); os.replace('tmp', 'w.txt'); open('w.txt').close()",
        SCRATCH,
        "import os; os.system('echo $$ > w.txt'); open('w.txt').close()",
        "import os; os.system('echo 1 > out'); open('out').close(); os.remove('out')",
        "open('.cache/note').close(); open('/proc/self/status').close()",
        "import fractions, scipy.stats, warnings; warnings.warn('odd')",
        "try: eval('1 +')\nexcept SyntaxError: pass",
        "try: np.load('ckpt/epoch_9/w.npy')\nexcept OSError: pass",
    ],
)
def test_files_of_the_job_the_system_packages_and_hidden_folders_are_let_through(lines):
    write(".cache/note", "")
    write("s.py", in_each_call(lines))
    build(study(mine(files=["ckpt/epoch_*"])))
    assert splits() == {"Mine": {0.25}}


@pytest.mark.parametrize(
    "pattern",
    ["a", "*", "*.x", "a/*", "a/*.x", "**/*.x", "a/**", "a/**/c.x", "*/b", "a/.*", "[ab]"],
)
def test_a_missing_file_is_let_through_just_if_it_will_change_the_key(here, pattern):
    names = ["c.x", ".c.x", "a/c.x", "a/c.y", "a/.c.x", "a/b/c.x", "a/.b/c.x", "b/a/c.x", "ab/c.x"]
    os.chdir(folder := (here / "odd [name]").mkdir() or here / "odd [name]")
    expected = sorted(name for name in names if would_match([pattern], Path(name), folder))
    for name in names:
        write(name, "")
    assert expected == matching([pattern]) != []


@needs_octave
def test_matlab_may_add_only_its_own_and_listed_folders_to_its_path():
    write("mine/s.m", MATLAB + "addpath('lib', '../common'); rho = near() + far();")
    write("mine/lib/near.m", "function r = near()\nr = 0.25;")
    write("common/far.m", "function r = far()\nr = 0.5;")
    assert proposed_files(study(mine(scheme="mine/s.m", files=[]))) == ["common"]
    build(study(mine(scheme="mine/s.m", files=["common"])))
    assert splits() == {"Mine": {0.75}}
    edit(Path("common/far.m"), "0.5", "0.25")
    assert "Solving 'Mine' again: common/far.m changed." in build()
    assert splits() == {"Mine": {0.5}}


def job_of_mine():
    write("s.py", "from helper import RHO" + DESIGN)
    write("helper.py", "RHO = 0.2")
    write("ckpt/1.txt", "a")
    (point,) = planner(study(mine(files=["w.txt", "ckpt"]))).plan("a").tasks[0].points
    return guarding(sources_of(point.functions))


def test_a_job_may_have_points_of_another_series_that_lists_its_files_in_other_words():
    with job_of_mine():
        other = find_sources("s.py", "design", ["w.t*", "ckpt/*"])
        with listening(other):
            Path("w.txt").read_text()
        with pytest.raises(dwpt.InputError, match="design looks for w,"), listening(other):
            Path("w").read_text()


def change_and_restore():
    time.sleep(0.02)  # a file's times move in steps
    write("w.txt", "0.50")
    write("w.txt", "0.25")


@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda: write("w.txt", "0.5"), "w.txt"),
        (lambda: Path("w.txt").unlink(), "w.txt"),
        (lambda: write("ckpt/2.txt", "b"), "ckpt/2.txt"),
        (lambda: edit(Path("s.py"), "h_s", "h_p"), "s.py"),
        (lambda: write("helper.py", "RHO = 0.6"), "helper.py"),
    ],
)
@pytest.mark.parametrize("when", ["during this build", "while this job ran"])
def test_a_job_fails_if_its_code_or_a_listed_file_changes(change, name, when):
    job = job_of_mine()
    if when == "during this build":
        change()
    with pytest.raises(dwpt.InputError, match=f"^{name} changed {when}; run again"), job:
        change()


def test_a_listed_file_that_is_changed_and_restored_fails_the_job():
    with pytest.raises(dwpt.InputError, match=r"w\.txt changed while"), job_of_mine():
        change_and_restore()


def test_an_unrelated_file_or_a_comment_may_be_saved_during_a_job():
    saving = "for name in ('notes.txt', 'w.npy', 's.py'): os.system(f'echo \"#\" >> {name}')"
    write("s.py", in_each_call(f"import os\n{saving}"))
    build(study(mine(files=["w.txt"])))
    assert take_calls() == 2
    build()
    assert take_calls() == 0


def test_a_real_build_says_it_once_for_a_scheme_and_for_a_curve(here):
    write("s.py", in_each_call("np.load('w.npy')"))
    write("t.py", READS.format(0))
    study(mine(), {"curve": "t.py:f"}, draws_per_job=1)
    output = snakemake(here, *BUILD, succeeds=False).output
    line = "reads w.npy, which `files` does not list; give its series `files: [w.npy]`"
    assert output.count(f"Error: s.py:design {line}") == 1
    assert "Traceback" not in output
    assert not list(here.glob("results/blocks/*/*"))

    study(mine(files=["w.npy"]), {"curve": "t.py:f"})
    output = snakemake(here, "figures/a.csv", *BUILD, succeeds=False).output
    assert f"t.py:f {line}" in output
