"""The rules themselves, through Snakemake."""

import base64
import os
import re
import shutil
import sys
import time

import pytest
import yaml
from support import ROOT, Run, copy_project, edit, snakemake, snapshot, table

import dwpt

STUDY = """\
draws: 10
figures:
  a:
    x: {parameter: p_dest_dbm, values: [20, 30]}
    series: [{label: First, scheme: zf}, {label: Second, scheme: zf, efficiency: 0.9}]
"""


def test_one_study_through_its_life(tmp_path):
    project = copy_project(tmp_path / "My Papers" / "dwpt")
    (study := project / "mine.yaml").write_text(STUDY)

    def run(*options, targets=("figures/a.pdf",)):
        return snakemake(project, *targets, *options, "--configfile", study, project=project)

    def labels():
        return list(dwpt.load_results(project / "results/a.h5"))

    def forget(time):
        shutil.rmtree(project / ".snakemake")
        for path in project.rglob("*"):
            os.utime(path, (time, time))

    first = run()
    assert first.rules == ["collect_results", "plot_figure", "solve_block"]
    assert "Wrote figures/a.csv, .numbers.tex, .pdf, .png, .svg, .tex, .wide.csv" in first.output
    assert len(first.output.splitlines()) < 15
    original = (project / "figures/a.csv").read_bytes()

    # Planning changes nothing, though a block is truncated and the labels are new.
    (block,) = project.glob("results/blocks/*/*.h5")
    whole = block.read_bytes()
    block.write_bytes(whole[:-1])
    edit(study, "First", "'$(touch x) `A`'")
    before = snapshot(project)
    for option in ("--dry-run", "--summary", "--dag"):
        assert "solve_block" in run(option, "--verbose").output
    assert snapshot(project) == before
    block.write_bytes(whole)

    forget(1e9)
    assert run().rules == ["plot_figure"]
    assert labels() == ["$(touch x) `A`", "Second"]
    assert not (project / "x").exists()

    study.write_text(STUDY)
    edit(study, "0.9", "0.8")
    forget(4e9)  # as an archive from another time zone leaves them
    for path in project.glob("results/blocks/**/*"):
        os.utime(path, (1e9, 1e9))
    assert run().solves == 1
    assert (project / "figures/a.csv").read_bytes() != original

    (project / "figures/a.pdf").write_bytes(b"")
    assert run(targets=["figures/a.pdf", "figures/a.eps"]).rules == ["export_eps", "plot_figure"]
    for path in project.glob("*.yaml"):
        os.utime(path)
    assert "Nothing to be done" in run().output


def test_the_bare_build_its_claims_and_its_report(tmp_path):
    figures = "figures={fig5: {x: {values: [3, 4]}, caption: '%s <b> *c*'}, fig6: null, fig9: null}"
    options = ("--config", "draws=5", "channels=null")
    output = snakemake(tmp_path, *options, figures % "old").output
    assert len(output.splitlines()) < 35
    assert re.search(r"Of 22 claims, .* See figures/claims.md", output)
    built = sorted(path.stem for path in tmp_path.glob("figures/*.pdf"))
    assert built == [f"fig{n}" for n in (1, 2, 3, 4, 5, 7, 8)]
    assert not any(b"/Type3" in path.read_bytes() for path in tmp_path.glob("figures/*.pdf"))
    claims = table(tmp_path / "figures/claims.csv")
    assert sum(int(row["counted"]) for row in claims) == 22
    missing = {row["figure"] for row in claims if row["verdict"] == "not applicable"}
    assert missing == {"fig5", "fig6", "fig9"}

    # A report never shows a stale figure: it builds what has changed first.
    again = snakemake(
        tmp_path, "all", "figures/fig3.claims.md", "--report", "r.html", *options, figures % "new"
    )
    assert again.rules == ["all", "judge_figure", "plot_figure"]
    assert "Of 4 claims" in (tmp_path / "figures/fig3.claims.md").read_text()
    report = (tmp_path / "r.html").read_text()
    encoded = re.findall(r"data:text/html[^,]*;base64,([\w+/=]+)", report)
    pages = [base64.b64decode(each).decode() for each in encoded]
    assert sum("data:image/png" in page for page in pages) == 7
    assert sum("<th>su_rate</th>" in page for page in pages) == 5
    assert any("Optimal is never below ZF." in page for page in pages)
    assert any("new &lt;b&gt; *c*" in page for page in pages)
    assert not re.search(r'<(script|link|img)[^>]+(src|href)="http', report)


