"""Real accidents, to processes that each test starts. The same command must then finish the job."""

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import time

import pytest
from support import drawn, snakemake, snakemake_command, snapshot, with_own_mounts

STUDY = """\
draws: 800
draws_per_job: 800
figures:
  a:
    x: {parameter: p_dest_dbm, values: [20, 30, 40]}
    series:
      - {scheme: zf}
      - {scheme: "stalling.py:design", draws: 8, draws_per_job: 4, files: []}
"""
# Draw 5 tells its process id, and waits for as long as the folder .stall exists.
STALLING = """\
import os, pathlib, time
import dwpt, numpy
def design(channels, system):
    while channels.g[0] == dwpt.draw_channels(6).g[5, 0] and os.path.exists(".stall"):
        pathlib.Path(".stall/pid.tmp").write_text(str(os.getpid()))
        os.replace(".stall/pid.tmp", ".stall/pid")
        time.sleep(0.1)
    return 0.01 * numpy.eye(4), channels.h_s, abs(channels.g[0]) % 1
"""
BUILD = ("figures/a.pdf", "--configfile", "a.yaml")
JOBS = 3


def prepared(folder):
    folder.mkdir(exist_ok=True)
    (folder / "a.yaml").write_text(STUDY)
    (folder / "stalling.py").write_text(STALLING)
    return folder


@pytest.fixture
def folder(tmp_path):
    return prepared(tmp_path / "work")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    with contextlib.chdir(folder := prepared(tmp_path_factory.mktemp("undisturbed"))):
        drawn("a", folder / "a.yaml")
    return (folder / "figures/a.csv").read_bytes()


def blocks(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/blocks/*/*.h5")}


def assert_resumes(folder, undisturbed, finished):
    assert 0 < len(finished) < JOBS
    assert snakemake(folder, *BUILD).solves == JOBS - len(finished)
    assert blocks(folder).items() >= finished.items()
    assert (folder / "figures/a.csv").read_bytes() == undisturbed
    assert not list(folder.glob("**/*.partial"))


@contextlib.contextmanager
def stalled_build(folder):
    """A build in which one job is stalled and the others have finished: (Snakemake, job's id)."""
    (folder / ".stall").mkdir()
    log = folder / "build.log"
    with log.open("w") as output:
        command = snakemake_command("--verbose", *BUILD)
        build = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )
    try:
        deadline = time.monotonic() + 300
        while (
            not (folder / ".stall/pid").exists()
            or log.read_text().count("(Rule: solve_block)") < JOBS - 1
        ):
            assert build.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield build, int((folder / ".stall/pid").read_text())
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(build.pid, signal.SIGKILL)
        build.wait()
        shutil.rmtree(folder / ".stall")


def test_a_killed_job(folder, undisturbed):
    with stalled_build(folder) as (build, job):
        os.kill(job, signal.SIGKILL)
        assert build.wait(120) != 0
    assert not (folder / "figures/a.csv").exists()
    assert_resumes(folder, undisturbed, blocks(folder))


def test_snakemake_killed_and_a_second_build_kept_out(folder, undisturbed):
    with stalled_build(folder) as (build, _):
        before = snapshot(folder, "results/**/*.h5")
        refused = snakemake(folder, *BUILD, "--config", "seed=2", succeeds=False)
        assert "another build is running" in refused.output
        assert snapshot(folder, "results/**/*.h5") == before
        build.kill()
    assert_resumes(folder, undisturbed, blocks(folder))


def test_a_full_disk(folder, undisturbed):
    build = shlex.join(snakemake_command(*BUILD, cores=1))
    script = f"""
        mkdir -p results/blocks
        mount -t tmpfs -o size=150k tmpfs results/blocks
        if {build}; then exit 1; fi
        cp -a results/blocks saved
    """
    assert "No space left on device" in with_own_mounts(script, folder).output
    (folder / "results/blocks").rmdir()
    (folder / "saved").rename(folder / "results/blocks")
    assert_resumes(folder, undisturbed, blocks(folder))
