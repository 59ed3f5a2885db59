"""A figure's `style`, and the sheets that it names."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from small_figures import CDF, MAP, SWEEP, built
from support import planned_messages, planner

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("figure", [SWEEP, CDF, MAP])
def test_a_style_only_redraws_and_a_figures_own_comes_last(figure):
    built(figure)
    solved = planner(Path("mine.yaml")).results_key("a")
    assert np.ptp(imread("figures/a.png")[..., :3], axis=2).max() > 0.3
    (sheet := Path("my.mplstyle")).write_text("savefig.dpi: 100")
    style = {"size": [9, 9], "monochrome": True, "sheet": sheet.name, "y_limits": [0.5, 4]}
    for dpi in (100, 50):
        sheet.write_text(f"savefig.dpi: {dpi}")
        results = built({**figure, "style": {"size": [4, 3]}}, style=style)
        assert planner(Path("mine.yaml")).results_key("a") == solved
        picture = imread("figures/a.png")[..., :3]
        assert picture.shape == (3 * dpi, 4 * dpi, 3)
        assert np.ptp(picture, axis=2).max() < 0.01
    axes = results.plot(ax=Figure().subplots(1 + (figure is MAP)))
    assert (axes[0].collections[0].get_clim() if figure is MAP else axes.get_ylim()) == (0.5, 4)


def test_what_a_sheets_font_lacks_comes_from_ours(caplog):
    Path("my.mplstyle").write_text("font.family: cmss10")  # it has no minus sign
    x = {"parameter": "noise_pr_dbm", "values": [-10, 0]}
    with warnings.catch_warnings(action="error"):
        built(
            {"x": x, "series": [{}], "y": "outage", "y_scale": "log"},
            style={"sheet": "my.mplstyle"},
        )
    assert "glyph" not in caplog.text


def test_sheets_lie_over_each_other_and_a_missing_font_is_only_noted():
    Path("a.mplstyle").write_text("font.family: No Such\nsavefig.dpi: 20\nfigure.figsize: 3, 3")
    Path("b.mplstyle").write_text("savefig.dpi: 50")
    built(SWEEP, style={"sheet": ["a.mplstyle", "b.mplstyle"], "legend": "none"})
    assert imread("figures/a.png").shape[:2] == (150, 150)
    notes = planned_messages(planner(Path("mine.yaml")), "a")
    assert notes == ["Note: a: matplotlib finds no font No Such, so the default is used."]