def test_as_a_module_with_its_own_config_and_prefix(tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module paper:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n"
        "    config: config['paper']\n    prefix: 'sub'\n"
        "use rule * from paper as paper_*\n"
        "rule mine:\n    input: 'sub/figures/a.csv'\n    output: 'copy.csv'\n"
        "    shell: 'cp {input} {output}'\n"
    )

    def run(draws):
        config = {"other": 1, "paper": {**yaml.safe_load(STUDY), "draws": draws}}
        (tmp_path / "c.yaml").write_text(yaml.safe_dump(config))
        command = [sys.executable, "-m", "snakemake", "copy.csv", "-c1", "--configfile", "c.yaml"]
        return Run(command, tmp_path).rules, table(tmp_path / "copy.csv")[0]["draws"]

    assert run(7) == (
        ["mine", "paper_collect_results", "paper_plot_figure", "paper_solve_block"],
        "7",
    )
    assert run(7) == ([], "7")
    shutil.rmtree(tmp_path / ".snakemake")
    for path in [*tmp_path.glob("sub/figures/*"), tmp_path / "sub/results/a.h5"]:
        os.utime(path, (time.time() + 7200,) * 2)  # as a clock that runs ahead leaves them
    assert run(5) == (["mine", "paper_collect_results", "paper_plot_figure"], "5")


def test_accept_stores_new_references(tmp_path):
    project = copy_project(tmp_path / "dwpt")
    (project / "config.yaml").write_text(STUDY)
    assert (
        "a: has no reference" in snakemake(project, "check", project=project, succeeds=False).output
    )
    snakemake(project, "accept", project=project)
    assert "match the reference: a." in snakemake(project, "check", project=project).output


def test_the_users_profile_decides_the_cores(tmp_path):
    """With the tests of --report, of modules and of typed numbers, this guards `invocation`."""
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/config.yaml").write_text("cores: 3")
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "figures/fig1.pdf"]
    assert "Provided cores: 3" in Run([*command, "--profile", "mine", "--verbose"], tmp_path).output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("figures/fig4.pdf --configfile octal.yaml", "efficiency: must be .* not '010'"),
        ("figures/fig44.pdf", "did you mean 'fig4'"),
        (
            "figures/fig4.pdf --config antennas=8 --config draws=20",
            "--config is given more than once",
        ),
        ("accept --config draws=5", "stores the default build"),
    ],
)
def test_bad_input_stops_before_any_job(tmp_path, arguments, message):
    (tmp_path / "octal.yaml").write_text("efficiency: 010")
    run = snakemake(tmp_path, *arguments.split(), succeeds=False)
    assert re.search(message, run.output)
    assert "Traceback" not in run.output
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["octal.yaml"]


def test_the_reports_on_readings_and_methods(tmp_path):
    figures = dict.fromkeys(f"fig{n}" for n in (3, 4, 6, 7, 8, 9)) | {
        "fig5": {"x": {"values": [4]}, "series": [{}]}
    }
    rivals = ("variance_2", "lower_noise", "efficiency_1", "demand_as_sinr", "demand_in_nats")
    study = {"draws": 2, "figures": figures, "readings": dict.fromkeys(rivals)}
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(study))
    snakemake(tmp_path, "readings", "methods", "--configfile", "a.yaml")
    assert {row["reading"] for row in table(tmp_path / "figures/readings.csv")} == {"as_printed"}
    assert [row["solves"] for row in table(tmp_path / "figures/methods.csv")] == ["2"]
