"""A user's own measures."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import drawn, write
from sweeps import one_point

import dwpt
from dwpt.simulation import costs

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


def test_a_measure_sees_the_truth_and_the_design_and_gets_all_that_ours_do():
    measures = {
        "gain": lambda c, s, r: np.sum(abs(c.h_p) ** 2, axis=1) - 1,
        "beam": lambda c, s, r: np.sum(abs(r.w) ** 2, axis=1),
        "missed": {"function": lambda c, s, r: r.status != "ok", "label": "Missed"},
    }
    series = ["optimal", "zf"]
    results = dwpt.sweep("csi_error", [0, 0.1], series, draws=200, measures=measures)
    ours = results["optimal"]
    np.testing.assert_allclose(ours.gain[1], measures["gain"](dwpt.draw_channels(200), 0, 0))
    np.testing.assert_allclose(ours.beam, ours.spent_power - ours.relay_power, atol=1e-9)
    assert (results.table("gain")["y_low"] < 0).all()
    mine, built_in = (results.table(y, compare_to="zf") for y in ("missed", "outage"))
    for name in ("y", "y_low", "difference_high"):
        np.testing.assert_array_equal(mine[name], built_in[name])


def test_a_measure_sees_the_chosen_relay_however_the_draws_are_cut(monkeypatch):
    monkeypatch.setattr(costs, "CHUNK_SOLVES", 4)
    measures = {"m": lambda c, s, r: dwpt.score(c, s, r.design).su_rate}
    (series,) = dwpt.sweep("relays", [2], draws=300, measures=measures).values()
    np.testing.assert_allclose(series.m, series.su_rate)


def test_under_errors_a_measure_that_scores_the_design_gets_the_series_own_rate():
    measures = {
        "scored": lambda c, s, r: dwpt.score(c, s, r.F, r.w, r.rho).su_rate,
        "one_by_one": lambda c, s, r: [
            dwpt.evaluate(one, s, each.design).pu_rate for one, each in zip(c, r, strict=True)
        ],
    }
    series = one_point(100, measures, csi_error=0.01)["A"]
    np.testing.assert_allclose(series.scored, series.su_rate, atol=1e-9)
    np.testing.assert_allclose(series.one_by_one, series.pu_rate, atol=1e-9)


def test_a_series_may_show_its_own_measure():
    series = [{"label": "Rate"}, {"label": "Outage", "y": "outage"}]
    results = dwpt.sweep("antennas", [3], series, draws=100)
    assert list(results.table()["y"]) == [results.table(y)["y"][0] for y in ("su_rate", "outage")]
    assert len(set(results.table("su_rate")["y"])) == 1


def test_draws_that_a_measure_leaves_out_are_counted_in_a_note():
    results = one_point(100, {"m": lambda c, s, r: r.pu_rate})
    with pytest.warns(
        UserWarning, match=f"m is NaN in {(results['A'].status != 'ok').sum()} draws"
    ):
        results.table("m")


def test_a_masked_value_is_left_out():
    results = one_point(50, {"m": lambda c, s, r: np.ma.masked_where(r.status != "ok", r.su_rate)})
    np.testing.assert_array_equal(np.isnan(results["A"].m), results["A"].status != "ok")


def test_an_error_in_a_measure_names_its_line():
    write("slip.py", "def m(channels, system, result):\n\n    return 1 / 0\n")
    with pytest.raises(dwpt.InputError, match=r"division by zero \(slip\.py, line 3\)"):
        dwpt.sweep("seed", [1], measures={"m": {"function": "slip.py:m"}}, draws=2)


def test_the_table_of_a_cdf_of_counts_has_whole_steps():
    write("m.py", "def count(channels, system, result):\n    return 2 + result.su_rate // 2 % 3\n")
    figure = {"kind": "cdf", "y": "count", "series": [{}]}
    study = {"draws": 50, "measures": {"count": {"function": "m.py:count"}}}
    drawn("a", study | {"figures": {"a": figure}}, endings=("tex",))
    steps = re.findall(r"^\$([\d.]+)\$ &", Path("figures/a.tex").read_text(), re.MULTILINE)
    assert steps == ["2", "3", "4"]
