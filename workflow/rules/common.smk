# What all rules share: the build, which holds the study against the files on disk, and `ask`.
# The Snakefile has loaded the config as STUDY, and has read how Snakemake was STARTED. It also
# imports NAME, RESERVED_NAMES, PRIVATE and `terminal`.

import atexit
import functools

from dwpt.pipeline.build import Build
from dwpt.pipeline.invocation import is_forced
from dwpt.pipeline.marker import Marker

# Patterns for the wildcard `name`. PLOTS matches any name that is neither a diagram's nor reserved,
# so that a misspelt one reaches our suggestion. It also matches the variations that the reports
# need, such as readings/variance_2/fig4. The pattern (?!) matches nothing.
DIAGRAMS = (
    "|".join(name for name, each in STUDY.figures.items() if each.kind == "diagram") or "(?!)"
)
TAKEN = "|".join([DIAGRAMS, *RESERVED_NAMES])
PLOTS = rf"(?!(?:{TAKEN})\.)(?:(?:readings|gains|methods)/[\w.-]+/)?{NAME}"


@functools.cache
def build():
    """This run. Its root is the working directory, or the `prefix` of a module."""
    root = Path(rules.store_channels.output[0]).parents[2]  # of ROOT/results/channels/KEY.h5
    if not STARTED.is_scheduler:  # it is a cluster's job, which runs whatever is stored
        return Build(STUDY, root, tell=None)
    storing = {"solve_block": rules.solve_block, "measure_block": rules.measure_block}
    # In a module, a rule may have been given another name.
    forced = [name for name, each in storing.items() if is_forced(workflow, each.rule.name)]
    this_run = Build(STUDY, root, terminal.telling(logger), Marker(PRIVATE), forced)
    atexit.register(this_run.say_all_notes)
    return this_run


def root(wildcards):
    """The folder that holds results/ and figures/."""
    return build().root


@functools.cache
@terminal.stopping_on_bad_input()
def answer(question, **wildcards):
    return question(build(), **wildcards)


def ask(question, attribute=None):
    """A function for a rule's input or param: it gives `question(build, **wildcards).attribute`.

    The attribute `marker` is a new file if the output's stamp is not current, and else nothing. So
    Snakemake reruns just those jobs.
    """

    def of_job(wildcards):
        found = answer(question, **wildcards)
        return getattr(found, attribute) if attribute else found

    return of_job
