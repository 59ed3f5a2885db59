"""A result follows its code and its listed files, however they are read, and nothing else."""

import os
import shutil
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from own_code import (
    BUILD,
    DESIGN,
    MATLAB,
    build,
    key,
    mine,
    needs_octave,
    splits,
    study,
    take_calls,
)
from scipy.io import savemat
from support import edit, snakemake, write

import dwpt

SHARDS = [f"shards/{number}.npy" for number in range(16)]
# Each of these reads its split in a way of its own, from the files beside it.
READERS = {
    "exists": (
        "import os, numpy\nRHO = numpy.load('rho.npy') if os.path.exists('rho.npy') else 0.2",
        "rho.npy*",
    ),
    "h5py": (
        "import h5py\nwith h5py.File('../models/w.h5') as file: RHO = file['rho'][()]",
        "../models/w.h5",
    ),
    "worker": (
        "import concurrent.futures as futures, numpy\nwith futures.ProcessPoolExecutor(1) as pool:"
        "\n    RHO = pool.submit(numpy.load, '../data/w.npy').result()",
        "../data",
    ),
    "threads": (
        "import concurrent.futures as futures, numpy\nwith futures.ThreadPoolExecutor(4) as pool:"
        f"\n    RHO = max(pool.map(numpy.load, {SHARDS}))",
        "shards",
    ),
    "program": (
        "import subprocess\nRHO = subprocess.check_output(['cat', 'gain.txt'])",
        "gain.txt",
    ),
}


@pytest.fixture(autouse=True)
def folder(here):
    """The study's folder, with room beside it."""
    for name in ("study/shards", "models", "data"):
        (here / name).mkdir(parents=True)
    os.chdir(here / "study")
    return here / "study"


def train(rho):
    with h5py.File("../models/w.h5", "w") as file:
        file["rho"] = rho
    np.save("../data/w.npy", rho)
    write("gain.txt", str(rho))
    for name in SHARDS:
        np.save(name, rho if name == SHARDS[11] else 0.1)


@pytest.mark.parametrize(("code", "entry"), READERS.values(), ids=READERS)
def test_the_first_build_asks_for_files_and_then_each_change_shows(code, entry):
    write("s.py", code + DESIGN)
    train(0.2)
    with pytest.raises(dwpt.InputError, match="could read files that we cannot see"):
        build(study())
    build(study(mine(files=[entry])))
    assert splits() == {"Mine": {0.2}}
    for rho in (0.6, 0.4):
        train(rho)
        np.save("rho.npy", rho)
        (said,) = build()
        assert said.startswith(f"Solving 'Mine' again: {entry.rstrip('*')}")
        assert splits() == {"Mine": {rho}}


def test_each_of_the_files_that_threads_load_is_named_if_unlisted():
    write("s.py", READERS["threads"][0] + DESIGN)
    train(0.2)
    with pytest.raises(dwpt.InputError, match="and 13 more") as refusal:
        build(study(mine(files=[])))
    assert f"`files: [{', '.join(sorted(SHARDS))}]`" in str(refusal.value)


@needs_octave
def test_matlabs_newest_checkpoint_is_never_mixed_with_an_earlier_one():
    write("s.m", MATLAB + "all = dir('ckpt/epoch_*'); load(['ckpt/', all(end).name]);")
    Path("ckpt").mkdir()
    savemat("ckpt/epoch_1.mat", {"rho": 0.2})
    with pytest.raises(dwpt.InputError, match="could read files that we cannot see"):
        build(study(mine(scheme="s.m")))
    series = mine(scheme="s.m", files=["ckpt/epoch_*"])
    build(study(series))
    assert splits() == {"Mine": {0.2}}
    savemat("ckpt/epoch_2.mat", {"rho": 0.6})
    assert build(study(series, draws=4)) == ["Solving 'Mine' again: ckpt/epoch_2.mat changed."]
    assert splits() == {"Mine": {0.6}}


