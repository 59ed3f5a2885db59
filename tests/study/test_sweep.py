import io
import sys

import numpy as np
import pytest
from support import Run

import dwpt

SERIES = ["optimal", "zf", {"label": "Baseline", "destination_aided": False}]


def test_it_writes_and_prints_nothing(here, capfd):
    dwpt.sweep("antennas", [3], SERIES, draws=1)  # compiling is announced
    capfd.readouterr()
    swept = dwpt.sweep("p_dest_dbm", np.arange(10, 31, 10), SERIES, draws=50, antennas=6)
    assert list(swept) == ["optimal", "zf", "Baseline"]
    assert not list(here.iterdir())
    assert capfd.readouterr() == ("", "")


def test_it_takes_functions_channels_and_readings():
    def half(channels, system, share):
        best = dwpt.solve(channels, system)
        return (best.F, share[0] * best.w, best.rho) if best.status == "ok" else None

    channels = dwpt.draw_channels(5, antennas=8)
    mine = {"scheme": half, "options": {"share": np.array([0.5])}}
    results = dwpt.sweep("min_pu_rate", [1], ["optimal", mine], channels=channels)
    expected = dwpt.solve(channels, dwpt.System(min_pu_rate=1)).su_rate
    np.testing.assert_array_equal(results["optimal"].su_rate[0], expected)
    assert (results["half"].su_rate[0] > 0).all()
    assert (results["half"].su_rate[0] < expected).all()

    stronger = dwpt.sweep("antennas", [4], draws=5, reading="variance_2")
    expected = dwpt.solve(dwpt.draw_channels(5, reference_loss_db=-3.0103)).su_rate
    np.testing.assert_array_equal(stronger["optimal"].su_rate[0], expected)
    assert stronger.reading == "variance_2"


def test_bad_and_idle_values_are_named():
    with pytest.raises(dwpt.InputError, match=r"^unknown key 'antenas'; did you mean 'antennas'"):
        dwpt.sweep("eps", [0], antenas=3)
    with pytest.raises(dwpt.InputError, match=r"^series 'zf': .*at least 3 antennas"):
        dwpt.sweep("antennas", [2, 3], "zf")
    with pytest.raises(dwpt.InputError, match="y: unknown value 'rate'"):
        dwpt.sweep("antennas", [3], draws=2).table("rate")
    with pytest.warns(UserWarning, match="your antennas is overridden"):
        dwpt.sweep("antennas", [3], draws=2, antennas=5)


def test_progress_shows_on_a_terminal(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    dwpt.sweep("antennas", [3, 4], draws=10)
    assert "/20 " in terminal.getvalue()


def test_it_loads_neither_snakemake_nor_matplotlib(tmp_path):
    code = "import dwpt, sys; dwpt.sweep('eps', [0], draws=2).table(); print(*sys.modules)"
    loaded = Run([sys.executable, "-c", code], tmp_path).output.split()
    assert not {"snakemake", "matplotlib"} & set(loaded)
