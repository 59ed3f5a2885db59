"""The intervals and notes of tables and CDFs."""

import dataclasses
import runpy
import tracemalloc
import warnings

import made_up
import numpy as np
import pytest
from scipy import stats
from support import DATA, ROOT

import dwpt
from dwpt.claims.evidence import select
from dwpt.cli.solve_command import _summary
from dwpt.plots.look import Look
from dwpt.study.kinds.cdf import Cdf
from dwpt.study.tables import rows as tables
from dwpt.study.tables.rows import tabulate

# Any warning but our notes, such as one of NumPy's, is a fault.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(rests on fewer than|has no outages|draws of .* failed)"
)

rng = np.random.default_rng(0)
RATES = rng.exponential(size=200) * (rng.random(200) > 0.2)
OTHER_RATES = RATES + rng.normal(0.1, 0.01, 200)
WEIGHTS, OTHER_WEIGHTS = rng.lognormal(size=(2, 200))
Y = ("y", "y_low", "y_high")
DIFFERENCE = ("difference", "difference_low", "difference_high")


def one(rates, label="A", **columns):
    """A series of one point."""
    return made_up.series(label, [rates], columns={k: [v] for k, v in columns.items()})


def cells(series, y="su_rate"):
    """The value and the interval at the only point of a series."""
    (row,) = tabulate(made_up.results(series), y)
    return [row[name] for name in Y]


def difference(series, reference, y="su_rate", **more):
    row, _ = tabulate(made_up.results(series, reference), y, reference.label, **more)
    return [row[name] for name in DIFFERENCE]


def cdf(*series, **look):
    """The columns of the table of a CDF."""
    rows = Cdf.table(made_up.results(*series), Look(kind="cdf", **look))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def wilson(events, draws):
    return list(stats.binomtest(events, draws).proportion_ci(method="wilson"))


def notes_of(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **keywords)
    return [str(each.message) for each in caught]


def coverage(rows, truth):
    return np.mean([row["y_low"] <= truth <= row["y_high"] for row in rows])


def in_runs(series, draws):
    """A long series of one point, cut into independent runs, each of which becomes a point."""
    columns = {name: column.reshape(-1, draws) for name, column in series.columns.items()}
    return made_up.results(made_up.series("A", columns["su_rate"], columns=columns))


def zf(antennas, draws, **keys):
    return dwpt.sweep("antennas", [antennas], "zf", draws=draws, threads=1, **keys)


# Means


@pytest.mark.parametrize("piece", [7, 1000])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_mean_has_the_jackknifes_interval_however_it_is_cut(monkeypatch, piece, weighted):
    monkeypatch.setattr(tables, "PIECE", piece)
    w = WEIGHTS if weighted else np.ones(200)
    series = one(RATES, weight=w) if weighted else one(RATES)
    expected = made_up.jackknife(lambda i: np.average(RATES[i], weights=w[i]), 200)
    assert cells(series) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_the_interval_scales_with_the_values(scale):
    scaled = np.array(cells(one(RATES, m=RATES * scale), "m")) / scale
    assert list(scaled) == pytest.approx(cells(one(RATES)))


def test_a_difference_is_paired_and_each_series_has_its_own_weights(monkeypatch):
    monkeypatch.setattr(tables, "PIECE", 7)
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


def test_the_interval_of_a_mean_rate_holds_for_weighted_draws():
    truth = zf(4, 200_000)["zf"].su_rate.mean()
    runs = in_runs(zf(4, 300_000, sampling="deep", seed=2)["zf"], 500)
    assert coverage(tabulate(runs, "su_rate"), truth) >= 0.93


def test_the_interval_of_a_mean_rate_holds_where_few_draws_are_served():
    series = zf(4, 400_000, min_pu_rate=4.72)["zf"]
    assert np.mean(series.status == "ok") == pytest.approx(0.02, abs=0.002)
    assert coverage(tabulate(in_runs(series, 500), "su_rate"), series.su_rate.mean()) >= 0.93


def test_the_interval_of_a_rate_stops_at_zero():
    assert cells(one([0, 0, 3]))[:2] == [1, 0]


