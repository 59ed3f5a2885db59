"""What reruns, in a copy of the project under a path with a space."""

import os
import shutil

import numpy as np
import pytest
from support import ROOT, copy_project, edit, snakemake, table

import dwpt

STUDY = """\
draws: 40
figures:
  noise:
    x: {parameter: noise_circuit_dbm, values: [-10, -5, 0, 5]}
    y: su_rate
    set: {antennas: 6}
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}
"""


@pytest.fixture
def project(tmp_path):
    folder = copy_project(tmp_path / "My Papers" / "dwpt")
    (folder / "mine.yaml").write_text(STUDY)
    return folder


def build(project, *options, **settings):
    arguments = ("figures/noise.pdf", "--configfile", "mine.yaml", *options)
    return snakemake(project, *arguments, project=project, **settings)


def test_config_changes_rerun_exactly_what_they_affect(project):
    study, csv = project / "mine.yaml", project / "figures/noise.csv"
    assert build(project).solves == 3
    original = csv.read_bytes()
    expected = dwpt.solve(
        dwpt.draw_channels(40, antennas=6), dwpt.System(noise_circuit_dbm=-5), "zf"
    )
    stored = dwpt.load_results(project / "results/noise.h5")["ZF"]
    np.testing.assert_array_equal(stored.su_rate[1], expected.su_rate)
    assert float(table(csv)[5]["y"]) == pytest.approx(expected.su_rate.mean())

    for path in [study, *project.glob("s*/**/*.py"), project / "config.yaml"]:
        os.utime(path)
    build(project, "--dry-run", "--config", "seed=2")
    assert build(project).rules == []

    edit(study, "label: ZF", "label: '$(touch x) `ZF`', style: {color: black}")
    assert build(project).rules == ["plot_figure"]
    assert list(dwpt.load_results(project / "results/noise.h5"))[1] == "$(touch x) `ZF`"
    assert not (project / "x").exists()

    edit(study, "aided: false", "aided: false, efficiency: 0.9")
    assert build(project).solves == 1

    study.write_text(STUDY)
    shutil.rmtree(project / ".snakemake")
    assert build(project).rules == ["collect_results", "plot_figure"]
    assert csv.read_bytes() == original

    study.write_text(STUDY + "      - {label: Fourth, min_pu_rate: 1}\n")
    assert build(project).solves == 1


def test_a_stale_result_shows_whatever_the_file_times(tmp_path):
    targets = ("figures/fig2.pdf", "figures/fig5.pdf", "figures/fig5.claims.md")

    def run(x, *options, targets=targets):
        settings = ("--config", "draws=5", f"st_position=[{x},0]")
        return snakemake(tmp_path, *targets, *options, *settings).rules

    def reset_times():
        shutil.rmtree(tmp_path / ".snakemake")
        for path in tmp_path.rglob("*"):
            os.utime(path, (1e9, 1e9))

    run(1)
    run(2, "--dry-run")
    reset_times()
    assert run(2, targets=["results/fig5.h5"]) == ["collect_results", *["solve_block"] * 3]
    run(2, "--dry-run")
    reset_times()
    assert run(2) == ["draw_diagram", "judge_figure", "plot_figure"]
    assert run(2) == []


def test_source_changes_rerun_exactly_what_they_affect(project):
    build(project)
    before = table(project / "figures/noise.csv")
    edit(project / "src/dwpt/plots/style.py", '"font.size": 8', '"font.size": 7')
    assert build(project).rules == ["plot_figure"]

    # Only `zf` imports this file. Its value must change too, and not come from numba's cache.
    edit(
        project / "src/dwpt/schemes/zf.py",
        "/ c.min_pu_sinr - noise) / d",
        "/ c.min_pu_sinr - noise) / d / 9",
    )
    assert build(project, NUMBA_CACHE_DIR=project / "cache").solves == 1
    after = table(project / "figures/noise.csv")
    assert [old == new for old, new in zip(before, after, strict=True)] == [True] * 4 + [
        False
    ] * 4 + [True] * 4


def test_numbers_do_not_depend_on_cores_job_size_or_history(project, tmp_path):
    build(project, "--config", "draws=25", cores=1)
    kept = {path: path.stat().st_mtime_ns for path in project.glob("results/blocks/*/*.h5")}
    assert build(project, "--config", "draws_per_job=17", cores=4).solves == 6
    assert all(path.stat().st_mtime_ns == time for path, time in kept.items())

    build(project, "--directory", tmp_path / "at once")
    for name in ("noise.csv", "noise.pdf"):
        assert (project / "figures" / name).read_bytes() == (
            tmp_path / "at once/figures" / name
        ).read_bytes()
    assert build(project, "--config", "draws=30").solves == 0
    assert table(project / "figures/noise.csv")[0]["draws"] == "30"


def test_users_files_rerun_what_depends_on_them(project):
    shutil.copy(ROOT / "examples/my_scheme.py", project / "helper.py")
    scheme = project / "my $cheme.py"
    scheme.write_text("from helper import design\n")
    np.savez(project / "a.npz", **vars(dwpt.draw_channels(7)))
    edit(project / "mine.yaml", "set: {antennas: 6}", "compare_to: Optimal")
    edit(project / "mine.yaml", "scheme: zf", "scheme: 'my $cheme.py:design'")
    edit(project / "mine.yaml", "destination_aided: false", "channels: a.npz")
    edit(project / "mine.yaml", "draws: 40", "draws: 7")
    build(project)
    rows = table(project / "figures/noise.csv")
    assert all(float(row["difference"]) < 0 for row in rows[4:8])
    assert all(float(row["difference"]) == 0 for row in rows[8:])  # the file holds the same draws

    np.savez(project / "a.npz", **vars(dwpt.draw_channels(7, seed=2)))
    assert build(project).solves == 1
    edit(
        project / "helper.py",
        "    g, h_p, h_s =",
        "    assert channels.g[0].real > 0, 'oh'\n    g, h_p, h_s =",
    )
    run = build(project)
    assert run.solves == 1
    failures = (dwpt.draw_channels(7).g[:, 0].real <= 0).sum()
    assert table(project / "figures/noise.csv")[4]["failed"] == str(failures)
    assert f"{4 * failures} solves of 'ZF' failed" in run.output
    assert any(
        "AssertionError: oh" in log.read_text() for log in project.glob("logs/solve/*/*.log")
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["figures/fig4.pdf", "--config", "efficency=1"], "did you mean 'efficiency'"),
        (["--config", "antennas=2"], "at least 3 antennas"),
        (["figures/fig44.pdf"], "did you mean 'fig4'"),
        (["figures/fig5.pdf", "--config", "figures={fig5: {y_label: $x^$}}"], "bad maths"),
        (["accept", "--config", "draws=5"], "stores the default build"),
    ],
)
def test_bad_input_stops_before_any_job(tmp_path, arguments, message):
    run = snakemake(tmp_path, *arguments, succeeds=False)
    assert message in run.output
    assert "Traceback" not in run.output
    assert not (tmp_path / "logs").exists()
