"""`plot` on Axes of the user's own."""

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from small_figures import TWO

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def test_plot_draws_on_the_users_axes_and_leaves_their_settings():
    results = dwpt.sweep("p_dest_dbm", [20, 30], TWO, draws=60)
    with matplotlib.rc_context({"font.size": 17}):
        before, (left, right) = matplotlib.rcParams.copy(), Figure().subplots(1, 2)
        right.set_yscale("log")
        assert results.plot("outage", right) is right
        assert right.get_yscale() == "log"
        assert right.xaxis.label.get_size() == 17
        assert results.plot().xaxis.label.get_size() == 8.5
        assert {**matplotlib.rcParams.copy(), "backend": 0} == {**before, "backend": 0}
    assert not left.lines
    np.testing.assert_array_equal(right.lines[-1].get_ydata(), results.table("outage")["y"][2:])
    right.plot([20, 30], [0, 1], label="Mine")
    assert [text.get_text() for text in right.legend().get_texts()] == ["A", "B", "Mine"]


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("y", ["su_rate", "outage"])
def test_a_legend_on_a_small_panel_of_the_users_hides_no_point(layout, y):
    series = [{"label": f"Demand of {n} bit", "min_pu_rate": n} for n in (1, 2, 2.5, 3, 4)]
    results = dwpt.sweep("p_dest_dbm", range(10, 55, 5), series, draws=200)
    axes = results.plot(y, Figure((3.5, 2.2), layout=layout).subplots())
    axes.figure.draw_without_rendering()
    box = axes.get_legend().get_window_extent()
    assert not any(box.count_contains(axes.transData.transform(n.get_xydata())) for n in axes.lines)
    assert all(axes.figure.bbox.contains(*corner) for corner in box.corners())


@pytest.mark.parametrize("own_axes", [True, False])
def test_curves_stay_inside_limits_that_are_narrowed_afterwards(own_axes):
    results = dwpt.sweep("p_dest_dbm", [0, 20, 40, 60], draws=60, style={"legend": "none"})
    axes = results.plot(ax=Figure().subplots() if own_axes else None)
    axes.set(xlim=(25, 35), ylim=(2, 5))
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    rows, columns = np.nonzero(np.ptp(np.asarray(canvas.buffer_rgba())[::-1, :, :3], axis=2) > 50)
    assert len(rows) > 0  # the coloured pixels are those of the curve
    assert axes.bbox.padded(2).count_contains(np.c_[columns, rows]) == len(rows)


def test_a_log_x_axis_of_one_decade_has_plain_labels_at_its_points():
    results = dwpt.sweep({"parameter": "antennas", "scale": "log"}, [3, 8, 30], draws=20)
    axes = results.plot(ax=Figure().subplots())
    assert [label.get_text() for label in axes.get_xticklabels(which="both")] == ["3", "8", "30"]
