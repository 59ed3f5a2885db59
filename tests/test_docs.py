import re
import runpy
import shutil
import sys

import numpy as np
import pytest
import yaml
from support import ROOT, Run, drawn, snakemake, table, write

import dwpt

GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))
PICTURES = runpy.run_path(str(ROOT / "docs" / "pictures.py"))
PAGES = [*GENERATOR["PAGES"], ROOT / "examples" / "README.md"]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("section", "page"),
    [("config", "config"), ("unsupported", "limitations"), ("choices", "reproduction")],
)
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


SNIPPETS = {
    name: text for page in PICTURES["GUIDE"] for name, text in PICTURES["snippets"](page).items()
}


@pytest.fixture
def guide(here):
    """A folder with each file that the guide tells its reader to save."""
    for name, content in SNIPPETS.items():
        write(name, content)
    for name in ("channels.csv", "harvester.csv"):
        shutil.copy(ROOT / "examples" / name, here)
    return here


@pytest.mark.filterwarnings("ignore:.*rough estimate")
@pytest.mark.parametrize("study", [name for name in SNIPPETS if name.endswith(".yaml")])
def test_each_study_of_the_guide_builds(guide, study):
    if ".m\n" in SNIPPETS[study] and not shutil.which("octave"):
        pytest.skip("needs GNU Octave")
    for name in yaml.safe_load(SNIPPETS[study])["figures"]:
        drawn(name, guide / study, ["csv", "tex"], draws=30)
        rows = table(f"figures/{name}.csv")
        assert {row["failed"] for row in rows} == {"0"}
        assert len({row["y"] for row in rows}) > 1


@pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext"))), reason="needs TeX and poppler"
)
def test_the_guides_paper_fits_its_columns_and_quotes_its_figures(guide):
    for name in ("power", "summary"):
        drawn(name, guide / "panels.yaml", ["pdf", "csv", "wide.csv", "tex", "numbers.tex"])
    assert "Overfull" not in Run(["pdflatex", "-halt-on-error", "mine.tex"], guide).output
    printed = Run(["pdftotext", "mine.pdf", "-"], guide).output
    rate = re.search(r"At 35 dBm, the rate is (\d\.\d+)", printed)[1]
    assert float(rate) == pytest.approx(float(table("figures/power.csv")[0]["y"]), abs=0.05)


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_the_guides_programs_read_a_real_build_which_repeats_byte_for_byte(guide):
    def built():
        return {path.name: path.read_bytes() for path in guide.glob("figures/*")}

    endings = ["png", "svg", "pdf", "csv", "wide.csv", "tex", "numbers.tex"]
    drawn("noise", guide / "first.yaml", endings)
    in_memory = built()
    shutil.rmtree("figures")
    snakemake(guide, "--configfile", "first.yaml")
    assert built() == in_memory
    first = float(table("figures/noise.csv")[0]["y"])
    for command in (
        ["octave", "--no-gui", "--quiet", "read_table.m"],
        [sys.executable, "read_draws.py"],
    ):
        assert f"{first:.3f}" in Run(command, guide, MPLBACKEND="agg").output


def test_the_guides_notebook_gives_the_numbers_of_its_study(guide):
    first = drawn("noise", guide / "first.yaml").table()["y"][0]
    assert (
        str(first.round(3)) in Run([sys.executable, "notebook.py"], guide, MPLBACKEND="agg").output
    )


def test_the_guides_secrecy_rate_is_right_under_time_switching(guide):
    keys = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"]}, "protocol": "time_switching"}
    measures = {"s": yaml.safe_load(SNIPPETS["eve.yaml"])["measures"]["secrecy"]}
    (found,) = dwpt.sweep("p_dest_dbm", [40], measures=measures, draws=20_000, **keys).values()
    assert found.s.mean() == pytest.approx(2.73, abs=0.005 + 4 * found.s.std() / 20_000**0.5)


def test_the_guides_power_control_has_the_efficiency_of_a_search_in_numpy(guide):
    ours = drawn("control", guide / "control.yaml", draws=300).table()["y"][2]
    channels, levels = dwpt.draw_channels(300), [15, 20, 25, 30]
    rate, watts = np.zeros(300), np.ones(300)
    for dbm in reversed(levels):
        result = dwpt.solve(channels, dwpt.System(p_pr_dbm=dbm, p_sr_dbm=dbm))
        served = result.status == "ok"
        rate[served], watts[served] = result.su_rate[served], 1 + 2 * 10 ** (dbm / 10 - 3)
    assert 0 < np.mean(rate == 0) < 0.5
    assert ours == pytest.approx(rate.mean() / watts.mean())


def test_the_readmes_python_runs(tmp_path):
    (code,) = re.findall(r"```python\n(.*?)```", text("README.md"), re.DOTALL)
    Run([sys.executable, "-c", code], tmp_path, MPLBACKEND="agg")
    assert (tmp_path / "mine.pdf").read_bytes().startswith(b"%PDF")
