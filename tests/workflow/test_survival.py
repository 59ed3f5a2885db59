"""Real accidents, to processes that each test starts. The same command must then finish the job."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys
import time

import pytest
from support import ROOT, Run, copy_project, edit, snakemake, snakemake_command

STUDY = """\
draws: 800
draws_per_job: 200
figures:
  a:
    x: {parameter: p_dest_dbm, values: [20, 30, 40]}
    series: [{scheme: zf}, {scheme: "stalling.py:design", draws: 8, draws_per_job: 4}]
"""
# Draw 5 tells its process id, and waits for as long as the file `stall` exists.
STALLING = """\
import os, pathlib, time
import dwpt
def design(channels, system):
    while channels.g[0] == dwpt.draw_channels(6).g[5, 0] and os.path.exists("stall"):
        pathlib.Path("pid.tmp").write_text(str(os.getpid()))
        os.replace("pid.tmp", "pid")
        time.sleep(0.1)
    result = dwpt.solve(channels, system, "zf")
    return (result.F, result.w, result.rho) if result.status == "ok" else None
"""
BUILD = ("figures/a.pdf", "--configfile", "a.yaml")
JOBS = 6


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
    folder = prepared(tmp_path_factory.mktemp("undisturbed"))
    assert snakemake(folder, *BUILD).solves == JOBS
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
    (folder / "stall").touch()
    log = folder / "build.log"
    with log.open("w") as output:
        command = snakemake_command(*BUILD)
        build = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )
    try:
        deadline = time.monotonic() + 300
        while not (folder / "pid").exists() or log.read_text().count("Finished jobid") < JOBS - 1:
            assert build.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield build, int((folder / "pid").read_text())
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(build.pid, signal.SIGKILL)
        build.wait()
        (folder / "stall").unlink()


def test_a_killed_job(folder, undisturbed):
    with stalled_build(folder) as (build, job):
        os.kill(job, signal.SIGKILL)
        assert build.wait(120) != 0
    assert not (folder / "figures/a.csv").exists()
    assert_resumes(folder, undisturbed, blocks(folder))


def test_snakemake_killed_and_a_second_build_kept_out(folder, undisturbed):
    with stalled_build(folder) as (build, _):
        plans = {path: path.read_bytes() for path in folder.glob("results/plans/*")}
        for other in ([], ["--config", "seed=2"], ["--dry-run", "--config", "seed=2"]):
            refused = snakemake(folder, *BUILD, *other, succeeds=False)
            assert "another build is running" in refused.output
        assert {path: path.read_bytes() for path in plans} == plans
        build.kill()
    assert_resumes(folder, undisturbed, blocks(folder))


def test_truncated_files(folder, undisturbed):
    snakemake(folder, *BUILD)
    finished = blocks(folder)
    block, results = min(finished), folder / "results/a.h5"
    os.truncate(block, block.stat().st_size - 1)
    del finished[block]
    assert_resumes(folder, undisturbed, finished)

    whole = results.read_bytes()
    os.truncate(results, 3000)
    assert snakemake(folder, *BUILD).rules == ["collect_results", "plot_figure"]
    assert results.read_bytes() == whole


def with_own_mounts(script, folder, **environment):
    """Run a shell script in a mount namespace of its own."""
    unshare = ["unshare", "--mount"] + ["--map-root-user"] * (os.geteuid() != 0)
    try:
        subprocess.run(
            [*unshare, "mount", "-t", "tmpfs", "tmpfs", folder], check=True, capture_output=True
        )
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs Linux mount namespaces")
    return Run([*unshare, "sh", "-ec", script], folder, **environment)


def test_a_full_disk(folder, undisturbed):
    build = shlex.join(snakemake_command(*BUILD, cores=1))
    script = f"""
        mkdir -p results/blocks
        mount -t tmpfs -o size=100k tmpfs results/blocks
        if {build}; then exit 1; fi
        cp -a results/blocks saved
    """
    assert "No space left on device" in with_own_mounts(script, folder).output
    (folder / "results/blocks").rmdir()
    (folder / "saved").rename(folder / "results/blocks")
    assert_resumes(folder, undisturbed, blocks(folder))


def test_a_read_only_install_and_home(folder, tmp_path, undisturbed):
    project = copy_project(tmp_path / "install")
    script = f"""
        mount --bind -o ro {project} {project}
        if touch {project}/probe; then exit 1; fi
        {shlex.join(snakemake_command(*BUILD, project=project))}
    """
    with_own_mounts(script, folder, NUMBA_CACHE_DIR=project / "cache")
    assert (folder / "figures/a.csv").read_bytes() == undisturbed


def test_eight_jobs_on_a_cold_cache(folder, tmp_path, undisturbed):
    cache = tmp_path / "cache"
    edit(folder / "a.yaml", "draws_per_job: 200", "draws_per_job: 130")
    assert snakemake(folder, *BUILD, cores=8, NUMBA_CACHE_DIR=cache).solves == 9
    assert (folder / "figures/a.csv").read_bytes() == undisturbed
    code = "import dwpt; dwpt.solve(dwpt.draw_channels(1), scheme='zf')"
    run = Run([sys.executable, "-c", code], ROOT, NUMBA_CACHE_DIR=cache, NUMBA_DEBUG_CACHE=1)
    assert "data loaded" in run.output


def test_the_compile_cache_sees_an_edit_in_another_file(tmp_path):
    project = copy_project(tmp_path / "dwpt")
    code = "import dwpt; print(dwpt.solve(dwpt.draw_channels(1, 2, 8)[0], scheme='zf').rho)"
    environment = {"PYTHONPATH": project / "src", "NUMBA_CACHE_DIR": tmp_path / "cache"}
    before = float(Run([sys.executable, "-c", code], tmp_path, **environment).output)
    edit(project / "src/dwpt/schemes/split_search.py", "-48.0, 16.0", "0.0, 16.0")
    assert before < 0.5 <= float(Run([sys.executable, "-c", code], tmp_path, **environment).output)
