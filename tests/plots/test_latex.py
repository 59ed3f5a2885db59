"""LaTeX tables: what their cells say, that they compile, and that they fit a column."""

import math
import re
import shutil
from pathlib import Path

import pytest
from support import Run, drawn, write

from dwpt.plots.appearance import Appearance
from dwpt.plots.checks import check_drawable
from dwpt.plots.tex import as_tex, wrapped
from dwpt.plots.tex_symbols import ACCENTS, COMMANDS, MATHS, PLAIN_TEXT
from dwpt.study.tables.latex import as_tabular

pytestmark = pytest.mark.usefixtures("here")
needs_tex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext"))), reason="needs TeX and poppler"
)

COLUMN = 252  # in TeX's points
OF_Y = Appearance(y_label="y")
LONG_X = r"Destination power $P_{PR}=P_{SR}$ (dBm)"


def row(series="A", x=1, y=4.06, low=4.0, high=4.12, failed=0, draws=400):
    names = ("series", "x", "y", "y_low", "y_high", "failed", "draws")
    return dict(zip(names, (series, x, y, low, high, failed, draws), strict=True))


def compiled(body, preamble=r"\usepackage{amsmath, amssymb}"):
    """What pdflatex prints for a document whose text is as wide as an IEEE column."""
    start = rf"\documentclass{{article}}{preamble}\textwidth=252pt\begin{{document}}"
    write("paper.tex", f"{start}\n{body}\n\\end{{document}}")
    return Run(["pdflatex", "-halt-on-error", "paper"], ".").output


def printed():
    return Run(["pdftotext", "-layout", "paper.pdf", "-"], ".").output


def width(table):
    write("table.tex", table)
    output = compiled(r"\sbox2{\input{table}\unskip}\typeout{width \the\wd2}\input{table}", "")
    return float(re.search(r"width ([\d.]+)pt", output)[1])


@pytest.mark.parametrize(
    ("values", "cell"),
    [
        ({"y": 0, "low": 0, "high": 0.00741}, "$< 0.0075$"),
        ({"y": 0, "low": 0, "high": 1e-30}, r"$< 1 \times 10^{-30}$"),
        ({"y": 0, "low": 0, "high": 0.55, "failed": 214}, r"$< 0.55$$^{\dagger}$"),
        ({"y": 0, "low": 0, "high": 0}, "all 0"),
        ({"y": 0, "low": 0, "high": math.inf}, "all 0"),
        ({"y": 0, "low": 0, "high": 0, "draws": 1}, "$0$"),
        ({"y": 0, "low": math.nan, "high": math.nan, "draws": 0, "failed": math.nan}, "$0$"),
        ({"y": 0.07, "low": 0, "high": 0.17}, "$0.07^{+0.10}_{-0.07}$"),
        ({"y": math.nan, "failed": 400}, r"--$^{\dagger}$"),
    ],
)
def test_a_cell_is_0_only_where_that_is_exact(values, cell):
    assert f"$1$ & {cell} \\\\\n" in as_tabular([row(**values)], {"x": "x"}, OF_Y)


@needs_tex
def test_a_table_counts_failed_draws_and_says_how_to_solve_them_again():
    rows = [row("50% & mine", x, failed=n) for x, n in enumerate((3, 0, 1214))]
    rows += [row("B", x, failed=7) for x in range(3)]
    table = as_tabular(rows, {"x": "x"}, OF_Y)
    assert "\n% results/failed/ has the causes; delete that folder to solve them again\n" in table
    assert width(table) <= COLUMN
    text = " ".join(printed().split())
    assert "50% & mine: 3 to 1,214 draws failed at each marked point" in text
    assert "B: 7 draws failed at each marked point" in text
    assert text.count("†") == 5 + 2
    assert "failed" not in as_tabular([row()], {"x": "x"}, OF_Y)