def test_a_rate_with_no_draw_served_has_no_upper_end():
    np.testing.assert_array_equal(cells(one(np.zeros(500))), [0, 0, np.nan])
    nothing = difference(one(np.zeros(500)), one(np.zeros(500), "B"))
    np.testing.assert_array_equal(nothing, [0, np.nan, np.nan])


def test_one_draw_gives_no_interval():
    np.testing.assert_array_equal(cells(one([2])), [2, np.nan, np.nan])


def test_tables_and_claims_hold_only_a_piece_of_the_draws_in_memory():
    rates = np.random.default_rng(0).random((2, 2_000_000))
    results = made_up.results(one(rates[0]), dataclasses.replace(one(rates[1], "B"), scheme="zf"))
    cells(one(RATES))  # imports are no part of it
    tracemalloc.start()
    tabulate(results, "su_rate", compare_to="A")
    (select(results, "optimal")(0) - select(results, "zf")(0)).intervals()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < rates[0].nbytes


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


@pytest.mark.parametrize("events", [3, 500])
def test_a_measure_of_zeros_and_ones_is_a_share(events):
    series = one(np.ones(500), m=(np.arange(500) < events).astype(float))
    assert cells(series, "m")[1:] == pytest.approx(wilson(events, 500))


def test_a_measure_is_a_share_only_if_it_is_one_at_every_point():
    values = np.array([np.zeros(200), RATES > 1, RATES])
    results = made_up.results(made_up.series("A", np.ones((3, 200)), columns={"m": values}))
    zeros, binary, _ = ([row[name] for name in Y] for row in tabulate(results, "m"))
    np.testing.assert_array_equal(zeros, [0, 0, np.nan])
    assert binary == pytest.approx(made_up.jackknife(lambda i: values[1, i].mean(), 200))


# Failed draws

WITH_FAILURES = np.r_[np.full(50, np.nan), RATES[50:]]
FAILED_NOTE = "50 of the 200 draws of 'A' failed"


def test_failures_are_in_no_mean_and_a_rates_interval_starts_from_all_at_zero(monkeypatch):
    monkeypatch.setattr(tables, "PIECE", 7)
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
        first = Cdf.wide(results, Cdf.table(results, Look(kind="cdf")))[0]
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

        result = dwpt.solve(dwpt.draw_channels(40), scheme=scheme)
        worst = np.nan_to_num(result.su_rate)
        low = made_up.jackknife(lambda i: worst[i].mean(), 40)[1]
        assert f"{np.nanmean(result.su_rate):.5g} [{low:.3g}, " in _summary(result)


# Weighted draws


def test_a_weighted_cdf_has_the_interval_of_a_share_at_each_step():
    table = cdf(one(RATES, weight=WEIGHTS))
    for step in (0, 5, 100, -1):
        share = one(RATES, weight=WEIGHTS, m=table["x"][step] >= RATES)
        assert [table[name][step] for name in Y] == pytest.approx(cells(share, "m"))


def test_a_weighted_share_has_the_jackknifes_interval_on_the_log_scale():
    share, _, high = made_up.jackknife(lambda i: np.average(RATES[i] == 0, weights=WEIGHTS[i]), 200)
    factor = np.exp((high - share) / share)
    expected = [share, share / factor, share * factor]
    assert cells(one(RATES, weight=WEIGHTS), "outage") == pytest.approx(expected)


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
    assert cells(series, "outage") == [0, 0, 1e-30]
    assert results.table()["outage"] == 0
    table = cdf(series)
    assert [table[name][0] for name in ("x", "y", "y_low")] == [0, 0, 0]
    assert table["y_high"][0] >= 1e-30
    assert not ((table["y"] > 0) & (table["y"] < 1e-30)).any()


def test_weighted_draws_with_no_outage_give_a_finite_bound():
    series = zf(48, 500, sampling="deep")["zf"]
    with pytest.warns(UserWarning, match="'zf' has no outages at x = 48, so it has only an upper"):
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


# Notes


