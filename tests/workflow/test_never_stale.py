"""What a user's code may have read counts, and what it cannot have read does not."""

import os
import shutil
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from dwpt.cache.dependencies import Inspector, Workspace
from dwpt.cache.recorder import Recorder
from scipy.io import savemat
from support import edit, planner, snakemake, table, write

import dwpt
from dwpt.cache import data_files, hashes
from dwpt.cache.sources import function_digest

pytestmark = pytest.mark.usefixtures("here")

DESIGN = """
import numpy
def design(channels, system): return numpy.outer(channels.h_p, channels.g.conj()), channels.h_s, RHO
"""
# Each of these reads the split that it returns in a way of its own.
READERS = {
    "hdf5": "import h5py\nwith h5py.File('w.h5') as file: RHO = file['rho'][()]",
    "outside": "import numpy, os; RHO = numpy.load(os.environ['OUTSIDE'] + '/w.npy')",
    "saving": "import numpy\ntry: numpy.load('w.npy')\nexcept OSError: numpy.save('w.npy', 0.2)\n"
    "RHO = numpy.load('w.npy')",
    "worker": "import subprocess; RHO = float(subprocess.check_output(['cat', 'gain.txt']))",
    "copying": "import shutil, tempfile\nwith tempfile.TemporaryDirectory() as folder:\n"
    "    RHO = float(open(shutil.copy('gain.txt', folder)).read())",
    "installed": "from lab import RHO",
    "program": "import subprocess, sys\n"
    "RHO = float(subprocess.check_output([sys.executable, 'other.py']))",
}
MATLAB = """\
function [F, w, rho] = s(g, h_p, h_s, system)
load('w.mat'); F = h_p * g'; w = h_s;
log = fopen('history.txt', 'a'); fprintf(log, 'x'); fclose(log);
noise = rand(); save('-v6', 'last.mat', 'noise', 'g');
end
"""
MEASURE = "import h5py\ndef read(c, s, r): return 0 * c.g[:, 0].real + h5py.File('w.h5')['rho'][()]"
CURVE = "import h5py\ndef read(p): return h5py.File('w.h5')['rho'][()]"
BUILD = ("figures/a.csv", "--configfile", "a.yaml")


def study(series, **top):
    figure = {"x": {"parameter": "p_dest_dbm", "values": [30]}, "y": "rho", "series": series}
    write("a.yaml", yaml.safe_dump({"draws": 3, "min_pu_rate": 0, "figures": {"a": figure}, **top}))


def retrain(rho, outside):
    with h5py.File("w.h5", "w") as file:
        file["rho"] = rho
    savemat("w.mat", {"rho": rho})
    np.save(outside / "w.npy", rho)
    write("gain.txt", str(rho))
    write("other.py", f"print({rho})")
    site = outside / "site-packages"
    write(site / "lab.py", f"RHO = {rho}")
    write(site / "lab-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: lab\nVersion: 1.0")
    write(site / "lab-1.0.dist-info/RECORD", f"lab.py,sha256={rho},9")


