import re
import runpy
import sys

import pytest
import yaml
from support import ROOT, Run

import dwpt

GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))
PAGES = [*GENERATOR["PAGES"], ROOT / "examples" / "README.md"]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(("section", "page"), [("config", "config"), ("choices", "reproduction")])
def test_generated_sections_are_current(section, page):
    expected = f"<!-- {section} -->\n\n{GENERATOR['SECTIONS'][section]()}\n\n<!-- end -->"
    assert expected in text(f"docs/{page}.md"), f"run: python docs/generate.py {section}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_each_erratum_names_its_test():
    named = set(re.findall(r"`(test_\w+)`", text("docs/errata.md")))
    assert named == set(re.findall(r"def (test_\w+)", text("tests/test_errata.py")))


def test_the_api_page_lists_the_public_names():
    page = text("docs/api.md")
    assert [n for n in dwpt.__all__ if not re.search(rf"`(dwpt\.)?{n}\b", page)] == ["__version__"]


def test_the_readmes_python_runs(tmp_path):
    (code,) = re.findall(r"```python\n(.*?)```", text("README.md"), re.DOTALL)
    Run([sys.executable, "-c", code], tmp_path, MPLBACKEND="agg")
    assert (tmp_path / "mine.pdf").read_bytes().startswith(b"%PDF")


def test_the_citation_has_this_version():
    assert yaml.safe_load(text("CITATION.cff"))["version"] == dwpt.__version__
