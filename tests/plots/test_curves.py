import made_up
import matplotlib
import numpy as np
import pytest

import dwpt
from dwpt.plots import curves
from dwpt.plots.canvas import drawing
from dwpt.plots.look import Look, SeriesStyle
from dwpt.plots.series_styles import line_styles
from dwpt.plots.style import check_drawable
from dwpt.schemes.registry import SCHEMES
from dwpt.study.tables.rows import tabulate


def drawn(series, y="su_rate", y_scale="linear", suffix=None):
    results = made_up.results(*series)
    look = Look(y=y, y_scale=y_scale)
    with drawing({}) as canvas:
        rows = tabulate(results, y)
        curves.draw(canvas, look, "p_dest_dbm", results.series_styles(), rows)
        canvas.figure.canvas.draw()
        return canvas.rendered(suffix) if suffix else canvas.figure


def check(*labels, style=None):
    check_drawable(Look(series=[{"label": label, "style": style or {}} for label in labels]))


def legend_texts(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_zero_outage_is_an_arrow_at_its_bound_and_not_a_point():
    figure = drawn(
        [made_up.series("A", [np.arange(100) >= n for n in (30, 5, 0)])], "outage", "log"
    )
    arrow, _, curve = figure.axes[0].lines
    np.testing.assert_allclose(curve.get_ydata(), [0.3, 0.05, np.nan])
    np.testing.assert_allclose(arrow.get_xydata(), [[2, 3.8415 / 103.8415]], rtol=1e-4)
    assert "95% bound" in legend_texts(figure)[-1]


@pytest.mark.parametrize("count", [1, 6, 30])
def test_the_legend_is_whole_and_covers_nothing(count):
    figure = drawn(
        [made_up.series(f"A long label, number {n}", [[1, 2], [n, 3]]) for n in range(count)]
    )
    legend = figure.legends[0].get_window_extent()
    assert figure.get_figwidth() == 3.5
    assert not legend.overlaps(figure.axes[0].get_window_extent())
    assert all(figure.bbox.contains(*corner) for corner in legend.corners())


def test_labels_stay_as_typed_and_failures_are_shown():
    labels = ["_first", "=A1 & 5%", "costs $5", r"$\rho_1$"]
    series = [made_up.series(label, [[1, 2]]) for label in labels]
    figure = drawn([*series, made_up.series("B", [[1, np.nan]])])
    assert legend_texts(figure) == [*labels, "B (1 failed)"]


def test_bad_maths_and_styles_are_found_without_drawing():
    with pytest.raises(dwpt.InputError, match="bad maths"):
        check(r"$\nosuch$")
    with pytest.raises(dwpt.InputError, match="bleu"):
        check("A", style={"color": "bleu"})
    with pytest.raises(dwpt.InputError, match="single quotes"):
        check("$\rho$")
    with pytest.warns(UserWarning, match="fonts lack some characters of '最优'"):
        check("Two\nlines, $5", "最优")


def test_a_gap_in_a_curve_is_explained():
    figure = drawn([made_up.series("A", [[0, 0], [1, 2]])], "su_rate_served")
    assert legend_texts(figure) == ["A (all outage at 1 of 2 points)"]


@pytest.mark.parametrize("monochrome", [False, True])
def test_series_differ_without_colour(monochrome):
    markers = [look.split()[1] for scheme in SCHEMES.values() for look in scheme.look]
    assert len(set(markers)) == len(markers)
    pens = [SeriesStyle("", "zf", True, SCHEMES["zf"].look[0], {})] * 25
    pens += [SeriesStyle("", f"{n}.py:f", True, None, {}) for n in range(25)]
    styles = line_styles(pens, monochrome)
    assert len({(s["marker"], s["linestyle"], s["fillstyle"]) for s in styles}) == 50
    assert len({(s["marker"], s["linestyle"]) for s in styles[22:27]}) == 5


def test_pdfs_embed_truetype_and_repeat_byte_for_byte():
    series = [made_up.series(r"ξ, $\rho$", [[1, 2], [2, 3]])]
    pdf, again = (drawn(series, suffix=".pdf") for _ in range(2))
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert pdf == again


def test_the_users_matplotlibrc_plays_no_part(monkeypatch):
    series = [made_up.series("$x$", [[1, 2], [2, 3]])]
    usual = drawn(series, suffix=".png")
    monkeypatch.setenv("PATH", "")  # no LaTeX
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        check("$x$")
        assert drawn(series, suffix=".png") == usual
