import errno
import fcntl
import os
import subprocess
import sys

import h5py
import numpy as np
import pytest
from scipy.io import loadmat
from support import ROOT, Run, system

import dwpt
from dwpt.cli import main, run

CHANNELS = str(ROOT / "examples" / "channels.csv")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "read"), [("a.mat", loadmat), ("a.npz", np.load), ("a.h5", h5py.File)]
)
def test_solve_saves_the_librarys_designs(name, read, capsys):
    flags = ["--p-dest-dbm", "35", "--p_sr_dbm=20", "--noise-pr-dbm", "-3e0", "--scheme", "zf"]
    for _ in range(2):  # it may replace its own output
        assert main(["solve", CHANNELS, "-o", name, *flags]) == 0
    expected = dwpt.solve(
        dwpt.load_channels(CHANNELS), system(35, p_sr_dbm=20, noise_pr_dbm=-3), "zf"
    )
    for key in ("F", "w", "rho"):
        np.testing.assert_array_equal(np.squeeze(read(name)[key]), getattr(expected, key))
    assert f"{expected.su_rate.mean():.5g}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.mat"], "missing.mat: no such file"),
        (["solve", CHANNELS, "--efficiency", "50"], "efficiency: must be"),
        (["solve", CHANNELS, "--efficency", "1"], "did you mean '--efficiency'"),
        (["solve", CHANNELS, "--scheme", "best"], "unknown scheme"),
        (["solve", CHANNELS, "-o", "a.txt"], "must end in"),
        (["solve", CHANNELS, "-o", "mine.npz"], "dwpt did not write it"),
        (["solve", "mine.npz", "-o", "mine.npz", "--force"], "the channel file itself"),
        (["solve", CHANNELS, "mine.npz"], "put -o before the output file"),
        (["init", "mine.npz"], "exists"),
    ],
)
def test_errors_are_one_line_and_nothing_is_lost(tmp_path, arguments, message, capsys):
    np.savez("mine.npz", **vars(dwpt.draw_channels(5)))
    before = (tmp_path / "mine.npz").read_bytes()
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (tmp_path / "mine.npz").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--configfile good.yaml figures/a.pdf", "would take the target figures/a.pdf"),
        ("--config draws=5 claims", "would take the target claims"),
        ("claims --configfile=missing.yaml", "missing.yaml: No such file"),
        ("claims --configfile good.yaml bad.yaml", "(?s)bad.yaml: .*line 2.*single quotes"),
        ("claims --config good.yaml", "a file needs --configfile"),
        ("claims --config draws=5 M=8", "--config: unknown key 'M'.*antennas"),
        ("claims --config figures.fig4.y=rho", "--config: unknown key 'figures.fig4.y'"),
        ("claims --min-pu-rate 2", "write --config min_pu_rate=2"),
        ("claims --config draws=5 -C seed=2", "--config is given more than once"),
        ("claims --configfile good.yaml --configfile=good.yaml", "--configfile is given more"),
        ("fig4", "did you mean 'figures/fig4.pdf'"),
        ("noise.svg", "did you mean 'figures/noise.svg'"),
    ],
)
def test_run_names_a_slip_before_snakemake_starts(tmp_path, arguments, message):
    (tmp_path / "good.yaml").write_text("draws: 5")
    (tmp_path / "bad.yaml").write_text('draws: 5\nlabel: "$\\xi$"')
    run.check(
        ["figures/a.pdf", "-C", "channels=a.csv", "--configfile", "good.yaml", "-c", "2", "claims"]
    )
    with pytest.raises(dwpt.InputError, match=message):
        run.check(arguments.split())


def test_solve_says_when_a_flag_has_no_effect():
    done = Run([sys.executable, "-m", "dwpt", "solve", CHANNELS, "--harvester-midpoint-mw=9"], ".")
    assert "harvester_midpoint_mw has no effect without harvester: logistic" in done.output


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [(["--version"], dwpt.__version__), (["solve", "-h"], "--min-pu-rate"), ([], "init")],
)
def test_help_and_version(arguments, shown, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    assert shown in capsys.readouterr().out


def test_it_works_under_what_windows_demands(monkeypatch):
    """A simulation: a console in cp1252, and a flush that refuses a read-only handle."""
    command = [sys.executable, "-m", "dwpt", "solve", "--help"]
    code = (
        f"import sys; sys.modules['fcntl'] = None; from dwpt.cli import main; main({command[3:]})"
    )
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    assert b"Circuit noise" in subprocess.check_output(
        [sys.executable, "-c", code], env=environment
    )

    def fsync(descriptor):
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")

    monkeypatch.setattr(os, "fsync", fsync)
    assert main(["solve", CHANNELS]) == 0
