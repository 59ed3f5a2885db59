"""The files of a picture: every kind gives one that a publisher accepts."""

import re
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from small_figures import CDF, MAP, SWEEP, TWO, built, study
from support import Run, drawn, table, write

import dwpt

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("figure", [CDF, MAP])
@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_figure_with_no_value_at_all_still_draws(figure, scale):
    built({**figure, "y": "rho", "y_scale": scale}, min_pu_rate=50)
    assert {row["y"] for row in table("figures/a.csv")} == {"NaN"}


@pytest.mark.parametrize("figure", [SWEEP, CDF, MAP])
def test_an_eps_has_no_type_3_font_and_needs_no_transparency(figure, caplog):
    built(figure, ["eps"])
    assert set(re.findall(rb"/FontType (\d+)", Path("figures/a.eps").read_bytes())) <= {b"0", b"42"}
    assert "transparency" not in caplog.text


def test_a_python_plot_is_saved_with_truetype_fonts_and_so_is_ones_own_in_our_style():
    dwpt.sweep("antennas", [3, 4], draws=5).plot().figure.savefig("ours.pdf")
    with dwpt.style():
        (axes := Figure().subplots()).set_xlabel("Mine")
        axes.figure.savefig("theirs.pdf")
    for pdf in (Path(name).read_bytes() for name in ("ours.pdf", "theirs.pdf")):
        assert (b"/FontFile2" in pdf, b"/Type3" in pdf, b"STIX" in pdf) == (True, False, True)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_pictures_fit_the_column_and_the_page_of_ieeetran(here):
    long = [{"label": "A label that is far too long for one line of a column to hold, " * 2}]
    in_a_column = {
        "plain": SWEEP,
        "long": {**SWEEP, "series": long},
        "right": {**SWEEP, "series": long, "style": {"legend": "right"}},
    }
    on_a_page = {
        "both": {"kind": "panels", "panels": ["plain", "long"], "columns": 2},
        "maps": {**MAP, "series": [*TWO, {"scheme": "zf"}]},
    }
    body = ""
    for environment, figures in (("figure", in_a_column), ("figure*", on_a_page)):
        for name in figures:
            drawn(name, study(**in_a_column, **on_a_page), ["pdf"])
            body += (
                rf"\begin{{{environment}}}\includegraphics{{figures/{name}}}\end{{{environment}}}"
            )
    start = r"\documentclass{IEEEtran}\usepackage{graphicx}\begin{document}Text"
    write("paper.tex", start + body + r"\end{document}")
    assert "Overfull" not in Run(["pdflatex", "-halt-on-error", "paper"], here).output
