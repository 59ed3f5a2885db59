"""Curves and points laid over a figure, options as an axis, panels, and TeX."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import Run, drawn, planner, table, write

import dwpt
from dwpt.io.points import read_points
from dwpt.pipeline import rule_inputs
from dwpt.plots.canvas import drawing
from dwpt.study.kinds.panels import Panels
from dwpt.study.plotting.assembly import assembled
from dwpt.study.sweep import solve_plan
from dwpt.study.tables.rounding import rounded

pytestmark = pytest.mark.usefixtures("here")
needs_tex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext", "dvipng"))), reason="needs TeX and poppler"
)

X = {"parameter": "p_dest_dbm", "values": [20, 30]}
LAID = [{"label": "A"}, {"label": "T", "curve": "t.py:f", "antennas": 6}, {"data": "d.csv"}]


def study(**figures):
    return {"draws": 100, "paper_figures": False, "figures": figures}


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


@pytest.mark.parametrize(
    "text",
    [
        "10.5,2\n-1.5,0.25\n",
        "x,Curve1\r\n10.5, 2\r\n-1.5, 2.5e-1\r\n",
        "10,5; 2\n-1,5; 0,25",
        "Leistung (dBm)\tRate\n10,5\t2\n−1,5\t0,25\n\n",
        '"10,5","2"\n"-1,5","0,25"',
        "y,x\n2,10.5\n0.25,-1.5",
        "10,5 2,0\n-1,5 0,25",
        "# traced from a plot\n10.5 2\n-1.5 0.25",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_points_read_the_same_however_they_are_saved(text, encoding):
    Path("d.csv").write_bytes(text.encode(encoding))
    assert read_points(Path("d.csv")) == [[-1.5, 0.25], [10.5, 2]]


@pytest.mark.parametrize("start", ["n/a,2", "2,n/a", "x,y\n#N/A,2", "x,y\n,2"])
def test_a_first_row_that_is_no_point_is_named(start):
    write("d.csv", start + "\n1,2\n3,4")
    with pytest.warns(UserWarning, match="is not read|is no point"):
        assert read_points(Path("d.csv")) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("figure", "data", "message"),
    [
        ({"series": LAID[2:]}, "1,2,3\n4,5,6", "d.csv: line 1 has 3 cells"),
        ({"series": LAID[2:]}, "1\n2", "d.csv: must have two columns"),
        ({"series": LAID[2:]}, "1,2\n3,n/a", "d.csv: line 2, column 2"),
        ({"series": LAID[1:2]}, "", "series 'T': t.py:f raised KeyError: 'snr'"),
        ({"series": [{"data": "d.csv", "antennas": 3}]}, "", "takes no `antennas`"),
        ({"series": LAID[2:], "kind": "cdf", "x": None}, "", "a cdf cannot show `data`"),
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


def test_an_option_is_an_axis_and_a_series_without_it_is_constant():
    def stepped(channels, system, steps):
        return np.eye(4), channels.h_s, len(range(steps)) / 10

    calls = []
    series = [stepped, "zf", lambda *_: calls.append(1)]
    with pytest.warns(UserWarning, match="<lambda> takes no option 'steps'"):
        results = dwpt.sweep({"option": "steps"}, [1, 2, 5], series, draws=3)
    np.testing.assert_array_equal(results["stepped"].rho[:, 0], [0.1, 0.2, 0.5])
    assert np.ptp(results["zf"].su_rate, axis=0).max() == 0
    assert len(calls) == 3
    assert results.plot(ax=Figure().subplots()).get_xlabel() == "steps"


@pytest.mark.parametrize(("second", "legends"), [("A", (1, 0)), ("Other", (0, 2))])
def test_panels_are_lettered_and_share_a_legend_if_their_series_agree(second, legends):
    config = study(
        a={"x": X, "series": [{"label": "A"}]},
        b={"x": X, "y": "outage", "series": [{"label": second}, {"scheme": "zf"}]},
        both={"kind": "panels", "panels": ["a", "b"], "columns": 2},
    )
    plans = rule_inputs.plans_to_draw(build := planner(config), "both")
    names = rule_inputs.figure_job(build, "both").results_keys
    figure = assembled("both", plans, {name: solve_plan(build.plan(name)) for name in names})
    rows = Panels.table(figure, figure.look)
    assert "".join(row["panel"] for row in rows) == "aabbbb"
    with drawing({}) as canvas:
        axes = Panels.draw(canvas, figure.look, figure, rows)
    assert [each.get_title("left") for each in axes] == ["(a)", "(b)"]
    assert canvas.figure.get_figwidth() == pytest.approx(7.16)
    assert (len(canvas.figure.legends), sum(bool(each.get_legend()) for each in axes)) == legends


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4.06412, 0.061, r"4.06 \pm 0.06"),
        (4.06412, 0.0122, r"4.064 \pm 0.012"),
        (1234.5, 47, r"1230 \pm 50"),
        (-0.0001, 0.05, r"0.00 \pm 0.05"),
        (5.3094e-9, 7.1e-10, r"(5.3 \pm 0.7) \times 10^{-9}"),
        (2.5000000001, 1e-12, "2.5"),
        (2.62734e-12, np.nan, r"2.627 \times 10^{-12}"),
    ],
)
def test_a_value_is_rounded_to_what_its_interval_supports(value, error, text):
    assert rounded(value, error, error) == text


def test_a_lopsided_interval_keeps_both_ends():
    assert rounded(2e-4, 1.4e-4, 5.3e-4) == r"(2^{+5}_{-1}) \times 10^{-4}"


LABELS = ["At 50% load", r"\input{x}&#1", "[a] <b> c", "costs $5", r"ξ ≥ $\rho_1$"]


@needs_tex
def test_labels_stay_text_in_a_table_that_compiles(here):
    config = study(
        a={"x": X, "y": "outage", "series": [{"label": each} for each in LABELS]},
        b={"kind": "cdf", "series": [{}]},
        c={"kind": "map", "x": X, "x2": {"parameter": "st_x", "values": [-5, 0]}, "series": [{}]},
        d={"kind": "diagram"},
        all={"kind": "panels", "panels": ["a", "b", "c", "d"], "columns": 2},
    )
    drawn("all", config, ["tex", "png", "wide.csv"])
    start = r"\documentclass{article}\pdfpagewidth=30in\begin{document}"
    write("paper.tex", start + r"\input{figures/all}\end{document}")
    Run(["pdflatex", "-halt-on-error", "paper"], here)
    text = Run(["pdftotext", "-layout", "paper.pdf", "-"], here).output
    assert [each for each in (*LABELS[:3], "ξ ≥ ρ1", "(c)") if each not in text] == []


@needs_tex
def test_labels_stay_text_under_usetex(here):
    write(
        "tex.mplstyle", "text.usetex: True\nfont.family: serif\nfont.serif: Computer Modern Roman"
    )
    figure = {"x": X, "series": [{"label": LABELS[0]}], "style": {"sheet": "tex.mplstyle"}}
    drawn("a", study(a=figure), ["pdf"])
    assert LABELS[0] in Run(["pdftotext", "figures/a.pdf", "-"], here).output
