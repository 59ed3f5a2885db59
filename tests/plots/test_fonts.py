"""Sheets that name an OpenType font with PostScript outlines (CFF)."""

import shutil
from pathlib import Path

import made_up
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib import font_manager
from support import Run

import dwpt
from dwpt.plots.appearance import Appearance
from dwpt.plots.checks import check_drawable
from dwpt.study.plotting.figure_files import write_figure
from dwpt.study.tables.rows import tabulate

SHEET = "font.family: Wedges"
MATHS_SHEET = "mathtext.fontset: custom\nmathtext.it: Wedges\nmathtext.cal: Wedges"


@pytest.fixture(autouse=True)
def wedges(tmp_path_factory, monkeypatch):
    """A CFF font in which "A" and one Chinese character are wedges, known only for this test."""
    pen = T2CharStringPen(600, None)
    pen.moveTo((50, 0))
    pen.lineTo((550, 0))
    pen.lineTo((300, 700))
    pen.closePath()
    names = [".notdef", "A", "uni6700"]
    builder = FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord("A"): "A", ord("最"): "uni6700"})
    builder.setupCFF("Wedges", {}, {name: pen.getCharString() for name in names}, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (600, 50)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Wedges", "styleName": "Regular", "psName": "Wedges"})
    builder.setupOS2(usWeightClass=400)
    builder.setupPost()
    file = tmp_path_factory.mktemp("fonts") / "wedges.otf"
    builder.save(file)
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", list(manager.ttflist))
    manager.addfont(file)


@pytest.mark.skipif(not all(map(shutil.which, ("gs", "pdftoppm"))), reason="needs gs and poppler")
@pytest.mark.parametrize(("sheet", "label"), [(SHEET, "A 最"), (MATHS_SHEET, "$A$")])
def test_a_cff_font_gives_a_valid_pdf_and_eps(here, sheet, label):
    results = made_up.results(made_up.series(label, [[1, 2], [2, 3]]))
    results = results.shown_as(Appearance(x_label="x", style={"sheet": [sheet]}))
    for file in ("a.pdf", "a.eps"):
        write_figure(results, tabulate(results, "su_rate"), [Path(file)])
    results.plot().figure.savefig("b.pdf")
    for file in ("a.pdf", "a.eps", "b.pdf"):
        assert b"Wedges" in Path(file).read_bytes()
        assert (
            Run(["gs", "-q", "-dBATCH", "-dNOPAUSE", "-sDEVICE=nullpage", file], here).output == ""
        )
    for file in ("a.pdf", "b.pdf"):
        assert Run(["pdftoppm", "-r", "30", file, "page"], here).output == ""


def test_a_cff_font_is_named_and_is_refused_as_truetype():
    with pytest.warns(UserWarning, match="Wedges is an OpenType .* Type 3"):
        check_drawable(Appearance(style={"sheet": [SHEET]}))
    with pytest.raises(dwpt.InputError, match=r"style.sheet: Wedges .* ps.fonttype: 42"):
        check_drawable(Appearance(style={"sheet": [SHEET, "ps.fonttype: 42"]}))