def test_a_users_share_has_the_same_effective_count_in_its_note_and_its_column():
    events = np.arange(2000) < 30
    series = one(np.arange(2000) % 2, weight=np.ones(2000), m=events)
    results = made_up.results(series)
    (note,) = notes_of(tabulate, results, "m")
    assert "fewer than 50 effective outages (draws in which m is 1) at x = 0" in note
    assert tabulate(results, "m")[0]["effective_outages"] == 30
    assert notes_of(tabulate, results, "outage") == []
    assert tabulate(results, "su_rate")[0]["effective_outages"] == 1000


def test_a_mean_that_few_draws_carry_is_named():
    results = made_up.results(made_up.series("A", [np.arange(500) < n for n in (5, 100)]))
    (note,) = notes_of(tabulate, results, "su_rate")
    assert note.startswith("'A' rests on fewer than 10 draws at x = 0, so")


def test_a_mean_near_zero_of_many_signed_values_needs_no_note():
    series = one(RATES, m=RATES - RATES.mean() + 0.01)
    assert notes_of(tabulate, made_up.results(series), "m") == []


def test_a_cdf_gives_the_notes_of_a_sweep():
    series = one(WITH_FAILURES, m=np.where(np.arange(200) < 194, np.nan, RATES))
    expected = [FAILED_NOTE, "m is NaN in 144 draws of 'A', which are left out"]
    assert notes_of(cdf, series, y="m") == expected
    assert notes_of(tabulate, made_up.results(series), "m") == expected
    assert notes_of(tabulate, made_up.results(series), "su_rate", exact=True) == [FAILED_NOTE]


@pytest.mark.parametrize(
    ("weights", "place"),
    [(np.where(np.arange(200) < 4, 1, 1e-6), "every x"), (np.ones(200), "x = 0")],
)
def test_a_weighted_cdf_on_few_effective_draws_is_named(weights, place):
    (note,) = notes_of(cdf, one(RATES, weight=weights))
    assert note.startswith(f"'A' rests on fewer than 50 effective draws at {place}, so")


# A series' own measure, and the time of a draw


def test_a_series_may_show_its_own_measure():
    ours, theirs = one(RATES, m=OTHER_RATES), one(RATES, "B", n=RATES / 2)
    rows = tabulate(made_up.results(ours, theirs), "su_rate", own_y={"A": "m"})
    assert [row["y"] for row in rows] == pytest.approx([OTHER_RATES.mean(), RATES.mean()])
    expected = made_up.jackknife(lambda i: np.mean(OTHER_RATES[i] - RATES[i] / 2), 200)
    assert difference(ours, theirs, own_y={"A": "m", "B": "n"}) == pytest.approx(expected)


def test_a_series_of_a_cdf_may_show_its_own_measure():
    entries = [{"label": "A", "style": {}, "y": "m"}, {"label": "B", "style": {}}]
    series = one(RATES, m=OTHER_RATES), one(RATES, "B")
    table = cdf(*series, series=entries)
    np.testing.assert_array_equal(table["x"][table["series"] == "A"], np.unique(OTHER_RATES))
    np.testing.assert_array_equal(table["x"][table["series"] == "B"], np.unique(RATES))
    with pytest.raises(dwpt.InputError, match="a cdf cannot show y: outage"):
        cdf(*series, series=[entries[0] | {"y": "outage"}, entries[1]])


def test_seconds_are_in_a_table_only_where_they_are_shown():
    seconds = (1e-4 * OTHER_RATES).astype(np.float32)
    series = one(RATES, wall_seconds=seconds)
    assert cells(series, "seconds")[0] == pytest.approx(seconds.mean(dtype=float), rel=1e-12)
    np.testing.assert_array_equal(cdf(series, y="seconds")["x"], np.unique(seconds))
    (row,) = tabulate(made_up.results(series), "su_rate")
    assert [name for name in row if "seconds" in name] == []


@pytest.mark.parametrize("kind", ["sweep", "cdf"])
@pytest.mark.parametrize("version", [1, 2])
def test_results_with_no_times_refuse_to_show_seconds(version, kind):
    results = dataclasses.replace(dwpt.load_results(DATA / f"results_v{version}.h5"), kind=kind)
    with pytest.raises(dwpt.InputError, match="seconds needs the time of each draw"):
        results.table("seconds")
