"""What reruns, asked of the planner in this process. test_snakemake.py runs the rules."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from in_process import Build
from support import ROOT, edit, snapshot, table

import dwpt
from dwpt.cache.sources import PACKAGE, package_digest
from dwpt.schemes.registry import SCHEMES

pytestmark = pytest.mark.usefixtures("here")

STUDY = """\
draws: 40
figures:
  noise:
    x: {parameter: noise_circuit_dbm, values: [-10, -5, 0, 5]}
    set: {antennas: 6}
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}
"""


def build(*changes, **options):
    study = STUDY
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in study
        study = study.replace(old, new)
    return Build("noise", study=study, **options)


def test_the_numbers_are_the_librarys_and_cheap_series_share_a_job():
    first = build()
    assert (first.done, first.solved) == (["solve", "solve", "collect", "plot"], 3)
    system = dwpt.System(noise_circuit_dbm=-5)
    expected = dwpt.solve(dwpt.draw_channels(40, antennas=6), system, "zf").su_rate
    np.testing.assert_array_equal(dwpt.load_results("results/noise.h5")["ZF"].su_rate[1], expected)
    assert float(table("figures/noise.csv")[5]["y"]) == pytest.approx(expected.mean())
    assert build().done == []


@pytest.mark.parametrize(
    ("old", "new", "solved", "collects"),
    [
        ("label: ZF", "label: Other, style: {color: black}", 0, False),
        ("draws: 40", "draws: 40\nstyle: {monochrome: true}", 0, False),
        ("    set:", "    y: outage\n    set:", 0, False),
        ("aided: false", "aided: false, efficiency: 0.9", 1, True),
        ("series:", "series:\n      - {label: Fourth, min_pu_rate: 1}", 1, True),
        ("      - {label: ZF, scheme: zf}\n", "", 0, True),
        ("draws: 40", "draws: 30", 0, True),
        ("draws: 40", "draws: 50", 3, True),
        ("draws: 40", "draws: 40\nseed: 2", 3, True),
    ],
)
def test_a_change_reruns_just_what_it_affects_and_going_back_solves_nothing(
    here, old, new, solved, collects
):
    build()
    original, blocks = (
        Path("figures/noise.csv").read_bytes(),
        snapshot(here, "results/blocks/*/*.h5"),
    )
    changed = build(old, new)
    assert changed.solved == solved
    assert [job for job in changed.done if job != "solve"] == ["collect"] * collects + ["plot"]
    assert snapshot(here, "results/blocks/*/*.h5").items() >= blocks.items()
    assert build().solved == 0
    assert Path("figures/noise.csv").read_bytes() == original


def test_a_new_label_reaches_load_results_without_collecting():
    build()
    assert build("label: ZF", "label: Other").done == ["plot"]
    assert list(dwpt.load_results("results/noise.h5")) == ["Optimal", "Other", "Baseline"]


def test_figures_share_work():
    assert Build("fig4", "fig7", draws=5).solved == 6 + 4 - 2
    assert Build("fig6", draws=5).solved == 5
    assert Build("fig9", draws=5).solved == 6 - 2


def test_numbers_do_not_depend_on_job_size_or_history(here):
    build(endings=("csv", "pdf"))
    at_once = [Path(f"figures/noise.{end}").read_bytes() for end in ("csv", "pdf")]
    shutil.rmtree("results")
    build(draws=25)
    assert build(draws_per_job=17, endings=("csv", "pdf")).solved == 6
    assert [Path(f"figures/noise.{end}").read_bytes() for end in ("csv", "pdf")] == at_once


@pytest.mark.parametrize(
    ("pattern", "first_job"),
    [
        ("results/blocks/zf-*/*.h5", "solve"),
        ("results/noise.h5", "collect"),
        ("figures/noise.csv", "plot"),
        ("results/stamps/noise.json", "plot"),
    ],
)
@pytest.mark.parametrize("kept", [0, 0.99])
def test_a_truncated_file_is_built_again(here, pattern, first_job, kept):
    build()
    whole, (path,) = Path("figures/noise.csv").read_bytes(), here.glob(pattern)
    os.truncate(path, int(kept * path.stat().st_size))
    before = snapshot(here)
    Build(study=STUDY).planner.blocks("noise")
    assert snapshot(here) == before  # planning repairs nothing
    again = build()
    assert again.done[0] == first_job
    assert again.solved == (first_job == "solve")
    assert Path("figures/noise.csv").read_bytes() == whole


def test_users_files_rerun_what_depends_on_them(caplog):
    shutil.copy(ROOT / "examples/my_scheme.py", helper := Path("helper.py"))
    Path("my $cheme.py").write_text("from helper import design\n")
    np.savez("a.npz", **vars(dwpt.draw_channels(7)))
    mine = (
        *("set: {antennas: 6}", "compare_to: Optimal", "draws: 40", "draws: 7"),
        *(
            "scheme: zf",
            "scheme: 'my $cheme.py:design'",
            "destination_aided: false",
            "channels: a.npz",
        ),
    )
    assert "a.npz: read as 7 draws of 4 antennas" in build(*mine).notes
    rows = table("figures/noise.csv")
    assert all(float(row["difference"]) < 0 for row in rows[4:8])
    assert all(float(row["difference"]) == 0 for row in rows[8:])  # the file holds the same draws

    np.savez("a.npz", **vars(dwpt.draw_channels(7, seed=2)))
    assert build(*mine).solved == 1
    edit(helper, "# each has shape (M,)", "# a comment")
    Path("unrelated.py").write_text("A = 1")
    assert build(*mine).done == []
    edit(helper, "    g, h_p, h_s =", "    assert channels.g[0].real > 0, 'oh'\n    g, h_p, h_s =")
    assert build(*mine).solved == 1
    failures = (dwpt.draw_channels(7).g[:, 0].real <= 0).sum()
    assert table("figures/noise.csv")[4]["failed"] == str(failures)
    assert f"{4 * failures} solves of 'ZF' failed" in caplog.text
    assert "AssertionError: oh" in caplog.text


def test_a_module_that_is_loaded_only_while_solving_counts_too():
    Path("late.py").write_text("RHO = 0.25")
    Path("s.py").write_text(
        "import importlib, numpy\ndef design(channels, system):\n"
        "    return numpy.eye(6), channels.g, importlib.import_module('la' + 'te').RHO\n"
    )
    mine = ("scheme: zf", "scheme: 's.py:design'")
    build(*mine)
    assert build(*mine).done == []
    Path("late.py").write_text("RHO = 0.75")
    assert build(*mine).done == ["solve", "collect", "plot"]
    assert (dwpt.load_results("results/noise.h5")["ZF"].rho == 0.75).all()


def test_a_channel_files_doubts_are_notes_on_every_run():
    np.savez("a.npz", **vars(dwpt.draw_channels(3, antennas=5)))
    for _ in range(2):
        notes = build("set: {antennas: 6}", "set: {channels: a.npz}").notes
        assert any("If it is 5 draws of 3" in note for note in notes)


@pytest.mark.parametrize(
    ("file", "old", "new", "solved_again"),
    [
        ("version.py", '"0.', '"9.', set()),
        (
            "certificates/worst_case.py",
            "import numpy as np",
            "import numpy as np  # import dwpt",
            set(),
        ),
        ("model/evaluator.py", '"""The one evaluator', '"""Our evaluator', set()),
        ("plots/labels.py", "PT power", "Power of PT", set()),
        ("schemes/registry.py", "#0072B2", "#000000", set()),
        ("schemes/zf.py", "COLLINEAR = 1e-26", "COLLINEAR = 1e-25", {"zf"}),
        ("schemes/paper/sdp.py", "max_threads=1", "max_threads=2", {"optimal-sdr", "robust-sdr"}),
        ("model/harvester.py", "efficiency * power", "efficiency * power * 2", set(SCHEMES)),
        ("schemes/paper/__init__.py", '."""\n', '."""\nA = 1\n', {"optimal-sdr", "robust-sdr"}),
    ],
)
def test_a_source_edit_solves_again_just_what_it_can_change(here, file, old, new, solved_again):
    copy = Path(shutil.copytree(PACKAGE, here / "dwpt", ignore=shutil.ignore_patterns("*.pyc")))
    edit(copy / file, old, new)
    modules = {name: ("dwpt.study.solving", scheme.module) for name, scheme in SCHEMES.items()}
    changed = {
        n for n, m in modules.items() if package_digest(*m) != package_digest(*m, package=copy)
    }
    assert changed == solved_again


def test_what_is_drawn_follows_the_drawing_source(here):
    copy = Path(shutil.copytree(PACKAGE, here / "dwpt", ignore=shutil.ignore_patterns("*.pyc")))
    edit(copy / "plots/labels.py", "PT power", "Power of PT")
    assert package_digest("dwpt.study.outputs") != package_digest(
        "dwpt.study.outputs", package=copy
    )
