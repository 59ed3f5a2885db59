"""An axis' `with`: parameters that move with it."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from small_figures import MAP, built
from support import planner, system

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def rates(channels=None, **parameters):
    return dwpt.solve(channels or dwpt.draw_channels(60), system(**parameters)).su_rate


def test_each_value_keeps_its_partners_in_whatever_order_they_are_typed():
    moving = {"p_dest_dbm": np.array([20, 35, 27]), "pr_position": [[5, -1], [3, -1], [4, -2]]}
    axis = {"parameter": "p_pt_dbm", "with": moving}
    (swept,) = dwpt.sweep(axis, [40, 25, 30], draws=60).values()
    expected = [
        rates(dwpt.draw_channels(60, pr_position=position), p_pt_dbm=p_pt, p_dest_dbm=p_dest)
        for p_pt, p_dest, position in [(25, 35, (3, -1)), (30, 27, (4, -2)), (40, 20, (5, -1))]
    ]
    np.testing.assert_allclose(swept.su_rate, expected)


def test_a_measure_and_a_curve_see_a_parameter_that_moves_with_an_option():
    def leak(channels, system, result):
        return np.full(len(result.su_rate), system.leak)

    axis = {"option": "steps", "with": {"leak": [0.5, 0.25]}}
    series = ["zf", {"curve": lambda p: p["leak"] * p["steps"]}]
    keys = {"parameters": {"leak": 0}, "measures": {"seen": leak}, "y": "seen", "draws": 5}
    assert list(dwpt.sweep(axis, [2, 8], series, **keys).table()["y"]) == [0.5, 0.25, 1, 2]


def test_a_study_solves_the_points_of_with_and_notes_what_it_overrides():
    x = {"parameter": "p_pt_dbm", "values": [20, 30], "with": {"p_dest_dbm": [30, 20]}}
    figure = {"x": x, "series": [{"label": "A", "p_sr_dbm": 0}]}
    expected = [rates(p_pt_dbm=20), rates(p_dest_dbm=20)]
    np.testing.assert_allclose(built(figure, ["csv"])["A"].su_rate, expected)
    (note,) = planner({"figures": {"a": figure}}).plan("a").notes
    assert "p_sr_dbm of series 'A' is overridden by the x axis" in note


def test_a_map_marks_no_node_that_moves_with_an_axis():
    x2 = {**MAP["x2"], "with": {"sr_position": [[5, 1], [4, 1]]}}
    axes = built({**MAP, "x2": x2, "series": [{}]}, ["csv"]).plot(ax=Figure().subplots())
    assert {text.get_text() for text in axes.texts} == {"PT", "PR"}
    with pytest.raises(dwpt.InputError, match="x and x2: st_x and st_x set the same thing"):
        built({**MAP, "x2": {**x2, "with": {"st_x": [1, 2]}}})


@pytest.mark.parametrize(
    ("moving", "message"),
    [
        ({"p_pt_dbm": [1, 2, 3]}, "x: with: p_pt_dbm has a list of 3, but `values` has 2"),
        ({"p_pt_dbm": 30}, "x.with: p_pt_dbm needs a list"),
        ({"p_pt_dmb": [1, 2]}, "unknown parameter 'p_pt_dmb'.*p_pt_dbm"),
        ({"efficiency": [0.5, 2]}, "each value of efficiency: must be"),
        ({"draws": [1, 2]}, "'draws' cannot move with an axis"),
        ({"p_pr_dbm": [1, 2]}, "p_dest_dbm and p_pr_dbm set the same thing"),
        ({"eps": [0, 0], "eps_p": [0, 0]}, "eps and eps_p set the same thing"),
        ([1, 2], "must be a mapping"),
    ],
)
def test_a_bad_with_gets_one_line_that_names_the_cause(moving, message):
    with pytest.raises(dwpt.InputError, match=message) as caught:
        dwpt.sweep({"parameter": "p_dest_dbm", "with": moving}, [20, 30])
    assert "\n" not in str(caught.value)