@needs_tex
@pytest.mark.parametrize(
    "values",
    [
        {"y": 10.164, "low": 10.152, "high": 10.176},
        {"y": 2.1e-4, "low": 0.6e-4, "high": 4.9e-4},
        {"y": 5.31e-12, "low": 5.19e-12, "high": 5.43e-12, "failed": 2},
    ],
)
@pytest.mark.parametrize("heading", [LONG_X, r"PU rate demand $R_p^{\min}$ (bit/s/Hz)"])
def test_three_series_fit_a_column(values, heading):
    labels = ["Optimal for the estimate", "Robust, 95% coverage", "Without destination power"]
    rows = [row(label, x, **values) for label in labels for x in (0.0001, 10)]
    assert (
        width(as_tabular(rows, {"x": heading}, Appearance(y_label="Worst-case SU rate (bit/s/Hz)")))
        <= COLUMN
    )


def test_a_label_is_broken_only_outside_its_maths():
    assert wrapped("Power $a + b = c$ at\nST", 8) == ["Power", "$a + b = c$", "at ST"]
    assert wrapped("ZF, ST at (3, 0)", 13) == ["ZF, ST at", "(3, 0)"]
    assert [as_tex(line) for line in wrapped("$1 $2 or $3", 7)] == [r"\$1 \$2", r"or \$3"]


def test_a_fraction_does_not_run_into_the_digit_before_it():
    assert as_tex("1½") == r"1$\frac{1}{2}${}"


LABELS = [
    r"$R_\text{SU}$",
    r"$\mathbb{E}[R]$",
    "ℓ, ℝ, 𝔼, 𝒩, 𝐡ᴴ, xᵢ, ½, 25 ℃, 5 Ω, 10 µW, 1\N{THIN SPACE}000",
    "h\N{COMBINING CIRCUMFLEX ACCENT}, ρ\N{COMBINING MACRON}, i\N{COMBINING TILDE}, Erdős, Çağrı",
    "$h\N{COMBINING CIRCUMFLEX ACCENT}_ℓ + é + R_µ$",
    r"$x_\hat{a}^\frac{1}{2} \text{50% of ξ_1}$",
    r"$\mathscr{L} \boldsymbol{h} \operatorname{tr} \dfrac{a}{b} 5\degree 6^\degree \triangleq$",
]


@needs_tex
@pytest.mark.filterwarnings("ignore:the fonts lack")
def test_labels_that_draw_compile_in_a_table():
    check_drawable(Appearance(series=[{"label": label, "style": {}} for label in LABELS]))
    tables = [as_tabular([row(label)], {"x": label}, Appearance(y_label=label)) for label in LABELS]
    assert "Missing character" not in compiled(r"\tracinglostchars=3" + "\n\n".join(tables))
    assert "50% of ξ" in printed()


@needs_tex
def test_every_spelling_compiles_in_text_and_in_maths():
    pieces = [*MATHS, *PLAIN_TEXT, *(letter + accent for letter in "hρ" for accent in ACCENTS)]
    labels = [
        *pieces,
        *(f"$x_{each} {each}$" for each in pieces),
        *(f"${c}{{A}}$" for c in COMMANDS),
    ]
    output = compiled(r"\tracinglostchars=3 " + "\n\n".join(map(as_tex, labels)))
    assert "Output written" in output


def test_a_table_names_the_characters_that_pdflatex_cannot_set():
    table = as_tabular([row("最优 ξ")], {"x": "x"}, OF_Y)
    assert "% pdflatex needs a package for these characters: 最优\n" in table


@needs_tex
@pytest.mark.parametrize(("coords", "segments"), [("discard", 2), ("jump", 0)])
def test_pgfplots_joins_a_curve_across_the_rows_of_other_data(coords, segments):
    write("d.csv", "15,1\n25,2")
    series = [{"label": "A"}, {"data": "d.csv"}]
    figure = {"x": {"parameter": "p_dest_dbm", "values": [10, 20, 30]}, "series": series}
    drawn("a", {"draws": 50, "figures": {"a": figure}}, ["wide.csv"])
    compiled(
        rf"\begin{{tikzpicture}}\begin{{axis}}[hide axis, clip=false, unbounded coords={coords}]"
        r"\addplot[no marks] table[col sep=comma, x=x, y=A] {figures/a.wide.csv};"
        r"\end{axis}\end{tikzpicture}",
        r"\pdfcompresslevel=0\usepackage{pgfplots}",
    )
    assert len(re.findall(rb"[\d.]+ [\d.]+ l\s", Path("paper.pdf").read_bytes())) == segments
