"""A decimal comma in a study is refused, wherever YAML would read it as something else."""

import pytest
from support import planner, write

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def figure(values="[20]", series="{label: A}"):
    x = f"{{parameter: p_dest_dbm, values: {values}}}"
    return f"figures:\n  a:\n    x: {x}\n    series:\n      - {series}\n"


@pytest.mark.parametrize(
    ("study", "typed"),
    [
        ("parameters: {leak: 2,5}\n" + figure(), "line 1: 2,5"),
        ("parameters: {leak: -2,5e-3,other: 1}\n" + figure(), "line 1: -2,5e-3"),
        ("parameters: {leak: {default: 0,05, label: L}}\n" + figure(), "line 1: 0,05"),
        ("parameters:\n  leak: 2,5\n" + figure(), "parameters.leak: .* '2,5'"),
        ("efficiency: 0,5\n" + figure(), "efficiency: .* '0,5'"),
        ("nodes: {eve: [2,5, 3]}\n" + figure(), "line 1: 2,5"),
        (figure("[20, 22,5, 25]"), "line 3: 22,5"),
        (figure("[0,5, 1,5]"), "line 3: 0,5"),
        (figure(series="{label: A, min_pu_rate: 2,5}"), "line 5: 2,5"),
        (figure(series="{label: At 2,5 dB}"), "line 5: At 2,5 dB"),
        (figure(series="{scheme: 's.py:design', options: {step: 0,5}}"), "line 5: 0,5"),
        (
            figure(series="scheme: s.py:design\n        options:\n          step: 0,5"),
            "options: 0,5",
        ),
    ],
)
def test_it_is_refused_with_its_place(study, typed):
    write("s.py", "def design(channels, system, step): pass")
    with pytest.raises(dwpt.InputError, match=f"{typed}.* decimal comma") as caught:
        planner(study).plan("a")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("[20,30]", [20, 30]),
        ("[-5,0,5,10]", [-5, 0, 5, 10]),
        ("[1,2,3, 4]", [1, 2, 3, 4]),
        ("[0.5,1, 2]", [0.5, 1, 2]),
    ],
)
def test_a_list_needs_no_spaces(values, expected):
    (task,) = planner(figure(values)).plan("a").tasks
    assert [point.system.p_pr_dbm for point in task.points] == expected


def test_a_comma_stays_in_a_label_a_position_and_quoted_text():
    write("s.py", "def design(channels, system, pair): pass")
    keys = ["label: 1,000", "st_position: 1,2", "scheme: s.py:design", "options: {pair: '0,5'}"]
    plan = planner(figure(series="\n        ".join(keys))).plan("a")
    (point,) = plan.tasks[0].points
    assert plan.appearance.series[0]["label"] == "1,000"
    assert point.propagation.st_position == (1, 2)
    assert point.scheme.options == {"pair": "0,5"}
