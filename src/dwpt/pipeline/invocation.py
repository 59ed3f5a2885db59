"""Find out how Snakemake was started, and keep a second build out of a folder.

Snakemake has no public interface for its settings, so all the code that reads them is here.
"""

import contextlib
import io
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dwpt.errors import InputError

if TYPE_CHECKING:
    from filelock import BaseFileLock
    from snakemake.workflow import Workflow

CONFIG, CONFIG_FILE = ("--config", "-C"), ("--configfile", "--configfiles")


@dataclass(frozen=True)
class Invocation:
    """The facts about this run of Snakemake that the workflow needs."""

    is_module: bool  # it is part of another workflow
    is_scheduler: bool  # it is the main process, and not a job on a cluster
    is_dry: bool
    files: list[Path]  # given with --configfile
    config: dict[str, Any]  # given with --config, or as the module's


def refuse_repeats(words: list[str]) -> None:
    """Refuse a second --config or --configfile, since Snakemake would keep only the last."""
    options = ["-C" if word.startswith("-C") else word.partition("=")[0] for word in words]
    for names, example in ((CONFIG, "antennas=8 draws=20"), (CONFIG_FILE, "a.yaml b.yaml")):
        if sum(map(options.count, names)) > 1:
            raise InputError(
                f"{names[0]} is given more than once, and Snakemake would drop all but the last; "
                f"give it once, as in {names[0]} {example}"
            )


def _missing_options(workflow: "Workflow") -> list[str]:
    """The options that Snakemake must be started with once more, to do what the user meant."""
    given, missing = {word.partition("=")[0] for word in sys.argv}, []
    # `--report` alone packs whatever files exist, even stale ones, so build first.
    if "--report" in given and "--report-after-run" not in given:
        missing.append("--report-after-run")
    # The `cores: all` of our profile overrides that of the user's own.
    has_profile = "--profile" in given or os.environ.get("SNAKEMAKE_PROFILE")
    if has_profile and "--workflow-profile" not in given:
        from snakemake.cli import parse_args

        with contextlib.chdir(workflow.workdir_init), contextlib.redirect_stderr(io.StringIO()):
            _, arguments = parse_args(["--workflow-profile=none", *sys.argv[1:]])
        if arguments.cores not in (None, workflow.resource_settings.cores):
            missing.append(f"--cores={arguments.cores}")
    return missing


def lock_build(path: Path) -> "BaseFileLock":
    """Take the lock that keeps a second build out of a folder. It ends with this process."""
    from filelock import FileLock, Timeout

    lock = FileLock(path, thread_local=False)
    with contextlib.suppress(OSError):  # some shared disks have no locks
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"another build is running in {path.absolute().parent.parent}"
            ) from None
    return lock


def invocation(workflow: "Workflow", snakefile: Path, config: dict[str, Any]) -> Invocation:
    """Read Snakemake's settings, and start it again if an option is missing. A test guards each.

    The `config` of a Snakefile names neither its files nor how its numbers were typed.
    """
    is_module = Path(workflow.main_snakefile).resolve() != snakefile
    settings = workflow.config_settings
    if workflow.storage_settings.default_storage_provider:
        raise InputError(
            "--default-storage-provider is not supported: dwpt reads its stored results to tell "
            "what is current, so they must lie on a file system"
        )
    if not is_module and workflow.is_main_process:
        refuse_repeats(sys.argv[1:])
        if missing := _missing_options(workflow):
            os.chdir(workflow.workdir_init)
            os.execv(sys.executable, [sys.executable, "-Pm", "snakemake", *missing, *sys.argv[1:]])
    return Invocation(
        is_module,
        workflow.is_main_process,
        workflow.output_settings.dryrun,
        [] if is_module else list(settings.configfiles),
        dict(config if is_module else settings.config),
    )


def is_forced(workflow: "Workflow", rule: str) -> bool:
    """Whether --forceall or --forcerun has a rule's jobs run again. Ask once the DAG is begun."""
    dag = workflow.dag_settings
    if dag is None or workflow.touch:
        return False
    return dag.forceall or rule in map(str, dag.forcerun)
