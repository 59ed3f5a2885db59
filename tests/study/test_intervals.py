"""The formulas behind the intervals of tables and CDFs."""

import dataclasses
import runpy

import made_up
import numpy as np
import pytest
from made_up_tables import (
    OTHER_RATES,
    OTHER_WEIGHTS,
    RATES,
    WEIGHTS,
    Y,
    cdf,
    cells,
    difference,
    one,
    wilson,
)
from scipy import stats
from support import ROOT

import dwpt
from dwpt.cli.solve_command import _summary
from dwpt.study.tables import rows as tables
from dwpt.study.tables.rows import tabulate

# Any warning but our notes, such as one of NumPy's, is a fault.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(rough estimate|has no outages|draws of .* failed)"
)


def in_runs(series, draws):
    """A long series of one point, cut into independent runs, each of which becomes a point."""
    columns = {name: column.reshape(-1, draws) for name, column in series.columns.items()}
    return made_up.results(made_up.series("A", columns["su_rate"], columns=columns))


def zf(antennas, draws, **keys):
    return dwpt.sweep("antennas", [antennas], "zf", draws=draws, threads=1, **keys)


# Means


@pytest.mark.parametrize("chunk", [7, 1000])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_mean_has_the_jackknifes_interval_however_it_is_cut(monkeypatch, chunk, weighted):
    monkeypatch.setattr(tables, "CHUNK", chunk)
    w = WEIGHTS if weighted else np.ones(200)
    series = one(RATES, weight=w) if weighted else one(RATES)
    expected = made_up.jackknife(lambda i: np.average(RATES[i], weights=w[i]), 200)
    assert cells(series) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_the_interval_scales_with_the_values(scale):
    scaled = np.array(cells(one(RATES, m=RATES * scale), "m")) / scale
    assert list(scaled) == pytest.approx(cells(one(RATES)))


def test_a_difference_is_paired_and_each_series_has_its_own_weights(monkeypatch):
    monkeypatch.setattr(tables, "CHUNK", 7)
    expected = made_up.jackknife(lambda i: np.mean(OTHER_RATES[i] - RATES[i]), 200)
    assert difference(one(OTHER_RATES), one(RATES, "B")) == pytest.approx(expected)

    def weighted(i):
        ours = np.average(OTHER_RATES[i], weights=OTHER_WEIGHTS[i])
        return ours - np.average(RATES[i], weights=WEIGHTS[i])

    found = difference(one(OTHER_RATES, weight=OTHER_WEIGHTS), one(RATES, "B", weight=WEIGHTS))
    assert found == pytest.approx(made_up.jackknife(weighted, 200))


def test_a_difference_is_over_the_draws_in_which_both_have_a_value():
    gaps = (OTHER_RATES - RATES)[RATES > 0]
    expected = made_up.jackknife(lambda i: gaps[i].mean(), len(gaps))
    found = difference(one(OTHER_RATES), one(RATES, "B"), "su_rate_served")
    assert found == pytest.approx(expected)


def test_on_four_events_each_end_is_averaged_with_four_unseen_draws():
    values = np.r_[np.full(4, -3.0), np.zeros(96)]
    mean, low, high = made_up.jackknife(lambda i: values[i].mean(), 100)
    expected = [mean, (100 * low + 4 * -6) / 104, (100 * high + 4 * 3) / 104]
    assert cells(one(np.ones(100), m=values), "m") == pytest.approx(expected)


def test_the_summary_of_a_solve_on_few_draws_gives_both_ends():
    result = dwpt.solve(dwpt.draw_channels(6))
    mean, low, high = cells(one(result.su_rate))
    assert f"{mean:.5g} [{low:.3g}, {high:.3g}]" in _summary(result)


def test_the_interval_of_a_rate_stops_at_zero():
    assert cells(one([0, 0, 3]))[:2] == [1, 0]


def test_a_rate_with_no_draw_served_has_no_upper_end():
    np.testing.assert_array_equal(cells(one(np.zeros(500))), [0, 0, np.nan])
    nothing = difference(one(np.zeros(500)), one(np.zeros(500), "B"))
    np.testing.assert_array_equal(nothing, [0, np.nan, np.nan])


def test_one_draw_gives_no_interval():
    np.testing.assert_array_equal(cells(one([2])), [2, np.nan, np.nan])


# Shares


@pytest.mark.parametrize("outages", [0, 3, 50])
def test_outage_has_wilsons_interval(outages):
    assert cells(one(np.arange(50) >= outages), "outage")[1:] == pytest.approx(wilson(outages, 50))


