import made_up
import matplotlib
import numpy as np
import pytest
import yaml
from support import ROOT

import dwpt
from dwpt.model.columns import OK, VIOLATED
from dwpt.plots import curves
from dwpt.plots.appearance import Appearance, SeriesStyle
from dwpt.plots.canvas import drawing
from dwpt.plots.checks import check_drawable
from dwpt.plots.series_styles import SCHEME_SYMBOLS, line_styles
from dwpt.schemes.registry import SCHEMES
from dwpt.study.tables.rows import tabulate


def drawn(series, y="su_rate", y_scale="linear", suffix=None):
    results = made_up.results(*series)
    appearance = Appearance(y=y, y_scale=y_scale)
    with drawing({}) as canvas:
        rows = tabulate(results, y)
        curves.draw(canvas, appearance, "p_dest_dbm", results.series_styles(), rows)
        canvas.figure.canvas.draw()
        return canvas.rendered(suffix) if suffix else canvas.figure


def check(*labels, style=None):
    check_drawable(Appearance(series=[{"label": label, "style": style or {}} for label in labels]))


def legend_texts(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_zero_outage_is_an_arrow_at_its_bound_and_not_a_point():
    figure = drawn(
        [made_up.series("A", [np.arange(100) >= n for n in (30, 5, 0)])], "outage", "log"
    )
    _bars, _caps, curve, arrow, _marker = figure.axes[0].lines
    np.testing.assert_allclose(curve.get_ydata(), [0.3, 0.05, np.nan])
    np.testing.assert_allclose(arrow.get_xydata(), [[2, 3.8415 / 103.8415]], rtol=1e-4)
    assert "95% bound" in legend_texts(figure)[-1]


@pytest.mark.parametrize("count", [1, 6, 30])
def test_the_legend_is_whole_and_covers_nothing(count):
    figure = drawn(
        [made_up.series(f"A long label, number {n}", [[1, 2], [n, 3]]) for n in range(count)]
    )
    legend = figure.legends[0].get_window_extent()
    assert figure.get_figwidth() == 3.48
    assert not legend.overlaps(figure.axes[0].get_window_extent())
    assert all(figure.bbox.contains(*corner) for corner in legend.corners())


def test_labels_stay_as_typed_and_failures_are_shown():
    labels = ["_first", "=A1 & 5%", "costs $5", r"$\rho_1$"]
    series = [made_up.series(label, [[1, 2]]) for label in labels]
    figure = drawn([*series, made_up.series("B", [[1, np.nan]])])
    assert legend_texts(figure) == [*labels, "B (1 failed)"]


def test_violated_draws_are_outages_and_are_left_to_the_table():
    series = made_up.series("Proposed", [[1, 0]], columns={"status": [[OK, VIOLATED]]})
    assert legend_texts(drawn([series])) == ["Proposed"]
    assert made_up.results(series).table()["violated"] == [1]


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
    assert SCHEME_SYMBOLS.keys() == SCHEMES.keys()
    markers = [symbol.marker for symbols in SCHEME_SYMBOLS.values() for symbol in symbols]
    assert len(set(markers)) == len(markers)
    all_series = [SeriesStyle("", "zf", {})] * 25
    all_series += [SeriesStyle("", f"{n}.py:f", {}) for n in range(25)]
    styles = line_styles(all_series, monochrome)
    assert len({(s["marker"], s["linestyle"], s["fillstyle"]) for s in styles}) == 50
    assert len({(s["marker"], s["linestyle"]) for s in styles[22:27]}) == 5


@pytest.mark.parametrize("others", [[], ["zf"], ["zf", "mine.py:design"]])
@pytest.mark.parametrize("scheme", ["optimal", "robust", "other.py:design"])
def test_five_series_of_one_scheme_get_five_colours_and_markers(scheme, others):
    schemes = [scheme] * 5 + others
    styles = line_styles([SeriesStyle("", each, {}) for each in schemes], monochrome=False)
    assert len({style["color"] for style in styles}) == len(schemes)
    assert len({style["marker"] for style in styles}) == len(schemes)


def test_five_pairs_keep_two_colours_and_no_two_markers_are_alike():
    styles = line_styles([SeriesStyle("", each, {}) for each in ["optimal", "zf"] * 5], False)
    assert len({style["color"] for style in styles}) == 2
    assert len({(style["marker"], style["fillstyle"]) for style in styles}) == 10


@pytest.mark.parametrize("name", ["fig4", "fig6", "fig7", "fig8", "fig9"])
def test_a_scheme_keeps_its_colour_and_marker_in_the_papers_figures(name):
    entries = yaml.safe_load((ROOT / "config.yaml").read_bytes())["figures"][name]["series"]
    all_series = [
        SeriesStyle("", each["scheme"], {}, aided=each.get("destination_aided", True))
        for each in entries
    ]
    for series, style in zip(all_series, line_styles(all_series, False), strict=True):
        aided, unaided = SCHEME_SYMBOLS[series.scheme]
        assert (style["color"], style["marker"]) == (aided if series.aided else unaided)


def outages(*counts):
    """A series for each tuple, with so many outages in 100 draws at each point."""
    return [
        made_up.series(f"S{index}", [np.arange(100) >= n for n in own])
        for index, own in enumerate(counts)
    ]


def pixels(line):
    points = line.get_transform().transform(line.get_xydata())
    return points[np.isfinite(points).all(axis=1)]


def test_every_bar_and_arrow_stands_at_its_own_x():
    (axes,) = drawn(outages((30, 5, 0), (31, 0, 0), (32, 6, 0), (33, 7, 1)), "outage", "log").axes
    at_x = axes.transData.transform([(x, 0.1) for x in range(3)])[:, 0]
    drawn_at = np.concatenate([pixels(line)[:, 0] for line in axes.lines])
    np.testing.assert_allclose(np.unique(drawn_at.round(6)), at_x)


def test_bars_and_arrows_at_one_x_are_told_apart_without_colour():
    (axes,) = drawn(outages(*[(30, 0)] * 5), "outage", "log").axes
    assert len({line.get_markersize() for line in axes.lines if line.get_marker() == "_"}) == 5
    on_arrows = [line for line in axes.lines if line.get_transform() is not axes.transData]
    assert len({line.get_marker() for line in on_arrows}) == 5
    heights = np.sort([pixels(line)[0, 1] for line in on_arrows]) * 72 / axes.figure.dpi
    assert np.diff(heights).min() > 2 * on_arrows[0].get_markersize()
    assert all(axes.bbox.contains(*pixels(line)[0]) for line in on_arrows)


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
