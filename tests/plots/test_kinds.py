"""CDFs and maps, styles, EPS, and plots in Python."""

import dataclasses
import re
import warnings
from pathlib import Path

import made_up
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from scipy import stats
from support import drawn, planner, system, table

import dwpt
from dwpt.pipeline import rule_inputs

pytestmark = pytest.mark.usefixtures("here")

TWO = [{"label": "A"}, {"label": "B", "destination_aided": False}]
SWEEP = {"x": {"parameter": "p_dest_dbm", "values": [20, 30]}, "series": TWO}
CDF = {"kind": "cdf", "series": TWO}
MAP = {
    "kind": "map",
    "x": {"parameter": "st_x", "values": [-5, 0, 5]},
    "x2": {"parameter": "st_y", "values": [0, 2]},
    "series": TWO,
}


def built(figure, endings=("csv", "wide.csv", "png"), **top):
    return drawn("a", {"draws": 60, **top, "figures": {"a": figure}}, endings)


@pytest.mark.parametrize("draws", [60, 3000])
def test_a_cdf_is_the_empirical_one_with_outage_at_the_origin(draws):
    columns = built(CDF, draws=draws).table()
    x, y, high = (columns[name][columns["series"] == "B"] for name in ("x", "y", "y_high"))
    result = dwpt.solve(dwpt.draw_channels(draws), system(destination_aided=False))
    assert (x[0], y[0], y[-1]) == (0, np.mean(result.status == "outage"), 1)
    assert len(x) <= 1000
    np.testing.assert_allclose(y, stats.ecdf(result.su_rate).cdf.evaluate(x))
    last = stats.ecdf(result.su_rate).cdf.evaluate(x[1] - 1e-12)  # the band holds up to there
    assert high[0] - last == pytest.approx(stats.kstwo.ppf(0.95, draws), rel=0.03)
    wide = np.genfromtxt("figures/a.wide.csv", delimiter=",", names=True)
    expected = stats.ecdf(result.su_rate).cdf.evaluate(wide["x"] + 1e-8)
    np.testing.assert_allclose(wide["B"], expected, atol=1e-9 + 2e-3 * (draws > 1000))


@pytest.mark.parametrize("figure", [CDF, MAP])
@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_figure_with_no_value_at_all_still_draws(figure, scale):
    built({**figure, "y": "rho", "y_scale": scale}, min_pu_rate=50)
    assert {row["y"] for row in table("figures/a.csv")} == {"NaN"}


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


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ({**CDF, "y": "outage"}, "cannot show y: outage"),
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


@pytest.mark.parametrize("figure", [SWEEP, CDF, MAP])
def test_an_eps_has_no_type_3_font_and_needs_no_transparency(figure, caplog):
    built(figure, ["eps"])
    assert set(re.findall(rb"/FontType (\d+)", Path("figures/a.eps").read_bytes())) <= {b"0", b"42"}
    assert "transparency" not in caplog.text


def test_plot_draws_on_the_users_axes_and_leaves_their_settings():
    results = dwpt.sweep("p_dest_dbm", [20, 30], TWO, draws=60)
    with matplotlib.rc_context({"font.size": 17}):
        before, (left, right) = matplotlib.rcParams.copy(), Figure().subplots(1, 2)
        right.set_yscale("log")
        assert results.plot("outage", right) is right
        assert right.get_yscale() == "log"
        assert right.xaxis.label.get_size() == 17
        assert results.plot().xaxis.label.get_size() == 8.5
        assert {**matplotlib.rcParams.copy(), "backend": 0} == {**before, "backend": 0}
    assert not left.lines
    np.testing.assert_array_equal(right.lines[-1].get_ydata(), results.table("outage")["y"][2:])
    right.plot([20, 30], [0, 1], label="Mine")
    assert [text.get_text() for text in right.legend().get_texts()] == ["A", "B", "Mine"]


