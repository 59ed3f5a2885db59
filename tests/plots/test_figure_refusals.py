"""Bad keys of a figure, which are refused by name."""

from pathlib import Path

import pytest
from small_figures import CDF, MAP, SWEEP, X, study
from support import drawn, planner, write

import dwpt
from dwpt.pipeline import rule_inputs

pytestmark = pytest.mark.usefixtures("here")

LAID = [{"label": "A"}, {"label": "T", "curve": "t.py:f", "antennas": 6}, {"data": "d.csv"}]


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ({**CDF, "y": "outage"}, "kind: cdf is not supported with y: outage"),
        ({**CDF, "x": SWEEP["x"]}, "a cdf takes no `x`"),
        ({**MAP, "x2": None}, "a map needs `x2`"),
        ({**MAP, "x2": {"parameter": "st_ratio", "values": [0.5]}}, "set the same thing"),
        ({**SWEEP, "style": {"size": [3, 0]}}, "style.size: must be"),
        ({**SWEEP, "style": {"legend": "top"}}, "style.legend: unknown value"),
        ({**SWEEP, "style": {"x_limits": [3, 1]}}, "style.x_limits: the low end"),
        ({**SWEEP, "y_scale": "log", "style": {"y_limits": [0, 1]}}, "log scale cannot show 0"),
        ({**SWEEP, "style": {"sheet": "none.mplstyle"}}, "none.mplstyle: no such file"),
        ({**SWEEP, "style": {"sheet": "bad.mplstyle"}}, "style.sheet: .*font.sise"),
    ],
)
def test_bad_keys_stop_before_any_job(figure, message):
    Path("bad.mplstyle").write_text("font.sise: 9")
    with pytest.raises(dwpt.InputError, match=message):
        rule_inputs.figure_job(planner({"figures": {"a": figure}}), "a")


@pytest.mark.parametrize(
    ("figure", "data", "message"),
    [
        ({"series": LAID[2:]}, "1,2,3\n4,5,6", "d.csv: line 1 has 3 cells"),
        ({"series": LAID[2:]}, "1\n2", "d.csv: must have two columns"),
        ({"series": LAID[2:]}, "1,2\n3,n/a", "d.csv: line 2, column 2"),
        ({"series": [{"data": "~nobody_here/d.csv"}]}, "", "~nobody_here/d.csv: no such file"),
        ({"series": LAID[1:2]}, "", "series 'T': t.py:f raised KeyError: 'snr'"),
        ({"series": [{"data": "d.csv", "antennas": 3}]}, "", "takes no `antennas`"),
        (
            {"series": LAID[2:], "kind": "cdf", "x": None},
            "",
            "data is not supported with kind: cdf",
        ),
        ({"series": LAID, "compare_to": "T"}, "", "unknown solved series 'T'"),
        ({"kind": "panels", "panels": ["aa"], "x": None}, "", "panels: unknown figure 'aa'"),
        ({"kind": "panels", "panels": ["a"], "x": None}, "", "'a' has panels itself"),
        ({"x": {"option": "n", "values": [1]}, "series": [{}]}, "", "takes the option 'n'"),
        ({"x": {"values": [1]}, "series": [{}]}, "", "either `parameter` or `option`"),
    ],
)
def test_bad_input_gets_one_line_that_names_it(figure, data, message):
    write("t.py", "def f(p): return p['snr']")
    write("d.csv", data)
    with pytest.raises(dwpt.InputError, match=message) as caught:
        drawn("a", study(a={"x": X, **figure}))
    assert "\n" not in str(caught.value)


def test_sweep_checks_its_labels_and_styles_before_it_solves():
    with pytest.raises(dwpt.InputError, match="blu"):
        dwpt.sweep("eps", [0], {"style": {"color": "blu"}}, draws=10**7)
