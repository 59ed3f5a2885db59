"""The marker and the console do no harm, however Snakemake is run."""

import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import edit, snakemake, snakemake_command, snapshot, table, with_own_mounts, write

pytestmark = pytest.mark.usefixtures("here")

STUDY = """\
draws: 5
figures: {a: {x: {parameter: p_dest_dbm, values: [30]}, series: [{label: Old, scheme: zf}]}}
"""
BUILD = ("figures/a.pdf", "--configfile", "a.yaml")


def test_touch_deletes_nothing_and_files_from_the_future_are_rebuilt_once(here):
    write("a.yaml", STUDY)
    snakemake(here, *BUILD)
    edit(Path("a.yaml"), "Old", "New")
    contents = {path: content for path, (content, _) in snapshot(here).items()}
    snakemake(here, *BUILD, "--touch")
    assert {path: content for path, (content, _) in snapshot(here).items()} == contents

    for hours, path in enumerate(sorted(contents)):  # as a clock that runs ahead leaves them
        os.utime(path, (time.time() + 3600 * (1 + hours),) * 2)
    snakemake(here, *BUILD)
    assert table("figures/a.csv")[0]["series"] == "New"
    assert "Nothing to be done" in snakemake(here, *BUILD).output
    assert not list(here.glob(".snakemake/dwpt/outdated*"))


def test_dry_runs_beside_a_build_do_not_disturb_it(here):
    write("a.yaml", STUDY)
    snakemake(here, *BUILD)
    write("a.yaml", STUDY.replace("Old", "New").replace("draws: 5", "draws: 6"))
    with subprocess.Popen(snakemake_command(*BUILD), stderr=subprocess.DEVNULL) as build:
        while build.poll() is None:
            subprocess.run(snakemake_command(*BUILD, "--dry-run"), capture_output=True)
    assert build.returncode == 0
    assert table("figures/a.csv")[0]["draws"] == "6"


def test_a_build_sets_the_time_of_no_folder_and_of_no_input(here):
    """Only an owner may do that, and some file systems keep no times for folders."""
    write("a.yaml", STUDY)
    snakemake(here, *BUILD)
    write(
        "spy/sitecustomize.py",
        "import sys\n"
        "sys.addaudithook(lambda event, given: event == 'os.utime' and print('utime', given[0]))",
    )
    edit(Path("a.yaml"), "Old", "New")
    run = snakemake(here, *BUILD, PYTHONPATH=here / "spy")
    dated = [line[6:] for line in run.output.splitlines() if line.startswith("utime ")]
    assert run.rules == ["plot_figure"]
    assert "figures/a.pdf" in dated  # Snakemake's own
    assert [path for path in dated if Path(path).is_dir() or path.endswith(".h5")] == []


PLUGIN = """\
from snakemake_interface_logger_plugins.base import LogHandlerBase
class LogHandler(LogHandlerBase):
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True
    def emit(self, record):
        with open("heard", "a") as file: print(getattr(record, "event", ""), file=file)
"""


def test_a_logger_plugin_hears_of_every_job(here):
    write("a.yaml", STUDY)
    write("plugins/snakemake_logger_plugin_spy/__init__.py", PLUGIN)
    run = snakemake(here, *BUILD, "--logger", "spy", PYTHONPATH=here / "plugins")
    assert Path("heard").read_text().split().count("job_finished") == len(run.rules) == 3


def test_a_default_storage_provider_is_refused(here):
    write(
        "plugins/snakemake_storage_plugin_fake/__init__.py",
        "from snakemake_interface_storage_plugins.storage_provider import StorageProviderBase\n"
        "from snakemake_interface_storage_plugins.storage_object import StorageObjectRead, "
        "StorageObjectWrite\n"
        "class StorageProvider(StorageProviderBase):\n"
        "    is_valid_query = classmethod(lambda cls, query: True)\n"
        "class StorageObject(StorageObjectRead, StorageObjectWrite): pass\n"
        "StorageProvider.__abstractmethods__ = frozenset()\n",
    )
    options = "--default-storage-provider", "fake", "--default-storage-prefix", "far"
    run = snakemake(here, "figures/fig5.pdf", *options, succeeds=False, PYTHONPATH=here / "plugins")
    assert "Error: --default-storage-provider is not supported" in run.output


def test_a_job_refuses_results_of_another_key(here):
    write("a.yaml", STUDY)
    snakemake(here, *BUILD)
    write("a.yaml", STUDY + "efficiency: 0.9\n")
    run = snakemake(here, *BUILD, "--allowed-rules", "plot_figure", succeeds=False)
    assert "results/a.h5 holds the results of another study" in run.output


def test_ctrl_c_in_a_scheme_gives_one_line(here):
    write("s.py", "import time\ndef design(c, s): open('.began', 'w').close(); time.sleep(300)")
    write("a.yaml", STUDY.replace("zf", '"s.py:design"'))
    with subprocess.Popen(
        snakemake_command(*BUILD),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as build:
        while build.poll() is None and not Path(".began").exists():
            time.sleep(0.05)
        os.killpg(build.pid, signal.SIGINT)
        output = build.communicate()[1]
    (log,) = here.glob("logs/solve/*/*.log")
    assert log.read_text().startswith("Error: interrupted")
    assert "Traceback" not in output


@pytest.mark.parametrize("size", ["60k", "440k"], ids=["solving", "collecting"])
def test_a_disk_that_fills_with_the_logs_on_it_gives_one_line(here, size):
    write("a.yaml", STUDY.replace("draws: 5", "draws: 5000"))
    script = f"""
        mkdir disk && mount -t tmpfs -o size={size} tmpfs disk
        mkdir disk/results disk/logs && ln -s disk/results disk/logs .
        if {shlex.join(snakemake_command(*BUILD))}; then exit 1; fi
    """
    output = with_own_mounts(script, here).output
    assert "Error: [Errno 28] No space left on device" in output
    assert "Traceback" not in output
