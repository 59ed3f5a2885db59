"""How tables, CDFs and summaries allow for failed draws."""

import made_up
import numpy as np
import pytest
from made_up_tables import (
    FAILED_NOTE,
    OTHER_RATES,
    RATES,
    WEIGHTS,
    WITH_FAILURES,
    Y,
    cdf,
    cells,
    difference,
    one,
    wilson,
)

import dwpt
from dwpt.cli.solve_command import _summary
from dwpt.plots.appearance import Appearance
from dwpt.study.kinds.cdf import Cdf
from dwpt.study.tables import rows as tables
from dwpt.study.tables.rows import tabulate

# Any warning but our notes, such as one of NumPy's, is a fault.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(rough estimate|has no outages|draws of .* failed)"
)


def test_failures_are_in_no_mean_and_a_rates_interval_starts_from_all_at_zero(monkeypatch):
    monkeypatch.setattr(tables, "CHUNK", 7)
    with pytest.warns(UserWarning, match=f"^{FAILED_NOTE}$"):
        (row,) = tabulate(made_up.results(one(WITH_FAILURES)), "su_rate")
    solved = RATES[50:]
    assert (row["draws"], row["failed"]) == (200, 50)
    assert row["y"] == pytest.approx(solved.mean())
    assert row["su_rate_served"] == pytest.approx(solved[solved > 0].mean())
    assert row["outage"] == pytest.approx(np.mean(solved == 0))
    worst, best = (np.nan_to_num(WITH_FAILURES, nan=rate) for rate in (0, solved.max()))
    assert row["y_low"] == pytest.approx(made_up.jackknife(lambda i: worst[i].mean(), 200)[1])
    assert row["y_high"] == pytest.approx(made_up.jackknife(lambda i: best[i].mean(), 200)[2])


class TestFailedDraws:
    @pytest.mark.parametrize("measure", ["outage", "m"])
    def test_a_share_runs_from_all_served_to_all_lost(self, measure):
        rates = np.r_[np.full(214, np.nan), np.ones(186)]
        series = one(rates, m=np.where(np.isnan(rates), 7, 0))  # a failed draw's value is noise
        assert cells(series, measure) == pytest.approx([0, 0, wilson(214, 400)[1]])

    def test_if_all_failed_nothing_is_ruled_out(self):
        series = one(np.full(9, np.nan))
        np.testing.assert_array_equal(cells(series, "outage"), [np.nan, 0, 1])
        np.testing.assert_array_equal(cells(series), [np.nan, 0, np.nan])

    def test_a_signed_measure_allows_for_its_own_extremes(self):
        values = RATES - 100
        worst = np.r_[np.full(50, values[50:].min()), values[50:]]
        _, low, high = cells(one(WITH_FAILURES, m=values), "m")
        assert low == pytest.approx(made_up.jackknife(lambda i: worst[i].mean(), 200)[1])
        assert high < -90

    @pytest.mark.parametrize("y", ["su_rate", "outage"])
    @pytest.mark.parametrize("weights", [{}, {"weight": WEIGHTS}])
    @pytest.mark.parametrize("rate", [0, 2])
    def test_intervals_hold_those_of_any_outcome(self, y, weights, rate):
        failing = one(WITH_FAILURES, **weights)
        solved = one(np.nan_to_num(WITH_FAILURES, nan=rate), **weights)
        other = one(OTHER_RATES, "B", **weights)
        for (_, low, high), (_, inner_low, inner_high) in (
            (cells(failing, y), cells(solved, y)),
            (difference(failing, other, y), difference(solved, other, y)),
            (difference(other, failing, y), difference(other, solved, y)),
        ):
            assert low <= inner_low < inner_high <= high

    def test_a_cdf_runs_from_all_above_to_all_below(self):
        table = cdf(one(WITH_FAILURES))
        below = np.searchsorted(np.sort(RATES[50:]), table["x"], side="right")
        half_width = np.sqrt(np.log(40) / 400)
        np.testing.assert_allclose(table["y"], below / 150)
        np.testing.assert_allclose(table["y_low"], np.maximum(below / 200 - half_width, 0))
        np.testing.assert_allclose(table["y_high"], np.minimum((below + 50) / 200 + half_width, 1))

    def test_a_cdf_allows_for_them_before_its_first_step(self):
        results = made_up.results(one(WITH_FAILURES + 1), one(RATES, "B"))
        first = Cdf.wide(results, Cdf.table(results, Appearance(kind="cdf")))[0]
        assert (first["x"], first["A"]) == (0, 0)
        assert first["A_high"] == pytest.approx(50 / 200 + np.sqrt(np.log(40) / 400))

    def test_a_weighted_cdf_allows_for_their_weight(self):
        failing = one(WITH_FAILURES, weight=WEIGHTS)
        table = cdf(failing)
        assert [table[name][0] for name in Y] == pytest.approx(cells(failing, "outage"))

    def test_the_summary_of_a_solve_allows_for_them(self):
        def scheme(channels, system):
            if channels.g[0].real > 0:
                raise ValueError
            result = dwpt.solve(channels, system, "zf")
            return (result.F, result.w, result.rho) if result.status == "ok" else None

        result = dwpt.solve(dwpt.draw_channels(100), scheme=scheme)
        worst = np.nan_to_num(result.su_rate)
        low = made_up.jackknife(lambda i: worst[i].mean(), 100)[1]
        assert f"{np.nanmean(result.su_rate):.5g} [{low:.3g}, " in _summary(result)
