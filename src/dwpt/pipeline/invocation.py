"""How Snakemake was started, for which it has no public interface."""

import contextlib
import io
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dwpt.errors import InputError

CONFIG, CONFIG_FILE = ("--config", "-C"), ("--configfile", "--configfiles")


@dataclass(frozen=True)
class Invocation:
    is_module: bool  # of another workflow
    is_scheduler: bool  # and not a cluster job's copy
    is_dry: bool
    files: list[Path]  # of --configfile
    config: dict[str, Any]  # of --config, or the module's


def refuse_repeats(words: list[str]) -> None:
    """Snakemake keeps only the last --config, and the last --configfile."""
    options = ["-C" if word.startswith("-C") else word.partition("=")[0] for word in words]
    for names, example in ((CONFIG, "antennas=8 draws=20"), (CONFIG_FILE, "a.yaml b.yaml")):
        if sum(map(options.count, names)) > 1:
            raise InputError(
                f"{names[0]} is given more than once, and Snakemake would drop all but the last; "
                f"give it once, as in {names[0]} {example}"
            )


def invocation(workflow: Any, snakefile: Path, config: dict[str, Any]) -> Invocation:
    """Read Snakemake's settings, and start it again if two need mending. A test guards each.

    The `config` of a Snakefile names neither its files nor how its numbers were typed.
    """
    is_module = Path(workflow.main_snakefile).resolve() != snakefile
    settings = workflow.config_settings
    if not is_module and workflow.is_main_process:
        refuse_repeats(sys.argv[1:])
        options, extra = {word.partition("=")[0] for word in sys.argv}, []
        # `--report` alone packs whatever files exist, even stale ones, so build first.
        if "--report" in options and "--report-after-run" not in options:
            extra += ["--report-after-run"]
        # The `cores: all` of our profile overrides that of the user's own.
        has_profile = "--profile" in options or os.environ.get("SNAKEMAKE_PROFILE")
        if has_profile and "--workflow-profile" not in options:
            from snakemake.cli import parse_args

            with contextlib.chdir(workflow.workdir_init), contextlib.redirect_stderr(io.StringIO()):
                cores = parse_args(["--workflow-profile=none", *sys.argv[1:]])[1].cores
            extra += (
                [] if cores in (None, workflow.resource_settings.cores) else [f"--cores={cores}"]
            )
        if extra:
            os.chdir(workflow.workdir_init)
            os.execv(sys.executable, [sys.executable, "-Pm", "snakemake", *extra, *sys.argv[1:]])
    return Invocation(
        is_module,
        workflow.is_main_process,
        workflow.output_settings.dryrun,
        [] if is_module else list(settings.configfiles),
        dict(config if is_module else settings.config),
    )