def test_a_difference_of_outages_has_bonett_and_prices_interval():
    served, other = np.arange(100) >= 12, (np.arange(100) >= 5) & (np.arange(100) < 98)
    only_ours, only_theirs = (7 + 1) / 102, (2 + 1) / 102
    centre = only_ours - only_theirs
    error = np.sqrt((only_ours + only_theirs - centre**2) / 102)
    expected = [0.05, *stats.norm.interval(0.95, centre, error)]
    assert difference(one(served), one(other, "B"), "outage") == pytest.approx(expected)


def test_outage_differences_cover_the_truth_even_when_rare():
    served = np.random.default_rng(1).random((500, 300)) > 0.004
    results = made_up.results(made_up.series("A", served), made_up.series("B", served | True))
    rows = tabulate(results, "outage", "B")[:500]
    assert np.mean([r["difference_low"] <= 0.004 <= r["difference_high"] for r in rows]) >= 0.95


# Weighted draws


def test_a_weighted_cdf_has_the_interval_of_a_share_at_each_step():
    table = cdf(one(RATES, weight=WEIGHTS))
    for step in (0, 5, 100, -1):
        share = one(RATES, weight=WEIGHTS, m=table["x"][step] >= RATES)
        assert [table[name][step] for name in Y] == pytest.approx(cells(share, "m"))


def test_a_weighted_share_has_the_jackknifes_interval_on_the_log_scale():
    w = np.sqrt(WEIGHTS)  # which leaves over 20 effective outages
    share, _, high = made_up.jackknife(lambda i: np.average(RATES[i] == 0, weights=w[i]), 200)
    factor = np.exp((high - share) / share)
    expected = [share, share / factor, share * factor]
    assert cells(one(RATES, weight=w), "outage") == pytest.approx(expected)


def test_a_long_weighted_cdf_keeps_steps_far_into_its_lower_tail():
    x = np.linspace(0, 60, 5000)
    table = cdf(one(x, weight=np.exp(x)))  # the true CDF is e^(x − 60)
    assert np.diff(table["x"]).max() < 0.5


def test_an_outage_below_what_weighted_draws_resolve_is_only_bounded():
    results = zf(28, 20_000, sampling="deep")
    series = results["zf"]
    exact = runpy.run_path(str(ROOT / "examples/next_paper/theory.py"))["zf_outage"]
    assert exact(series.parameters[0]) < 1e-30
    assert (series.status == "outage").any()
    share, low, high = cells(series, "outage")
    assert share == low == 0 and high >= 1e-30
    on_many_outages = one(RATES, weight=np.where(RATES == 0, 1e-50, 1))
    assert cells(on_many_outages, "outage") == [0, 0, 1e-30]
    assert results.table()["outage"] == 0
    table = cdf(series)
    assert [table[name][0] for name in ("x", "y", "y_low")] == [0, 0, 0]
    assert table["y_high"][0] >= 1e-30
    assert not ((table["y"] > 0) & (table["y"] < 1e-30)).any()


def test_weighted_draws_with_no_outage_give_a_finite_bound():
    series = zf(48, 500, sampling="deep")["zf"]
    with pytest.warns(UserWarning, match="At x = 48, 'zf' has no outages, so it has only an upper"):
        assert cells(series, "outage") == pytest.approx([0, *wilson(0, 500)])


def test_the_bound_on_an_unseen_event_holds_where_only_the_heaviest_draws_have_it():
    series = zf(4, 40_000, sampling="deep")["zf"]
    heavy = series.weight > np.quantile(series.weight, 0.995)
    truth = np.average(heavy, weights=series.weight)
    runs = in_runs(dataclasses.replace(series, columns=series.columns | {"m": heavy}), 200)
    unseen = [row for row in tabulate(runs, "m") if row["y"] == 0]
    assert len(unseen) > 20
    assert all(truth < row["y_high"] < 1 for row in unseen)


def test_a_share_that_is_only_bounded_makes_no_difference_look_certain():
    rare = one(RATES, weight=np.where(RATES == 0, 1e-9, 1))
    value, low, high = difference(rare, one(np.ones(200), "B"), "outage")
    assert 0 < value < high < 1e-8
    assert low == pytest.approx(-wilson(0, 200)[1])


def test_a_weighted_mean_far_below_its_values_is_bounded_too():
    series = one(RATES, weight=np.where(RATES == 0, 1e-50, 1), m=0.5 * (RATES == 0))
    mean, low, high = cells(series, "m")
    assert (low, high) == (0, 0.5e-30)
    assert 0 < mean < 1e-49