def test_results_print_briefly_and_a_result_is_indexed_by_draw():
    channels = dwpt.draw_channels(100)
    result = dwpt.solve(channels)
    assert (
        max(len(repr(each)) for each in (channels, result, result[3], system(40), built(MAP))) < 200
    )
    np.testing.assert_array_equal(result[-1].F, dwpt.solve(channels[-1]).F)
    assert set(result[result.status == "ok"].status) == {"ok"}
    assert {column.shape for column in result.table().values()} == {(100,)}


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


def test_what_a_sheets_font_lacks_comes_from_ours(caplog):
    Path("my.mplstyle").write_text("font.family: cmss10")  # it has no minus sign
    x = {"parameter": "noise_pr_dbm", "values": [-10, 0]}
    with warnings.catch_warnings(action="error"):
        built(
            {"x": x, "series": [{}], "y": "outage", "y_scale": "log"},
            style={"sheet": "my.mplstyle"},
        )
    assert "glyph" not in caplog.text


def test_sweep_checks_its_labels_and_styles_before_it_solves():
    with pytest.raises(dwpt.InputError, match="blu"):
        dwpt.sweep("eps", [0], {"style": {"color": "blu"}}, draws=10**7)


def test_a_long_cdf_is_true_in_both_tails_and_its_band_holds_between_its_steps():
    held = 0
    for seed in range(20):
        rates = np.random.default_rng(seed).random(200_000)  # so the true CDF is x
        results = dataclasses.replace(made_up.results(made_up.series("A", [rates])), kind="cdf")
        x, y, low, high = (results.table()[name] for name in ("x", "y", "y_low", "y_high"))
        held += (low <= x).all() and (x[1:] <= high[:-1]).all()
    assert held >= 18
    before_next = np.searchsorted(np.sort(rates), x[1:]) / len(rates)
    np.testing.assert_allclose(y[:-1], before_next, rtol=0.05)
    np.testing.assert_allclose(1 - y[:-1], 1 - before_next, rtol=0.05, atol=1e-5)


def test_a_column_of_a_map_that_is_blank_throughout_keeps_its_rows():
    built({**MAP, "x2": {"parameter": "p_dest_dbm", "values": [20, 30]}})
    rows = table("figures/a.csv")
    assert [(row["x"], row["draws"]) for row in rows[:3]] == [("-5", "0"), ("-5", "0"), ("0", "60")]


def test_a_python_plot_is_saved_with_truetype_fonts_and_so_is_ones_own_in_our_style():
    dwpt.sweep("antennas", [3, 4], draws=5).plot().figure.savefig("ours.pdf")
    with dwpt.style():
        (axes := Figure().subplots()).set_xlabel("Mine")
        axes.figure.savefig("theirs.pdf")
    for pdf in (Path(name).read_bytes() for name in ("ours.pdf", "theirs.pdf")):
        assert (b"/FontFile2" in pdf, b"/Type3" in pdf, b"STIX" in pdf) == (True, False, True)


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("y", ["su_rate", "outage"])
def test_a_legend_on_a_small_panel_of_the_users_hides_no_point(layout, y):
    series = [{"label": f"Demand of {n} bit", "min_pu_rate": n} for n in (1, 2, 2.5, 3, 4)]
    results = dwpt.sweep("p_dest_dbm", range(10, 55, 5), series, draws=200)
    axes = results.plot(y, Figure((3.5, 2.2), layout=layout).subplots())
    axes.figure.draw_without_rendering()
    box = axes.get_legend().get_window_extent()
    assert not any(box.count_contains(axes.transData.transform(n.get_xydata())) for n in axes.lines)
    assert all(axes.figure.bbox.contains(*corner) for corner in box.corners())


def test_sheets_lie_over_each_other_and_a_missing_font_is_only_noted():
    Path("a.mplstyle").write_text("font.family: No Such\nsavefig.dpi: 20\nfigure.figsize: 3, 3")
    Path("b.mplstyle").write_text("savefig.dpi: 50")
    built(SWEEP, style={"sheet": ["a.mplstyle", "b.mplstyle"], "legend": "none"})
    assert imread("figures/a.png").shape[:2] == (150, 150)
    rule_inputs.figure_job(planner(Path("mine.yaml"), notes := []), "a")
    assert notes == ["Note: a: matplotlib finds no font No Such, so ours is used."]
