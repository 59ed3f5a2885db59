"""`kind: bars`, several measures of the series at one point."""

from pathlib import Path

import made_up
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy import stats
from small_figures import TWO, X, built, study
from support import drawn, system, table

import dwpt
from dwpt.plots.appearance import Appearance
from dwpt.study.results.files import Results

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error:.*layout")]

BARS = {"kind": "bars", "y": ["su_rate", "outage"], "series": TWO}


def rates(**parameters):
    return dwpt.solve(dwpt.draw_channels(60), system(**parameters)).su_rate


def bars_of(*series, **keys):
    return Results("a", "bars", "", {}, series, appearance=Appearance(kind="bars", **keys))


def test_the_table_has_a_row_for_each_pair_with_its_interval_and_its_difference():
    built({**BARS, "compare_to": "B"})
    rows = table("figures/a.csv")
    pairs = [(row["series"], row["measure"]) for row in rows]
    assert pairs == [("A", "su_rate"), ("A", "outage"), ("B", "su_rate"), ("B", "outage")]
    a, b = rates(), rates(destination_aided=False)
    means = np.mean([a, a == 0, b, b == 0], axis=1)
    np.testing.assert_allclose([float(row["y"]) for row in rows], means)
    differences = [float(row["difference"]) for row in rows]
    np.testing.assert_allclose(differences, [*(means[:2] - means[2:]), 0, 0])
    wilson = stats.binomtest(int(np.sum(b == 0)), 60).proportion_ci(method="wilson")
    assert (float(rows[3]["y_low"]), float(rows[3]["y_high"])) == pytest.approx(wilson)
    wide = [(row["measure"], row["B"]) for row in table("figures/a.wide.csv")]
    assert wide == [(row["measure"], row["y"]) for row in rows[2:]]


def test_the_latex_table_is_series_by_measures():
    built({**BARS, "y_label": ["Rate", None]}, ["tex"])
    lines = [line.split(" & ") for line in Path("figures/a.tex").read_text().splitlines()]
    head, *body = (cells for cells in lines if len(cells) > 1)
    assert head[1] == "{Rate}"
    assert "PU outage" in head[2]
    assert [cells[0] for cells in body] == ["{A}", "{B}"]
    for cells, rate in zip(body, [rates(), rates(destination_aided=False)], strict=True):
        assert float(cells[1].strip("$").split()[0]) == pytest.approx(rate.mean(), abs=0.05)


def test_each_bar_has_its_mean_its_interval_its_name_and_the_colour_of_its_curve():
    results = built(BARS, ["csv"])
    columns = results.table()
    curves = dwpt.sweep("seed", [1], TWO, draws=60).plot(ax=Figure().subplots())
    colors = [line.get_color() for line in curves.lines if line.get_label() in "AB"]
    for axes, measure in zip(results.plot(ax=Figure().subplots(1, 2)), BARS["y"], strict=True):
        y, low, high = (columns[c][columns["measure"] == measure] for c in ("y", "y_low", "y_high"))
        np.testing.assert_allclose([bar.get_width() for bar in axes.patches], y)
        np.testing.assert_allclose(axes.lines[1].get_xdata(), [*low, *high])
        assert [text.get_text() for text in axes.get_yticklabels()] == ["A", "B"]
        assert [to_hex(bar.get_edgecolor()) for bar in axes.patches] == list(map(to_hex, colors))


def test_sweep_gives_the_bars_of_a_study_also_of_a_measure_of_the_users():
    measures = {"bits": lambda channels, system, result: 1000 * result.su_rate}
    keys = {"kind": "bars", "y": ["outage", "bits"], "measures": measures, "draws": 60}
    results = dwpt.sweep("p_dest_dbm", [35], **keys)
    rate = rates(p_dest_dbm=35)
    np.testing.assert_allclose(results.table()["y"], [np.mean(rate == 0), 1000 * rate.mean()])
    assert list(results.table("outage")["measure"]) == ["outage"]
    assert results.plot("bits", Figure().subplots()).get_xlabel() == "bits"
    with pytest.raises(dwpt.InputError, match="bars show one point"):
        dwpt.sweep("p_dest_dbm", [30, 35], **keys)


def test_a_value_with_no_bar_is_given_in_words():
    served = made_up.series("Served", [[1] * 100], x=[np.nan])
    never = made_up.series("Never", [[0] * 99 + [np.nan]], x=[np.nan])

    def words(**keys):
        axes = bars_of(served, never, **keys).plot(ax=Figure().subplots())
        assert axes.get_yticklabels()[1].get_text() == "Never (1 failed)"
        return [text.get_text() for text in axes.texts]

    assert words(y="rho") == ["no value"]
    assert words(y="outage") == []
    assert words(y="outage", y_scale="log") == ["< 0.037"]  # Wilson's 3.84 / 103.84


@pytest.mark.parametrize("layout", [{}, {"columns": 2}, {"columns": 2, "width": "column"}])
def test_many_bars_get_the_height_that_they_need_among_panels(layout):
    series = [{"label": f"A rather long label, number {n}", "antennas": n} for n in (3, 4, 5)]
    many = {**BARS, "y": ["su_rate", "outage", "rho", "pu_rate"], "series": series}
    panels = {"kind": "panels", "panels": ["many", "curve"], **layout}
    config = study(many=many, curve={"x": X, "series": TWO}, both=panels)
    drawn("both", config, ["png", "csv", "wide.csv"])  # a layout that collapses would warn
    assert [row["measure"] for row in table("figures/both.wide.csv")] == [*many["y"], "NaN", "NaN"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"y": ["su_rate", "outgae"]}, "y: unknown value 'outgae'.*outage"),
        ({"y": ["rho", "rho"]}, "lists rho twice"),
        ({"y_label": "Rate"}, "y_label has a list of 1, but `y` has 2"),
        ({"y_scale": ["log"] * 3}, "y_scale has a list of 3, but `y` has 2"),
        ({"y_scale": "log", "style": {"y_limits": [0, 1]}}, "log scale cannot show 0"),
        ({"x": X}, "takes no `x`"),
        ({"against": "rho"}, "takes no `against`"),
        ({"style": {"x_limits": [0, 1]}}, "bars have no x"),
        ({"series": [{"y": "rho"}]}, "only the figure takes `y`"),
        ({"series": [{"data": "d.csv"}]}, "data is not supported with kind: bars"),
        ({"series": [*TWO, {"draws": 7}], "compare_to": "A"}, "all series need as many"),
        ({"kind": "sweep", "x": X}, "a sweep shows one measure"),
    ],
)
def test_bad_keys_get_one_line_that_names_the_cause(keys, message):
    with pytest.raises(dwpt.InputError, match=message) as caught:
        built(BARS | keys)
    assert "\n" not in str(caught.value)
