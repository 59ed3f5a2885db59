"""Where the curves of a sweep cross a target, and the gaps between those places."""

import made_up
import numpy as np
import pytest
from made_up_tables import fraction_missed, notes_of
from support import write

import dwpt
from dwpt.plots.appearance import Appearance
from dwpt.study.tables.crossings import crossings

pytestmark = pytest.mark.usefixtures("here")

TWO = [{"label": "Aided"}, {"label": "Baseline", "destination_aided": False}]
POWERS = [24, 28, 32, 36]


def crossing(y, target, x=(0, 10, 20, 30), spread=0.0, **scales):
    rows = [
        {"series": "A", "x": a, "y": b, "y_low": b - spread, "y_high": b + spread}
        for a, b in zip(x, y, strict=False)
    ]
    return crossings(rows, target, Appearance(**scales))[0]


@pytest.mark.parametrize(
    ("y", "target", "keys", "x"),
    [
        ([4, 3, 1], 2.5, {}, 12.5),
        ([1, 0.1, 0.001], 0.01, {"y_scale": "log"}, 15),
        ([0, 2], 1, {"x": [1, 100], "x_scale": "log"}, 10),
        ([1, 0.01, 0], 0.01, {"y_scale": "log"}, 10),
        ([3, 2, 1], 1, {}, 20),
        ([np.nan, 3, 1, np.nan], 2, {}, 15),
    ],
)
def test_a_crossing_is_interpolated_in_the_figures_scales(y, target, keys, x):
    assert crossing(y, target, **keys)["x"] == pytest.approx(x)


@pytest.mark.parametrize("y", [[4, 3, 2, 1], [1, 2, 3, 4]])
def test_the_interval_is_where_the_bounds_of_the_curve_cross(y):
    found = crossing(y, 2.5, spread=0.7)
    assert (found["x_low"], found["x_high"]) == pytest.approx((8, 22))


def test_an_end_of_the_interval_beyond_the_axis_is_missing():
    found = crossing([4, 3, 2, 1], 1.5, spread=0.7)
    assert found["x_low"] == pytest.approx(18)
    assert np.isnan(found["x_high"])


@pytest.mark.parametrize(
    ("y", "problem"),
    [
        ([0.9, 0.5, 0.2], "stays between 0.2 and 0.9"),
        ([0.9, 0.05, 0.2, 0.01], "more than once"),
        ([0.9, 0.1, 0.1, 0.01], "more than once"),
        ([0.9, 0.1, 0.2], "touches the target"),
        ([0.9, np.nan, 0.01], "between x = 0 and 20, where it has a gap"),
        ([0.9, 0.2, 0], "between x = 10 and 20, but one of those points is off the log scale"),
        ([np.nan, np.nan], "has no values"),
    ],
)
def test_a_curve_that_does_not_cross_exactly_once_has_no_crossing(y, problem):
    found = crossing(y, 0.1, y_scale="log")
    assert np.isnan([found[name] for name in ("x", "x_low", "x_high")]).all()
    assert problem in found["problem"]


def test_the_gap_in_a_sweep_is_that_of_plain_numpy():
    results = dwpt.sweep("p_pt_dbm", POWERS, TWO, y="outage", y_scale="log", draws=1000)
    outages = [(results[label].status != "ok").mean(axis=1) for label in results]
    x = [np.interp(-np.log(0.1), -np.log(each), POWERS) for each in outages]
    found = results.crossings(0.1, compare_to="Baseline")
    assert list(found) == ["series", "x", "x_low", "x_high", "gap"]
    assert found["x"] == pytest.approx(x)
    assert found["gap"] == pytest.approx([x[1] - x[0], 0])


def test_another_measure_than_the_figures_has_crossings():
    results = dwpt.sweep("p_pt_dbm", POWERS, y="outage", y_scale="log")
    expected = np.interp(2, results["optimal"].su_rate.mean(axis=1), POWERS)
    assert results.crossings(2, y="su_rate")["x"] == pytest.approx([expected])


def test_a_curve_and_points_from_a_file_have_crossings_and_gaps():
    write("d.csv", "x,y\n20,1\n30,3")
    series = [{}, {"curve": lambda p: p["p_pt_dbm"] / 15}, {"data": "d.csv"}]
    found = dwpt.sweep("p_pt_dbm", POWERS, series, compare_to="optimal").crossings(2)
    assert found["x"][1:] == pytest.approx([30, 25])
    assert found["gap"][1:] == pytest.approx(found["x"][0] - np.array([30, 25]))


def test_a_series_that_shows_another_measure_has_no_gap():
    series = [{"label": "A"}, {"label": "B", "y": "pu_rate", "min_pu_rate": 0}]
    made = dwpt.sweep("p_pt_dbm", POWERS, series, compare_to="A")
    rows = [{"series": s, "x": x, "y": x, "y_low": x, "y_high": x} for s in "AB" for x in (0, 2)]
    gaps = [row["gap"] for row in crossings(rows, 1, made.appearance)]
    np.testing.assert_array_equal(gaps, [0, np.nan])


def test_a_target_that_is_never_reached_gets_one_note_that_names_the_series():
    results = dwpt.sweep("p_pt_dbm", POWERS, {"label": "A"}, targets=[2, 99])
    (note,) = notes_of(results.table)
    assert note.startswith("'A' has no crossing of the target 99: the curve stays between")
    assert notes_of(results.crossings, 99) == [note]


def test_the_plot_has_a_line_at_each_target_of_its_own_measure():
    def levels(axes):
        return [line.get_ydata()[0] for line in axes.lines if list(line.get_xdata()) == [0, 1]]

    results = dwpt.sweep("p_pt_dbm", POWERS, targets=[2, 3])
    assert levels(results.plot()) == [2, 3]
    assert levels(results.plot("outage")) == []


def test_a_custom_parameter_may_still_be_named_targets():
    results = dwpt.sweep("seed", [1], parameters={"targets": 2}, targets=3, draws=10)
    assert results["optimal"].parameters[0]["targets"] == 3


@pytest.mark.parametrize(
    ("keys", "target", "message"),
    [
        ({"kind": "bars"}, 1, "crossings need a sweep"),
        ({"against": "outage"}, 1, "targets is not supported with against"),
        ({"y_scale": "log"}, 0, "targets: a log scale cannot show 0"),
        ({}, [1, 2], "target: must be a number"),
    ],
)
def test_bad_input_is_refused_by_name(keys, target, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("p_pt_dbm", [30], draws=10, **keys).crossings(target)


@pytest.mark.filterwarnings("ignore:.*has no crossing")
def test_the_interval_misses_a_known_crossing_in_at_most_seven_per_cent():
    """The outage of one Rayleigh link, whose logarithm is all but linear between these points."""
    snr_db, rng, rows = np.arange(16, 25, 2), np.random.default_rng(0), []
    for _ in range(2000):
        is_served = rng.exponential(size=4000) > 10 ** (-snr_db[:, None] / 10)
        results = made_up.results(made_up.series("A", is_served, x=snr_db))
        found = results.shown_as(Appearance(y="outage", y_scale="log")).crossings(0.01)
        rows.append({name: column[0] for name, column in found.items()})
    assert fraction_missed(rows, -10 * np.log10(-np.log(0.99)), "x") <= 0.07
    assert np.isnan([row["x_low"] + row["x_high"] for row in rows]).mean() < 0.01
