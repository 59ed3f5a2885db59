"""The one test of whether an output is current, asked about the files of one real build."""

import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from support import planner, snakemake, snapshot, table, write

import dwpt
from dwpt.io.hdf5 import open_hdf5
from dwpt.pipeline.rule_inputs import figure_job, solve_job
from dwpt.pipeline.stages import SOLVING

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


def new_blocks(build):
    """For each series, the draws of the blocks that it still lacks."""
    index = build.blocks(SOLVING, "noise").blocks
    return [
        {b.draws for point in task.points for b in index[point.design_key] if not b.path.exists()}
        for task in build.plan("noise").tasks
    ]


def stale(study=STUDY):
    """How many series lack a block, and whether the results and the figure are out of date."""
    build = planner(study)
    return (
        sum(map(bool, new_blocks(build))),
        bool(build.why_outdated("results/noise.h5", build.results_key("noise"))),
        bool(build.why_outdated("results/stamps/noise.json", figure_job(build, "noise").key)),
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
        ("[-10, -5, 0, 5]", "[5, -10, 0]", (0, True, True)),
        ("[-10, -5, 0, 5]", "[-10, -5, 0, 5, 6]", (3, True, True)),
        ("draws: 40", "draws: 40\nparameters: {n: 1}", (0, True, True)),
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
        for name in {"x", "status", *ours.columns} - {"wall_seconds"}:
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))
    for columns in (swept.table(), stored.table()):
        assert list(columns) == list(rows[0])
        np.testing.assert_allclose(columns["y_high"], [float(row["y_high"]) for row in rows])


def test_more_draws_keep_the_finished_blocks():
    assert new_blocks(planner(STUDY, draws=50)) == [{range(40, 50)}] * 3


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("results/blocks/zf.*/*.h5", (1, False, False)),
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


@pytest.mark.parametrize("pattern", ["results/noise.h5", "results/blocks/zf.*/*.h5"])
def test_any_zeroed_part_of_a_stored_file_is_noticed_or_changes_no_number(here, pattern):
    (path,) = here.glob(pattern)
    whole, noticed = path.read_bytes(), 0

    def numbers():
        found = {}
        with open_hdf5(path) as file:
            for name in (name for name in file if "scores" in name):
                found[name] = file[name][()].tobytes()
            for name, column in file.get("series/1", {}).items():
                found[name] = np.asarray(column[()]).tobytes()
        return found

    before, size = numbers(), len(whole) // 25
    for start in range(0, 25 * size, size):
        path.write_bytes(whole[:start] + bytes(size) + whole[start + size :])
        if stale() != (0, False, False):
            noticed += 1
        else:
            assert numbers() == before
    assert noticed >= 15  # the rest of the file is unused space


def test_damaged_results_are_refused_by_name_and_the_next_build_mends_them(here):
    means = [row["y"] for row in table("figures/noise.csv")]
    with h5py.File("results/noise.h5") as file:
        chunk = file["series/0/su_rate"].id.get_chunk_info(0)
    with Path("results/noise.h5").open("r+b") as file:
        file.seek(chunk.byte_offset)
        file.write(bytes(chunk.size))  # its checksum too
    with pytest.raises(dwpt.InputError, match=r"noise\.h5: is damaged"):
        dwpt.load_results("results/noise.h5")
    write("a.yaml", STUDY.replace("label: ZF", "label: Other"))
    run = snakemake(here, "figures/noise.pdf", "--configfile", "a.yaml")
    assert run.rules == ["collect_results", "plot_figure"]
    assert "results/noise.h5 is damaged" in run.output
    assert [row["y"] for row in table("figures/noise.csv")] == means


def test_a_build_that_says_it_solves_again_does_so(here):
    (block,) = here.glob("results/blocks/zf.*/*.h5")
    block.write_bytes(block.read_bytes() + b"damage")
    Path("results/noise.h5").unlink()
    first, second = (snakemake(here, "figures/noise.pdf", "--configfile", "a.yaml") for _ in "12")
    assert ("Solving 'ZF' again" in first.output, first.solves) == (True, 1)
    assert ("Solving" in second.output, second.rules) == (False, [])


def test_figures_share_their_points():
    build = planner()
    fig4, fig7 = (build.blocks(SOLVING, name).blocks for name in ("fig4", "fig7"))
    shared = fig4.keys() & fig7.keys()
    assert len(shared) == 18
    assert all(fig4[key] == fig7[key] for key in shared)


def test_a_clusters_job_finds_its_points_from_the_name_of_its_block():
    study = STUDY.replace("[-10, -5, 0, 5]", "[-10, -7, -5, 0, 2, 5]")
    new = [path for path in planner(study).blocks(SOLVING, "noise").paths() if not path.exists()]
    plans = [solve_job(planner(study), path.parent.name, path.stem).plan for path in new]
    noises = [point.system.noise_circuit_dbm for plan in plans for point in plan.points.values()]
    assert sorted(noises) == [-7] * 3 + [2] * 3
