import made_up
import numpy as np
import pytest

import dwpt
from dwpt.plots.curves import draw
from dwpt.plots.saving import rendered
from dwpt.plots.style import LOOKS, check_drawable, line_styles, styled
from dwpt.study.plan import Look
from dwpt.study.tables import tabulate


def drawn(curves, y="su_rate", y_scale="linear"):
    results = made_up.results(*curves)
    series = [{"label": curve.label, "style": {}} for curve in curves]
    with styled():
        figure = draw(
            results,
            tabulate(results, y),
            Look("", "", "x", "linear", y, "y", y_scale, None, series, ""),
        )
        figure.canvas.draw()
    return figure


def legend_texts(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_zero_outage_is_an_arrow_at_its_bound_and_not_a_point():
    figure = drawn(
        [made_up.series("A", [np.arange(100) >= n for n in (30, 5, 0)])], "outage", "log"
    )
    arrow, curve = figure.axes[0].lines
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
    curves = [made_up.series(label, [[1, 2]]) for label in labels]
    figure = drawn([*curves, made_up.series("B", [[1, np.nan]])])
    assert legend_texts(figure) == [*labels, "B (1 failed)"]


def test_bad_maths_and_styles_are_found_without_drawing():
    with pytest.raises(dwpt.InputError, match="bad maths"):
        check_drawable([r"$\nosuch$"], [])
    with pytest.raises(dwpt.InputError, match="bleu"):
        check_drawable([], [{"color": "bleu"}])
    with pytest.raises(dwpt.InputError, match="single quotes"):
        check_drawable(["$\rho$"], [])
    with pytest.warns(UserWarning, match="fonts lack some characters of '最优'"):
        check_drawable(["Two\nlines, $5", "最优"], [])


def test_a_gap_in_a_curve_is_explained():
    figure = drawn([made_up.series("A", [[0, 0], [1, 2]])], "su_rate_served")
    assert legend_texts(figure) == ["A (all outage at 1 of 2 points)"]


def test_series_differ_without_colour():
    assert len({marker for _, marker in LOOKS.values()}) == len(LOOKS)
    styles = line_styles([("zf", True)] * 3 + [("a.py:f", True), ("b.py:f", True)])
    assert len({(style["marker"], style["linestyle"]) for style in styles}) == 5


def test_pdfs_embed_truetype_and_repeat_byte_for_byte():
    curves = [made_up.series(r"ξ, $\rho$", [[1, 2], [2, 3]])]
    with styled():
        pdf, again = (rendered(drawn(curves), ".pdf") for _ in range(2))
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert pdf == again
