"""A user's nodes on maps and in the drawing of the geometry."""

import dataclasses
import itertools

import made_up
import numpy as np
import pytest
from matplotlib.figure import Figure

from dwpt.plots import geometry
from dwpt.plots.appearance import Appearance
from dwpt.plots.canvas import drawing
from dwpt.study.kinds.diagram import Diagram

POSITIONS = {"PT": [-5, 0], "ST": [0, 1], "PR": [5, -1], "SR": [5, 1]}
PARAMETERS = {f"{name.lower()}_position": place for name, place in POSITIONS.items()}
PARAMETERS |= {"nodes": {"eve": [2, 3], "jam_2": [1, 2]}, "eve_x": 2, "eve_y": 3}


def map_over(x, x2, **parameters):
    series = made_up.series("A", [[1, 2]] * 4, x=[-6, -6, 6, 6], **PARAMETERS | parameters)
    series = dataclasses.replace(series, x2=np.array([-4, 4, -4, 4]))
    appearance = Appearance(kind="map", x_label=x, x2_label=x2)
    results = made_up.results(series, x_parameter=x)
    results = dataclasses.replace(results, kind="map", x2_parameter=x2, appearance=appearance)
    axes = results.plot(ax=Figure().subplots())
    return axes.get_aspect(), {text.get_text(): list(text.xy) for text in axes.texts}


def test_a_map_over_a_users_node_is_a_plane_with_the_other_nodes():
    others = POSITIONS | {"jam_2": [1, 2]}
    assert map_over("eve_x", "eve_y") == (1, others)
    assert map_over("eve_y", "eve_x") == (1, {name: xy[::-1] for name, xy in others.items()})


@pytest.mark.parametrize(
    "relays", [{"relay_area": [[0, 0], [1, 1]]}, {"relay_positions": [[0, 2]]}]
)
def test_st_is_not_marked_among_candidates(relays):
    assert set(map_over("eve_x", "eve_y", **relays)[1]) == {"PT", "PR", "SR", "jam_2"}


def test_a_map_over_st_marks_users_nodes_where_they_were_moved_to():
    _, marked = map_over("st_x", "st_y", eve_x=-3)
    assert (set(marked), marked["eve"]) == ({"PT", "PR", "SR", "eve", "jam_2"}, [-3, 3])


@pytest.mark.parametrize("over", [("eve_x", "st_y"), ("gain_x", "gain_y")])
def test_other_axes_are_no_plane(over):
    assert map_over(*over) == ("auto", {})


def test_the_geometry_has_users_nodes():
    assert Diagram(kind="diagram").shown(PARAMETERS | {"eve_y": 4})["nodes"]["eve"] == [2, 4]


def test_no_label_of_the_geometry_hides_another_and_names_stay_text():
    nodes = POSITIONS | {"eve": [0.5, 1.3], "far": [2, 9], "$\\x$": [4.5, -1]}
    with drawing({}) as canvas:
        axes = geometry.draw(canvas, nodes)
        canvas.figure.draw_without_rendering()
        boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) == len(nodes) + 1
    assert "eve (0.5, 1.3)" in [text.get_text() for text in axes.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(axes.bbox.contains(*corner) for box in boxes for corner in box.corners())
