"""A user's labels stay text wherever TeX sets them."""

import shutil

import pytest
from small_figures import X, study
from support import Run, drawn, write

pytestmark = pytest.mark.usefixtures("here")
needs_tex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext", "dvipng"))), reason="needs TeX and poppler"
)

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
