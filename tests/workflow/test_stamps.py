"""The one test of whether an output is current, asked about the files of one real build."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import planner, snakemake, snapshot, table, write

import dwpt
from dwpt.pipeline import rule_inputs
from dwpt.pipeline.stamps import is_current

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


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    write((folder := tmp_path_factory.mktemp("built")) / "a.yaml", STUDY)
    assert snakemake(folder, "figures/noise.pdf", "--configfile", "a.yaml").solves == 2  # packed
    return folder


@pytest.fixture(autouse=True)
def copy(original, here):
    shutil.copytree(original, here, dirs_exist_ok=True)


def stale(study=STUDY):
    """How many series lack a block, and whether the results and the figure are out of date."""
    build = planner(study)
    blocks = build.blocks("noise").values()
    return (
        sum(not all(path.exists() for path in each.values()) for each in blocks),
        not is_current(Path("results/noise.h5"), rule_inputs.collect_results(build, "noise").key),
        not is_current(
            Path("results/stamps/noise.json"), rule_inputs.plot_figure(build, "noise").key
        ),
    )


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("draws: 40", "draws: 4e1  # the same\ndraws_per_job: 7", (0, False, False)),
        ("label: ZF", "label: Other, style: {color: black}", (0, False, True)),
        ("draws: 40", "draws: 40\nstyle: {monochrome: true}", (0, False, True)),
        ("    set:", "    y: outage\n    set:", (0, False, True)),
        ("aided: false", "aided: false, efficiency: 0.9", (1, True, True)),
        ("aided: false", "aided: false, assume: {efficiency: 0.9}", (1, True, True)),
        ("series:", "series:\n      - {label: Fourth, relays: 2}", (1, True, True)),
        ("      - {label: ZF, scheme: zf}\n", "", (0, True, True)),
        ("draws: 40", "draws: 30", (0, True, True)),
        ("draws: 40", "draws: 50", (3, True, True)),
        ("draws: 40", "draws: 40\nseed: 2", (3, True, True)),
    ],
)
def test_a_change_outdates_just_what_it_affects(old, new, expected):
    assert old in STUDY
    assert stale(STUDY.replace(old, new)) == expected


def test_the_stored_numbers_are_those_of_sweep():
    figure = yaml.safe_load(STUDY)["figures"]["noise"]
    swept = dwpt.sweep(*figure["x"].values(), figure["series"], draws=40, antennas=6)
    stored, rows = dwpt.load_results("results/noise.h5"), table("figures/noise.csv")
    for ours, theirs in zip(swept.values(), stored.values(), strict=True):
        assert (ours.label, ours.parameters) == (theirs.label, theirs.parameters)
        for name in ("x", "status", *ours.columns):
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))
    for columns in (swept.table(), stored.table()):
        assert list(columns) == list(rows[0])
        np.testing.assert_allclose(columns["y_high"], [float(row["y_high"]) for row in rows])


def test_more_draws_keep_the_finished_blocks():
    for blocks in planner(STUDY, draws=50).blocks("noise").values():
        assert {draws: path.exists() for draws, path in blocks.items()} == {
            range(40): True,
            range(40, 50): False,
        }


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("results/blocks/zf-*/*.h5", (1, False, False)),
        ("results/noise.h5", (0, True, False)),
        ("figures/noise.csv", (0, False, True)),
        ("results/stamps/noise.json", (0, False, True)),
    ],
)
@pytest.mark.parametrize("kept", [0, 0.99])
def test_a_truncated_file_is_not_current_and_asking_changes_nothing(here, pattern, expected, kept):
    (path,) = here.glob(pattern)
    os.truncate(path, int(kept * path.stat().st_size))
    before = snapshot(here)
    assert stale() == expected
    assert snapshot(here) == before


def test_figures_share_work():
    fig4, fig7 = ({key for key, _ in planner().tasks(name)} for name in ("fig4", "fig7"))
    assert len(fig4 & fig7) == 2
