"""The parameters that a study declares."""

import numpy as np
import pytest
from support import drawn, planner, table, write
from sweeps import EVE, secrecy

import dwpt
from dwpt.study import in_memory

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


def test_a_parameter_is_a_key_in_every_layer_and_reaches_every_kind_of_function():
    write(
        "f.py",
        "def measure(channels, system, result): return 0 * result.su_rate + system.n\n"
        "def curve(p): return p['n'] + p['eve_y']",
    )
    series = [{"label": "Set"}, {"label": "Own", "n": 3}, {"label": "Curve", "curve": "f.py:curve"}]
    figure = {"x": {"parameter": "eve_y", "values": [4]}, "y": "n_seen", "series": series}
    study = {"draws": 3, "parameters": {"n": {"default": 1, "label": "Length"}}, **EVE}
    study |= {"measures": {"n_seen": "f.py:measure"}}
    study["figures"] = {
        "top": figure,
        "set": figure | {"set": {"n": 2}},
        "axis": figure | {"x": {"parameter": "n", "values": [7]}},
    }
    for name, config, expected in (
        ("top", {}, "1 3 5"),
        ("top", {"n": "1e1"}, "10 3 14"),
        ("set", {}, "2 3 6"),
        ("axis", {}, "7 7 10"),
    ):
        drawn(name, study, ["csv", "tex", "png"], **config)
        assert [row["y"] for row in table(f"figures/{name}.csv")] == expected.split()
    assert planner(study).plan("axis").appearance.x_label == "Length"


def test_a_built_in_scheme_is_solved_once_along_an_axis_that_it_does_not_see(monkeypatch):
    solved, design_point = [], in_memory.design_point
    monkeypatch.setattr(
        in_memory, "design_point", lambda *both: solved.append(1) or design_point(*both)
    )
    keys = {"measures": {"secrecy": secrecy}, "y": "secrecy", "draws": 300, **EVE}
    results = dwpt.sweep("eve_x", [2, 8, 30], **keys)
    assert len(solved) == 1
    assert (np.diff(results.table()["y"]) > 0).all()
    assert [point["eve_x"] for point in results["optimal"].parameters] == [2, 8, 30]
