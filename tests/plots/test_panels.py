"""`kind: panels`, other figures side by side."""

import pytest
from small_figures import X, study
from support import planner

from dwpt.model.columns import FAILED
from dwpt.pipeline import rule_inputs
from dwpt.plots.canvas import drawing
from dwpt.study.in_memory import solve_plan
from dwpt.study.kinds.panels import Panels
from dwpt.study.plotting.assembly import assembled

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize(("second", "legends"), [("A", (1, 0)), ("Other", (0, 2))])
def test_panels_are_lettered_and_share_a_legend_if_their_series_agree(second, legends):
    config = study(
        a={"x": X, "series": [{"label": "A"}]},
        b={"x": X, "y": "outage", "series": [{"label": second}, {"scheme": "zf"}]},
        both={"kind": "panels", "panels": ["a", "b"], "columns": 2},
    )
    plans = rule_inputs.figure_job(build := planner(config), "both").plans
    names = rule_inputs.figure_job(build, "both").results_keys
    figure = assembled("both", plans, {name: solve_plan(build.plan(name)) for name in names})
    rows = Panels.table(figure, figure.appearance)
    assert "".join(row["panel"] for row in rows) == "aabbbb"
    with drawing({}) as canvas:
        axes = Panels.draw(canvas, figure.appearance, figure, rows)
    assert [each.get_title("left") for each in axes] == ["(a)", "(b)"]
    assert canvas.figure.get_figwidth() == pytest.approx(516 / 72.27, abs=0.02)
    assert (len(canvas.figure.legends), sum(bool(each.get_legend()) for each in axes)) == legends


def test_only_a_label_that_is_too_long_for_its_panel_gets_two_lines():
    long = {"label": "Energy efficiency of all nodes (bit/s/Hz/W)", "ratio": ["su_rate", "rho"]}
    one = {"x": {"parameter": "p_pt_dbm", "values": [50, 60]}, "series": [{"label": "A"}]}
    three = {"kind": "panels", "panels": [*"abc"], "columns": 3}
    config = study(a=one | {"y": "long"}, b=one | {"y": "outage"}, c=one, three=three)
    build = planner(config | {"measures": {"long": long}})
    job = rule_inputs.figure_job(build, "three")
    results = {name: solve_plan(build.plan(name)) for name in job.results_keys}
    figure = assembled("three", job.plans, results)
    with drawing({}) as canvas:
        a, b, _ = Panels.draw(
            canvas, figure.appearance, figure, Panels.table(figure, figure.appearance)
        )
    assert a.get_ylabel() == "Energy efficiency of all nodes\n(bit/s/Hz/W)"
    assert (b.get_xlabel(), b.get_ylabel()) == ("PT power (dBm)", "PU outage probability")


def test_failed_draws_in_one_panel_leave_the_legend_shared():
    series = [{"label": "A"}, {"label": "B", "scheme": "zf"}]
    one = {"x": X, "series": series}
    build = planner(study(a=one, b=one, both={"kind": "panels", "panels": ["a", "b"]}))
    results = {name: solve_plan(build.plan(name)) for name in "ab"}
    results["b"]["B"].codes[0, :2] = FAILED
    figure = assembled("both", rule_inputs.figure_job(build, "both").plans, results)
    with pytest.warns(UserWarning, match="2 of the 200 draws of 'B' failed"):
        rows = Panels.table(figure, figure.appearance)
    with drawing({}) as canvas:
        Panels.draw(canvas, figure.appearance, figure, rows)
    (legend,) = canvas.figure.legends
    assert [text.get_text() for text in legend.get_texts()] == ["A", "B (2 failed in panel b)"]
