"""One run of the Snakemake workflow, from reading the config to printing the last message.

The Snakefile calls `start_run`, and the rules then ask the `WorkflowRun` for their inputs and
params. Planning itself (build.py and rule_inputs/) only reads. Everything that the main Snakemake
process writes or prints for dwpt is done here.
"""

import atexit
import functools
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.logging import logger

from dwpt.cache.hashes import remember_in
from dwpt.pipeline import terminal
from dwpt.pipeline.build import Build
from dwpt.pipeline.generations import record_generation
from dwpt.pipeline.invocation import Invocation, invocation, is_forced, lock_build
from dwpt.pipeline.job import PRIVATE
from dwpt.pipeline.marker import Marker
from dwpt.pipeline.messages import Messages
from dwpt.pipeline.rule_inputs.stamped_job import StampedJob
from dwpt.study.config.loading import NAME, RESERVED_NAMES, Study, load_study

if TYPE_CHECKING:
    from snakemake.workflow import Workflow


class WorkflowRun:
    """Answers the rules' questions about a study, and acts before and after the jobs."""

    def __init__(self, workflow: "Workflow", rules: Any, started: Invocation, study: Study) -> None:
        self.workflow = workflow
        self.rules = rules  # Snakemake's `rules`, which is filled as the rules are defined
        self.started = started
        self.study = study
        self.progress = terminal.Progress(logger, started.is_dry)
        self.messages = Messages()
        self.answers: dict[tuple[Any, ...], Any] = {}  # by the function and the wildcards
        self.marker_inputs: dict[str, list[str]] = {}  # by the path of the job's stamp
        if started.is_scheduler:
            # Snakemake calls no handler in a dry run, in a module, or if there is nothing to do.
            atexit.register(self.print_remaining_messages)

    @property
    def diagram_pattern(self) -> str:
        """A regular expression for the names of the figures that are diagrams, and have no data."""
        names = [name for name, each in self.study.figures.items() if each.kind == "diagram"]
        return "|".join(names) or "(?!)"  # (?!) matches nothing

    @property
    def plot_pattern(self) -> str:
        """A regular expression for the names of all other figures.

        It matches any name that is not a diagram's or a report's, so that a misspelt name gets our
        own error message. It also matches a variation, such as readings/variance_2/fig4.
        """
        taken = "|".join([self.diagram_pattern, *RESERVED_NAMES])
        return rf"(?!(?:{taken})\.)(?:(?:readings|gains|methods)/[\w.-]+/)?{NAME}"

    @functools.cached_property
    def build(self) -> Build:
        """The plans of this run. It is made on first use, since the rules must be defined first."""
        # The root is the working directory, or a module's `prefix`, which only an output shows.
        root = Path(self.rules.store_channels.output[0]).parents[2]  # ROOT/results/channels/KEY.h5
        if not self.started.is_scheduler:
            return Build(self.study, root, is_cluster_job=True)
        forced = [
            name
            for name in ("solve_block", "measure_block")
            if is_forced(self.workflow, getattr(self.rules, name).rule.name)  # a module renames it
        ]
        return Build(self.study, root, forced)

    def answer(self, function: Callable[..., Any], **wildcards: str) -> Any:
        """What `function(build, **wildcards)` returns. It is computed only once."""
        question = function, *sorted(wildcards.items())
        if question not in self.answers:
            with terminal.stopping_on_bad_input():
                self.answers[question] = function(self.build, **wildcards)
        return self.answers[question]

    @functools.cached_property
    def _marker(self) -> Marker:
        return Marker(PRIVATE)

    def marker_input(self, job: StampedJob) -> list[str]:
        """The input that makes Snakemake rerun a job if its outputs are outdated, and else nothing.

        That input is the *marker*: a file that each run creates, which is therefore newer than any
        earlier output. To make sure of that, files that are dated in the future are dated back.
        """
        if not self.started.is_scheduler:  # a job on a cluster runs in any case
            return []
        if job.stamp not in self.marker_inputs:
            with terminal.stopping_on_bad_input():
                outputs = job.existing_outputs(self.build)
                self._marker.date_back_future_files([*outputs, *job.input_blocks()])
                is_needed = bool(outputs) and job.is_outdated(self.build)
            self.marker_inputs[job.stamp] = [str(self._marker.path)] if is_needed else []
        return self.marker_inputs[job.stamp]

    def before_jobs(self) -> None:
        """Lock the folder against a second build, and tell the user what has been planned."""
        with terminal.stopping_on_bad_input():
            self.lock = lock_build(Path("results/lock"))  # it is released when this process ends
            # A forced build retires the stored results of all its points now, so that none of them
            # is used again even if this build is interrupted.
            for store in self.build.stores.values():
                record_generation(store.folder, store.locations, store.forced_generation)
        terminal.show(logger, self.messages.planned(self.answers.values()))
        self.figure_times = terminal.modification_times(Path("figures"))
        self.progress.is_running = not self.started.is_module

    def after_jobs(self) -> None:
        """Tell the user which figures have been written, and what the jobs have noticed."""
        if written := terminal.summary(Path("figures"), self.figure_times):
            logger.warning(written)
        self.print_remaining_messages()

    def print_remaining_messages(self) -> None:
        """Print the messages that have not been printed yet."""
        if jobs := self.answers.values():
            terminal.show(logger, self.messages.planned(jobs))
            terminal.show(logger, self.messages.stored(self.build.root, jobs))


def start_run(
    workflow: "Workflow", rules: Any, config: dict[str, Any], default_config: Path
) -> WorkflowRun:
    """Load and validate the study's config, and prepare to answer the rules.

    The first three arguments are Snakemake's global variables of those names. The user's
    --configfile and --config are laid over `default_config`, which lies beside the Snakefile.
    """
    remember_in(PRIVATE / "hashes")
    with terminal.stopping_on_bad_input():
        started = invocation(workflow, default_config.with_name("Snakefile"), config)
        source = "the module's config" if started.is_module else "--config"
        study = load_study(default_config, started.files, started.config, source)
    # Snakemake's `script:` puts this path into a shell command unquoted, and it may hold a space.
    sys.executable = shlex.quote(sys.executable)
    return WorkflowRun(workflow, rules, started, study)
