"""Legends in panels hide no curve, tick, label or letter."""

import pytest
from support import planner

from dwpt.pipeline import rule_inputs
from dwpt.plots.canvas import drawing
from dwpt.study.in_memory import solve_plan
from dwpt.study.kinds.panels import Panels
from dwpt.study.plotting.assembly import assembled

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error:.*layout")]

X = {"parameter": "p_dest_dbm", "values": [10, 20, 30, 40, 50]}
LONG = "A label that is far too long for a narrow panel to hold"


def series(words):
    return [{"label": f"{words} {n}", "min_pu_rate": n} for n in (1, 2, 2.5, 3, 4)]


def drawn_panels(first, second, width):
    figures = {
        "a": {"x": X, "series": series(first)},
        "b": {"x": X, "series": series(second), "y": "outage", "y_scale": "log"},
        "both": {"kind": "panels", "panels": ["a", "b"], "columns": 2, "width": width},
    }
    build = planner({"draws": 100, "style": {"legend": "best"}, "figures": figures})
    names, plans = ["a", "b"], rule_inputs.figure_job(build, "both").plans
    results = assembled("both", plans, {name: solve_plan(build.plan(name)) for name in names})
    with drawing(results.appearance.style) as canvas:
        Panels.draw(canvas, results.appearance, results, Panels.table(results, results.appearance))
        canvas.figure.draw_without_rendering()
    return canvas.figure


@pytest.mark.parametrize("width", ["column", "page"])
@pytest.mark.parametrize("labels", [("Demand", "Demand"), ("Demand", "Other"), (LONG, "Other")])
def test_the_best_legend_of_panels_hides_nothing(labels, width):
    figure = drawn_panels(*labels, width)
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    assert len(legends) == len(set(labels))
    tick = 3.5 * figure.dpi / 72
    for box in (legend.get_window_extent() for legend in legends):
        assert all(figure.bbox.contains(*corner) for corner in box.corners())
        for axes in figure.axes:
            within_ticks = axes.bbox.padded(-tick)
            is_inside = all(within_ticks.contains(*corner) for corner in box.corners())
            assert is_inside or not box.overlaps(axes.bbox)
            texts = [axes.xaxis.get_tightbbox(), axes.yaxis.get_tightbbox()]
            assert not box.count_overlaps([*texts, axes._left_title.get_window_extent()])
            for line in axes.lines:
                assert not box.count_contains(line.get_transform().transform(line.get_xydata()))
