"""`dwpt prune` frees the blocks that are superseded, and nothing else."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from own_code import BUILD, DESIGN, build, mine, splits, study, take_calls
from support import Run, snakemake, snapshot, write

from dwpt.cli import main
from dwpt.pipeline.invocation import lock_build

pytestmark = pytest.mark.usefixtures("here")

MEASURE = "def m(channels, system, result): return {} * result.rho"


def blocks():
    return set(Path().glob("results/*/*/*.h5"))


def version(rho):
    write("s.py", f"RHO = {rho}" + DESIGN)
    before = blocks()
    build()
    return blocks() - before


def test_earlier_versions_go_and_what_is_kept_builds_with_nothing_to_do(here):
    write("m.py", MEASURE.format(1))
    study(mine(), {"scheme": "zf"}, antennas=64, draws=4, measures={"m": "m.py:m"})
    superseded = {block for rho in (0.1, 0.2, 0.3) for block in version(rho)}
    superseded -= set(Path().glob("results/*/zf.*/*.h5"))
    write("s.py", "RHO = 0.4" + DESIGN)
    snakemake(here, *BUILD)
    megabytes = sum(block.stat().st_size for block in superseded) / 10**6
    before, prune = snapshot(here), [sys.executable, "-m", "dwpt", "prune"]

    said = Run([*prune, "--dry-run"], here).output
    assert said == f"Would delete 6 superseded blocks, and free {megabytes:.2f} MB.\n"
    assert snapshot(here) == before

    assert (
        Run(prune, here).output == f"Deleted 6 superseded blocks, and freed {megabytes:.2f} MB.\n"
    )
    gone = {here / block.parent for block in superseded}
    after = snapshot(here)
    for files in (before, after):
        files.pop(here / "results/lock", None)
    assert after == {path: each for path, each in before.items() if path.parent not in gone}
    assert not any(folder.exists() for folder in gone)
    assert "Nothing to be done" in snakemake(here, *BUILD).output


def test_another_studys_current_blocks_stay_and_so_do_points_that_no_study_has(capsys):
    write("w.txt", "old")
    write("s.py", "RHO = 0.2" + DESIGN)
    write("t.py", "RHO = 0.6" + DESIGN)
    build(study(mine(scheme="t.py:design"), values=[20, 25]).rename("other.yaml"))
    build(study(mine(), values=[40]))
    kept = blocks()
    build(study(mine(files=["w.txt"])))
    assert main(["prune"]) == 0
    assert "nothing to free" in capsys.readouterr().out

    write("w.txt", "new")
    assert main(["prune"]) == 0
    assert blocks() == kept
    take_calls()
    build("other.yaml")
    assert (take_calls(), splits()) == (0, {"Mine": {0.6}})


def test_a_block_that_a_narrower_list_of_files_reuses_stays():
    write("data/rho.txt", "0.2")
    write("s.py", "RHO = open('data/rho.txt').read()" + DESIGN)
    build(study(mine(files=["data"])))
    write("data/other.txt", "")
    build(study(mine(files=["data/rho.txt"])))
    assert take_calls() == 2  # the second build reused the block
    current = blocks()
    assert main(["prune"]) == 0
    assert blocks() == current


def test_a_study_in_another_folder_that_shares_the_results_keeps_its_blocks(here):
    (here / "shared").mkdir()
    for name, rho in (("one", 0.2), ("two", 0.6)):
        (here / name).mkdir()
        os.chdir(here / name)
        Path("results").symlink_to(here / "shared")
        study()
        version(rho)
    both = blocks()
    assert main(["prune"]) == 0
    assert blocks() == both and len(both) == 4  # each study has solved and measured one


def test_it_judges_a_moved_study_from_anywhere(here):
    (here / "one").mkdir()
    os.chdir(here / "one")
    study()
    version(0.2)
    current = version(0.6)
    os.chdir(here)
    shutil.move("one", "two")
    assert main(["prune", "two"]) == 0
    os.chdir("two")
    assert blocks() == current


def test_what_a_forced_build_retired_goes_unless_it_holds_other_points():
    study(values=[20, 30])
    shared = version(0.2)
    build(study(values=[30]), forced=["solve_block"])
    assert main(["prune"]) == 0
    assert shared <= blocks()
    build(study(values=[20]), forced=["solve_block"])
    assert main(["prune"]) == 0
    assert not shared & blocks()
    take_calls()
    build(study(values=[20, 30]))
    assert take_calls() == 0


def test_it_keeps_out_of_a_running_build_and_names_a_wrong_folder(capsys):
    assert main(["prune"]) == 2
    assert "has no results/" in capsys.readouterr().err
    study()
    stored = version(0.2) | version(0.6)
    with lock_build(Path("results/lock")):
        assert main(["prune"]) == 2
    assert "another build is running" in capsys.readouterr().err
    assert blocks() == stored
