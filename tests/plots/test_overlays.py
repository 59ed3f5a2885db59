"""Series that are laid over a figure: a `curve`, and `data`."""

import pytest
from matplotlib.figure import Figure
from small_figures import X, study
from support import drawn, planner, table, write

from dwpt.pipeline import rule_inputs

pytestmark = pytest.mark.usefixtures("here")

LAID = [{"label": "A"}, {"label": "T", "curve": "t.py:f", "antennas": 6}, {"data": "d.csv"}]


def test_a_curve_and_points_are_drawn_and_tabulated_and_solve_nothing():
    write("t.py", "def f(p): return p['p_dest_dbm'] / 10 + p['antennas'] + p['eps']")
    write("d.csv", "25,2\n21,1\n25,3")
    results = drawn("a", config := study(a={"x": X, "series": LAID}), ["csv", "wide.csv"])
    rows = [(row["series"], row["scheme"], row["x"], row["y"]) for row in table("figures/a.csv")]
    assert rows[2:4] == [("T", "curve", "20", "8"), ("T", "curve", "30", "9")]
    assert [row[2:] for row in rows[4:]] == [("21", "1"), ("25", "2"), ("25", "3")]
    assert [row["d_csv"] for row in table("figures/a.wide.csv")] == ["NaN", "1", "2", "3", "NaN"]
    lines = {line.get_label(): line for line in results.plot(ax=Figure().subplots()).lines}
    assert (lines["T"].get_marker(), lines["d.csv"].get_linestyle()) == ("", "None")
    assert set(results.table("outage")["series"]) == {"A"}

    before = planner(config)
    keys = before.results_key("a"), rule_inputs.figure_job(before, "a").key
    write("d.csv", "25,2")
    assert planner(config).results_key("a") == keys[0]
    assert rule_inputs.figure_job(planner(config), "a").key != keys[1]


def test_a_figure_may_solve_nothing():
    write("d.csv", "1,2\n3,4")
    assert drawn("a", study(a={"x": X, "series": LAID[2:]}), ["csv", "png", "tex"]) is None
    assert len(table("figures/a.csv")) == 2
