"""The numbers that a scheme reports beside its design, and its running time."""

import sys
import types

import numpy as np
import pytest
from sweeps import matched

import dwpt

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


def test_reports_reach_solve_a_batch_and_an_outage_and_are_nan_elsewhere():
    def each(channels, system):
        design = matched(channels, system) if channels.g[0].real > 0 else (None, None, None)
        return *design, {"a/b": channels.g[0].real}

    def batch(channels, system):
        return np.eye(4), channels.h_s, 0.5, {"steps": np.arange(channels.draws), "flag": True}

    channels = dwpt.draw_channels(6)
    result = dwpt.solve(channels, scheme=each)
    assert "outage" in result.status
    np.testing.assert_array_equal(result.reported["a/b"], channels.g[:, 0].real)
    assert result[2].reported == {"a/b": channels.g[2, 0].real}

    series = [{"scheme": batch, "batch": True}, "zf"]
    mine, ours = dwpt.sweep("seed", [1], series, draws=6, measures={"steps": {}}).values()
    np.testing.assert_array_equal(mine.steps, [range(6)])
    assert np.isnan(ours.steps).all()


def test_seconds_is_the_schemes_own_time_and_in_no_other_table(monkeypatch):
    now = [0.0]
    clock = types.SimpleNamespace(perf_counter=lambda: now[0], thread_time=lambda: 0.0)
    monkeypatch.setattr(sys.modules["dwpt.clock"], "time", clock)

    def slow(channels, system):
        now[0] += channels.antennas
        return matched(channels, system)

    results = dwpt.sweep("antennas", [3, 5], [slow, {"scheme": slow, "label": "K", "relays": 2}])
    np.testing.assert_allclose(results.table("seconds")["y"], [3, 5, 6, 10], atol=1e-6)
    assert not any("seconds" in name for name in results.table())


def test_an_outage_can_report_and_a_misnamed_report_is_named():
    def gives_up(channels, system):
        return None, {"iterations": 3}

    keys = {"measures": {"iterations": {}}, "draws": 2}
    (series,) = dwpt.sweep("seed", [1], gives_up, **keys).values()
    assert series.status.tolist() == [["outage"] * 2] and series.iterations.tolist() == [[3, 3]]
    with pytest.warns(UserWarning, match="reports no iters, but it does report iterations"):
        dwpt.sweep("seed", [1], gives_up, measures={"iters": {}}, draws=2)


def test_a_report_of_none_is_nan_and_moves_no_rate():
    def reporting(channels, system):
        return *matched(channels, system), {"gap": None if channels.g[0].real > 0 else 1}

    series = [{"scheme": each, "fit_powers": True} for each in (reporting, matched)]
    ours, plain = dwpt.sweep("min_pu_rate", [1], series, draws=20, measures={"gap": {}}).values()
    np.testing.assert_array_equal(ours.su_rate, plain.su_rate)
    np.testing.assert_array_equal(np.isnan(ours.gap[0]), dwpt.draw_channels(20).g[:, 0].real > 0)


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("value", ["optimal", np.inf, [1, 2, 3], 1j, {"a": 1}])
def test_a_report_that_is_no_finite_number_stops_the_work(value, batch):
    series = {"scheme": lambda c, s: (None, {"gap": value}), "batch": batch}
    with pytest.raises(dwpt.InputError, match="the reported gap must be one finite real number"):
        dwpt.sweep("seed", [1], series, draws=2)