@needs_octave
@pytest.mark.parametrize(
    "earlier",
    [
        "save('-v6', 'weights.mat', 'rho');",
        "file = fopen('weights.mat', 'a'); fprintf(file, 'x'); fclose(file);",
    ],
    ids=["saved", "grew"],
)
def test_a_file_that_an_earlier_version_wrote_counts_like_any_other(earlier):
    write("s.m", MATLAB + f"rho = 0.2; {earlier}")
    build(study(mine(scheme="s.m", files=[])))
    write("s.m", MATLAB + "load('weights.mat');")
    for rho in (0.4, 0.6):
        savemat("weights.mat", {"rho": rho})
        build(study(mine(scheme="s.m", files=["weights.mat"])))
        assert splits() == {"Mine": {rho}}


def test_a_copy_of_a_study_follows_the_file_that_its_absolute_path_names(folder):
    write("s.py", f"import numpy; RHO = numpy.load({str(folder / 'w.npy')!r})" + DESIGN)
    np.save("w.npy", 0.2)
    build(study(mine(files=["w.npy"])))
    os.chdir(shutil.copytree(folder, folder.with_name("copy")))
    np.save(folder / "w.npy", 0.6)
    with pytest.raises(dwpt.InputError, match=r"reads \.\./study/w\.npy, which `files` does not"):
        build()
    build(study(mine(files=["../study/w.npy"])))
    assert splits() == {"Mine": {0.6}}


def test_a_study_that_is_moved_solves_nothing(folder):
    write("code/s.py", "from helper import RHO" + DESIGN)
    write("code/helper.py", "import numpy; RHO = numpy.load(__file__[:-9] + 'w.npy')")
    np.save("code/w.npy", 0.2)
    build(study(mine(scheme="code/s.py:design", files=["w.npy"])))
    assert take_calls() == 2
    before = key()
    os.chdir(folder.rename(folder.with_name("moved [2]")))
    assert (key(), build(), take_calls()) == (before, [], 0)


@needs_octave
def test_nothing_that_happens_in_an_untidy_folder_solves_again(folder, monkeypatch):
    write("s.py", "RHO = 0.2" + DESIGN)
    write("s.m", MATLAB + "rho = 0.2; save('-v6', 'last.mat', 'g');")
    untidy = ["notes.txt", "matlab.mat", "export.csv", "plot_it.m", "plot_it.py", "download.zip"]
    for name in untidy:
        write(name, "x = 1")
    (folder / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder / "tmp"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    in_matlab = mine("MATLAB", "s.m", files=[])
    before = key(study(mine(), in_matlab))
    this_build = build()
    assert (this_build, splits()) == ([], {"Mine": {0.2}, "MATLAB": {0.2}})

    for name in untidy:
        write(name, "x = 2")
    Path("download.zip").unlink()
    with Path("download.tar").open("wb") as download:
        download.truncate(21 * 10**9)  # it is sparse, so it takes no room
    write("s.m", "% My scheme\n" + Path("s.m").read_text())
    edit(Path("s.py"), "0.2", "0.2  # the split")
    assert key(study(mine(files=[]), in_matlab)) == before
    Path("download.tar").unlink()


@needs_octave
def test_our_exchange_with_matlab_is_no_code_of_the_users(folder, monkeypatch):
    """It holds a function for each output's name, and a job that is killed leaves it behind."""
    write("s.m", MATLAB + "rho = 0.2; system_of('cp -a tmp left');")
    write("system_of.m", "function system_of(command)\nsystem(command);")
    (folder / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder / "tmp"))
    before = key(study(mine(scheme="s.m", files=[]), draws=1))
    build()
    assert list(folder.glob("left/*/rho.m"))
    assert key() == before


def test_an_upgrade_of_an_imported_package_solves_again(folder):
    def install(rho):
        write(site / "lab.py", f"RHO = {rho}")
        write(site / "lab-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: lab\nVersion: 1.0")
        write(site / "lab-1.0.dist-info/RECORD", f"lab.py,sha256={rho},9")
        path = os.pathsep.join(map(str, (site, Path(dwpt.__file__).parents[1])))
        return snakemake(folder, *BUILD, PYTHONPATH=path).output

    site = folder.parent / "site-packages"
    write("s.py", "from lab import RHO" + DESIGN)
    study(mine(files=[]))
    install(0.2)
    assert "Solving 'Mine' again: the package lab changed." in install(0.65)
    assert splits() == {"Mine": {0.65}}
