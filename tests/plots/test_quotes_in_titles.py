r"""\dwpt in titles, running heads and PDF bookmarks, where classes capitalise or expand it."""

import re
import subprocess
from pathlib import Path

import pytest
from support import Run
from typesetting import build, needs_tex, printed, typeset

pytestmark = [pytest.mark.usefixtures("here"), needs_tex]

SERIES = [{"label": "Ours, new", "antennas": 7}, {"label": "zf"}, {"label": "ZF", "antennas": 5}]
FIGURES = {
    "a": {"kind": "bars", "series": SERIES},
    "my_b": {
        "x": {"parameter": "p_pt_dbm", "values": [10, 40]},
        "targets": [1.5],
        "series": SERIES,
    },
}
TITLE = (
    r"Has \dwpt[antennas]{a}{Ours_new}{su_rate} at \dwpt[y]{my\_b}{Ours_new}{y=1.5} and "
    r"\dwptvalue[x]{my_b}{Ours_new}{4e1} with \dwpt[my_leak]{a}{Ours_new}{su_rate} end"
)
PREAMBLE = r"\input{figures/my_b.numbers}\usepackage{hyperref}"


@pytest.fixture(autouse=True)
def numbers(here):
    build(FIGURES, parameters={"my_leak": -1.4e-9})


def times_printed():
    return "".join(printed().split()).lower().count("has7at1.5and40with-1.4×10-9end")


@pytest.mark.parametrize("document_class", ["IEEEtran", "book", "amsart"])
def test_a_section_title_has_the_numbers_in_the_text_the_contents_and_the_bookmark(document_class):
    body = rf"\pagestyle{{empty}}\tableofcontents\section{{{TITLE}}} Text."
    for _ in range(2):
        output = typeset(body, PREAMBLE, document_class=document_class)
    assert times_printed() == 2
    assert "Token not allowed" not in output
    escaped = re.search(r"\{\\376\\377(.*?)\}", Path("paper.out").read_text().splitlines()[-1])[1]
    bookmark = escaped.replace(r"\000", "").replace(r"\040", " ")
    assert bookmark.endswith("Has 7 at 1.5 and 40 with -1.4e-9 end")


@pytest.mark.parametrize(
    ("document_class", "start"),
    [
        ("IEEEtran", rf"\markboth{{{TITLE}}}{{{TITLE}}}"),
        ("book", rf"\markboth{{\MakeUppercase{{{TITLE}}}}}{{}}"),
        ("book", rf"\chapter{{{TITLE}}}"),
        ("amsart", rf"\markboth{{{TITLE}}}{{{TITLE}}}"),
        ("amsart", rf"\title{{{TITLE}}}\maketitle One.\newpage "),
    ],
)
def test_a_running_head_has_the_numbers(document_class, start):
    typeset(start + r"One.\newpage Last.", PREAMBLE, document_class=document_class)
    *_, last_page, _ = printed().split("\f")
    assert "has7at1.5and40with-1.4×10-9end" in "".join(last_page.split()).lower()


@pytest.mark.parametrize("document_class", ["IEEEtran", "book", "amsart"])
def test_the_title_of_a_paper_has_the_numbers(document_class):
    typeset(rf"\title{{{TITLE}}}\author{{A}}\maketitle", PREAMBLE, document_class=document_class)
    assert times_printed() == 1


def test_a_section_title_of_acmart_has_the_numbers():
    if not subprocess.run(["kpsewhich", "acmart.cls"], capture_output=True).stdout:
        pytest.skip("needs the class acmart")
    typeset(rf"\section{{{TITLE}}} Text.", PREAMBLE, document_class="acmart")
    assert times_printed() == 1


def test_capitals_never_turn_one_series_into_another():
    output = typeset(r"\uppercase{\dwpt[antennas]{a}{zf}{su_rate}}", succeeds=False)
    assert "a has no series 'zf or ZF'" in output


def test_series_that_differ_only_in_case_are_told_apart_in_the_text():
    typeset(r"[\dwpt[antennas]{a}{zf}{su_rate}, \dwpt[antennas]{a}{ZF}{su_rate}]")
    assert "[4, 5]" in Run(["pdftotext", "paper.pdf", "-"], ".").output
