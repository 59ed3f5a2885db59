"""`kind: map`, a measure as a colour over two parameters."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure
from small_figures import MAP, built
from support import planner, table

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def test_a_map_has_a_row_for_each_cell_one_colour_scale_and_its_nodes():
    results = built(MAP)
    assert planner(Path("mine.yaml")).plan("a").notes == [
        "ST would stand on PT at (-5.0, 0.0), so that cell is blank"
    ]
    rows = table("figures/a.csv")
    assert [(row["x"], row["x2"], row["draws"]) for row in rows[:2]] == [
        ("-5", "0", "0"),
        ("-5", "2", "60"),
    ]
    expected = dwpt.solve(dwpt.draw_channels(60, st_position=(5, 2))).su_rate.mean()
    assert (len(rows), float(rows[5]["y"])) == (12, pytest.approx(expected))
    assert list(table("figures/a.wide.csv")[0])[:4] == ["x", "x2", "A", "B"]

    panels = results.plot(ax=Figure().subplots(1, 2))
    first, second = (axes.collections[0] for axes in panels)
    assert first.get_array()[1, 2] == pytest.approx(expected)
    assert first.get_array().mask[0, 0]
    assert (
        first.get_clim() == second.get_clim() == (second.get_array().min(), first.get_array().max())
    )
    assert {(t.get_text(), *t.xy) for t in panels[0].texts} == {
        ("PT", -5, 0),
        ("PR", 5, -1),
        ("SR", 5, 1),
    }


def test_a_log_map_shows_no_outage_below_its_scale_and_not_as_a_blank():
    axes = {"x": {"parameter": "antennas", "values": [3, 4, 16], "scale": "log"}, "series": [{}]}
    mesh = (
        built({**MAP, **axes, "y": "outage", "y_scale": "log"})
        .plot(ax=Figure().subplots())
        .collections[0]
    )
    assert (mesh.get_array()[:, 2] < mesh.norm.vmin).all()
    assert not mesh.norm(mesh.get_array().ravel()).mask.any()
    assert mesh.colorbar.extend == "min"


def test_a_column_of_a_map_that_is_blank_throughout_keeps_its_rows():
    built({**MAP, "x2": {"parameter": "p_dest_dbm", "values": [20, 30]}})
    rows = table("figures/a.csv")
    assert [(row["x"], row["draws"]) for row in rows[:3]] == [("-5", "0"), ("-5", "0"), ("0", "60")]