def test_retrained_weights_are_noticed_however_they_are_read(here, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    environment = {
        "OUTSIDE": outside,
        "PYTHONPATH": outside / "site-packages",
        "PYTHONDONTWRITEBYTECODE": 1,
    }
    series = [{"label": "measure", "y": "read"}, {"label": "curve", "curve": "curve.py:read"}]
    for name, text in READERS.items():
        write(f"{name}.py", text + DESIGN)
        series.append({"label": name, "scheme": f"{name}.py:design", "fit_powers": True})
        if name in ("outside", "saving", "copying", "installed"):  # these need no guess
            series[-1]["files"] = []
    write("measure.py", MEASURE)
    write("curve.py", CURVE)
    study(series, measures={"read": {"function": "measure.py:read", "files": "w.h5"}})

    retrain(0.2, outside)
    snakemake(here, *BUILD, **environment)
    assert {row["y"] for row in table("figures/a.csv")} == {"0.2"}

    write("paper.tex", "We show that...")
    write("new.csv", "1,2")
    assert "Nothing to be done" in snakemake(here, *BUILD, **environment).output

    retrain(0.6, outside)
    np.save("w.npy", 0.6)
    said = snakemake(here, *BUILD, "--dry-run", **environment).output
    assert "Solving 'installed' again: the package lab changed." in said
    assert "Solving 'saving' again: w.npy changed." in said
    snakemake(here, *BUILD, **environment)
    assert {row["series"]: row["y"] for row in table("figures/a.csv")} == {
        each["label"]: "0.6" for each in series
    }


@pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
def test_what_matlab_loads_counts_and_what_it_writes_or_cannot_read_does_not(here):
    write("s.m", MATLAB)
    write("points.csv", "30,0.5\n31,0.5")
    write("paper.tex", "")
    savemat("w.mat", {"rho": 0.2})
    series = [{"label": "Mine", "scheme": "s.m", "fit_powers": True}, {"data": "points.csv"}]
    study(series, draws=4, draws_per_job=2)
    assert snakemake(here, *BUILD).solves == 2

    write("points.csv", "30,0.7\n31,0.7")
    write("paper.tex", "We show that...")
    write("plot_it.m", "plot(1)")
    assert snakemake(here, *BUILD).rules == ["plot_figure"]

    savemat("w.mat", {"rho": 0.6})
    assert "Solving 'Mine' again: w.mat changed." in snakemake(here, *BUILD).output
    assert table("figures/a.csv")[0]["y"] == "0.6"


FRAGILE = """
import os
def design(channels, system):
    if channels.g[0].real < float(os.environ["LEAST"]):
        raise RuntimeError("no licence")
"""


def test_a_series_that_fails_throughout_is_not_kept_and_other_failures_can_be_retried(here):
    write("s.py", FRAGILE)
    study([{"label": "Mine", "scheme": "s.py:design"}], draws=8, draws_per_job=4)
    output = snakemake(here, *BUILD, succeeds=False, LEAST=9).output
    assert "every draw of 'Mine' failed, so nothing of it is kept: RuntimeError: no lic" in output
    assert not list(here.glob("results/**/*.h5"))

    g = dwpt.draw_channels(8).g[:, 0].real
    for _ in range(2):  # a build with nothing to do says it too
        output = snakemake(here, *BUILD, LEAST=g.min() + 1e-9).output
        assert "1 of 8 solves of 'Mine' failed (RuntimeError: no licence (s.py, line" in output
        assert "delete that folder to solve them again" in output
    shutil.rmtree("results/failed")
    assert snakemake(here, *BUILD, LEAST=-9).solves == 1
    assert table("figures/a.csv")[0]["failed"] == "0"


def test_no_format_of_a_figure_keeps_old_numbers_beside_a_new_one(here):
    def built(*endings):
        targets = (f"figures/a.{ending}" for ending in endings)
        snakemake(here, *targets, "--configfile", "a.yaml")
        return [Path(f"figures/a.{ending}").read_bytes() for ending in ("pdf", "eps", "tex")]

    study([{"scheme": "zf"}], min_pu_rate=1)
    first = built("pdf", "eps", "tex")
    study([{"scheme": "zf"}], min_pu_rate=2)
    assert all(old != new for old, new in zip(first, built("pdf"), strict=True))
    study([{"scheme": "zf"}], min_pu_rate=1)
    assert built("tex") == first


def test_weights_that_change_while_a_job_runs_stop_it():
    write("s.py", "RHO = 0.2" + DESIGN)
    write("w.h5", "old")
    with Recorder() as recorder:
        dwpt.solve(dwpt.draw_channels(1), scheme="s.py:design")
        write("w.h5", "new")
    with pytest.raises(dwpt.InputError, match=r"w\.h5 changed while this job ran"):
        recorder.record()


def test_saving_a_scheme_while_it_runs_loses_nothing():
    write("s.py", "RHO = 0.2" + DESIGN)
    with Recorder() as recorder:
        dwpt.solve(dwpt.draw_channels(1), scheme="s.py:design")
        edit(Path("s.py"), "0.2", "0.2  # the split")
    assert Inspector(Workspace()).changes(record := recorder.record()) == []
    edit(Path("s.py"), "0.2", "0.6")
    assert Inspector(Workspace()).changes(record) == ["function:s.py:design"]


def test_a_file_that_a_job_seemed_to_write_counts_when_someone_else_changes_it(caplog):
    write("s.py", "RHO = 0.2" + DESIGN)
    write("w.h5", "epoch 1")
    with Recorder() as recorder:
        dwpt.solve(dwpt.draw_channels(1), scheme="s.py:design")
        write("w.h5", "epoch 22")
        recorder.first_call_done()
        write("w.h5", "epoch 333")
    assert Inspector(Workspace()).changes(record := recorder.record()) == []
    assert "w.h5 changed as often as your code ran" in caplog.text
    write("w.h5", "retrained")
    assert Inspector(Workspace()).changes(record) == ["data:w.h5"]


def test_the_answer_file_of_an_outside_solver_outdates_nothing():
    call = "subprocess.run('echo 0.$$ > out.txt', shell=True)"
    write("s.py", f"import subprocess; {call}; RHO = float(open('out.txt').read())" + DESIGN)
    records = []
    for _ in range(2):
        with Recorder() as recorder:
            time.sleep(0.02)  # a file's times move in steps
            dwpt.solve(dwpt.draw_channels(1), scheme="s.py:design")
        records.append(recorder.record())
    assert records[0] != records[1]
    assert Inspector(Workspace()).changes(records[0]) == []
    assert "data:out.txt" not in Workspace().merged(records)


def test_failures_are_tried_again_even_if_the_build_stopped_before_collecting(here):
    write("s.py", FRAGILE)
    study([{"label": "Mine", "scheme": "s.py:design"}])
    snakemake(here, *BUILD, "--until", "solve_block", LEAST=9)
    run = snakemake(here, *BUILD, LEAST=-9)
    assert "Solving 'Mine' again: all its draws had failed." in run.output
    assert table("figures/a.csv")[0]["failed"] == "0"


def test_only_the_users_own_data_is_guessed_at(here):
    data = ["w.mat", "nets/a.onnx", "results/weights.pt", "logs/best.ckpt", "net.yaml", "rho.out"]
    others = [
        "paper.tex",
        "paper.out",
        "a.pdf",
        ".git/x",
        "env/pyvenv.cfg",
        "env/lib/w.npy",
        "s.py",
        "s.m",
    ]
    others += ["figures/a.csv", "results/stamps/a.json", "results/lock", "logs/solve/a.log"]
    for name in (*data, *others):
        write(name, "layers: 3")
    write("out.txt", "Assuming unrestricted shared filesystem usage.\nBuilding DAG of jobs...\n")
    write("other_study.yaml", "draws: 3\nfigures: {}")
    shutil.copy(Path(__file__).parents[1] / "data/results_v2.h5", "results/a.h5")
    (here / "nets/loop").symlink_to(here)
    assert {str(path.relative_to(here)) for path in data_files.data_files([here])} == set(data)


def test_too_much_data_asks_for_files_before_any_job(monkeypatch):
    monkeypatch.setattr(data_files, "MAX_FILES", 2)
    for name in ("s.py", "1.txt", "2.txt", "3.txt"):
        write(name, "")
    study([{"scheme": "s.py:design"}])
    with pytest.raises(dwpt.InputError, match=r"too much to watch for changes; list .* `files:`"):
        planner(Path("a.yaml")).announce("a")
    study([{"scheme": "s.py:design", "files": ["1.txt"]}])
    assert planner(Path("a.yaml")).announce("a") is None


def test_a_large_file_is_read_once_until_it_changes(here, monkeypatch):
    monkeypatch.setattr(hashes, "_memory", [here / "hashes"])
    monkeypatch.setattr(hashes, "SETTLED_SECONDS", 0)
    readings = []

    def first_letter(file):
        readings.append(file)
        return file.read_text()[0]

    write(file := Path("w.bin"), "a" * 10**5)
    assert [hashes.remembered(first_letter, file) for _ in range(3)] == ["a"] * 3
    assert len(readings) == 1
    times = file.stat()
    write("new.bin", "b" * 10**5)
    os.utime("new.bin", ns=(times.st_atime_ns, times.st_mtime_ns))
    Path("new.bin").replace(file)
    assert hashes.remembered(first_letter, file) == "b"


SHARED = """\
import numpy as np
from scipy.special import erf
GAIN = 2
UNUSED = 3
def helper(): return GAIN
def design(channels, system): return helper()
def measure(channels, system, result): return erf(UNUSED)
if __name__ == "__main__": print(1)
"""


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("GAIN = 2", "GAIN = 3", True),
        ("return GAIN", "return -GAIN", True),
        ("UNUSED = 3", "UNUSED = 3\nnp.seterr(all='raise')", True),
        ("import numpy as np", "import numpy as np, my_patches", True),
        ("def measure", "@register\ndef measure", True),
        ("UNUSED = 3", "UNUSED = np.log2(11)", False),
        ("UNUSED = 3", "UNUSED = np.load('w.npy')", True),
        ("erf(UNUSED)", "0", False),
        ("import erf", "import erf, erfc", False),
        ("print(1)", "print(2)", False),
    ],
)
def test_only_what_a_function_can_reach_in_its_file_counts(old, new, counts):
    write(file := Path("mine.py"), SHARED)
    before = function_digest(file, "design")
    edit(file, old, new)
    assert (function_digest(file, "design") != before) == counts


@pytest.mark.parametrize(
    "reaching", ["globals()['mea' + 'sure']", "getattr(sys.modules[__name__], name)"]
)
def test_a_file_that_looks_its_functions_up_by_name_counts_whole(reaching):
    write(file := Path("mine.py"), SHARED.replace("return helper()", f"return {reaching}"))
    before = function_digest(file, "design")
    edit(file, "erf(UNUSED)", "0")
    assert function_digest(file, "design") != before


def test_a_file_that_its_helper_imports_counts_whole():
    write("helper.py", "def rho():\n    import s\n    return s.far()")
    write("s.py", "import helper\ndef far(): return 0.2\nRHO = helper.rho()" + DESIGN)
    with Recorder() as recorder:
        assert dwpt.solve(dwpt.draw_channels(1), scheme="s.py:design").rho == 0.2
        assert "file:s.py" in recorder.record()
    assert "helper" not in sys.modules
