# The study, and the rules' input functions. Each asks the planner, which only reads.

import functools
import logging
import os
import re
import time

from dwpt.claims.paper import CLAIMS
from dwpt.errors import InputError
from dwpt.locks import locked
from dwpt.pipeline import console
from dwpt.pipeline.console import plainly, stopping_on_bad_input
from dwpt.pipeline.invocation import invocation
from dwpt.pipeline.planner import Planner, plan_name
from dwpt.sources import PACKAGE, fingerprint
from dwpt.study.config.loading import NAME, load_study
from dwpt.study.store import Block

with stopping_on_bad_input():
    STARTED = invocation(workflow, HERE / "Snakefile", config)
    source = "the module's config" if STARTED.is_module else "--config"
    STUDY = load_study(HERE / "config.yaml", STARTED.files, STARTED.config, source)

# As environment variables these are no part of a rule, so moving the project reruns nothing.
os.environ.update(
    DWPT_PYTHON="python" if STARTED.in_conda else sys.executable,
    DWPT_PACKAGE=str(PACKAGE),
    DWPT_ROOT=str(HERE),
)

REPORTS = ["claims", *sorted({"readings", "methods", "certificates"} - STUDY.figures.keys())]
DIAGRAMS = "|".join(name for name, each in STUDY.figures.items() if not hasattr(each, "series"))
# Any other name, so that a misspelt one gets a suggestion.
PLOTS = rf"(?!(?:{'|'.join([DIAGRAMS, *REPORTS])})\.)(?:(?:readings|gains|methods)/[\w.-]+/)?{NAME}"
JUDGED = "|".join(dict.fromkeys(claim.figure for claim in CLAIMS))

BRIEF = console.Brief()
if not (STARTED.is_module or STARTED.wants_details):
    for handler in logger.handlers:
        if not isinstance(handler, logging.FileHandler):
            handler.addFilter(BRIEF)

# Snakemake rebuilds what is older than an input. So this empty folder is an input of every rule:
# an `ancient` one while the outputs are current, and else a newer one.
MARKER = Path(".snakemake/dwpt/stale")
MARKER.mkdir(parents=True, exist_ok=True)
BUILD = {}


def job(arguments):
    """The command that runs one of `dwpt.pipeline.jobs`, on one thread."""
    script = 'DWPT_THREADS=1 RAYON_NUM_THREADS=1 "$DWPT_PYTHON" -P "$DWPT_ROOT/scripts/job.py"'
    return f"{script} {arguments} --outputs {{output:q}} > {{log:q}}"


def guarded(output, stale, **plans):
    """The marker for a job with this output, and its plans, each named as in results/PLAN.json.

    A plan is `ancient` only if no job will write it: Snakemake would skip all that lies behind it.
    """
    output, marker = planner().root / output, local(str(MARKER))
    if stale := stale and STARTED.is_scheduler:
        newest = max(output.stat().st_mtime + 1 if output.exists() else 0, MARKER.stat().st_mtime)
        os.utime(MARKER, (max(newest, time.time()),) * 2)
    inputs = {"marker": marker if stale else ancient(marker)}
    for name, plan in plans.items():
        settled = output.exists() and not stale and not planner().plan_is_stale(plan)
        inputs[name] = ancient(f"results/{plan}.json") if settled else f"results/{plan}.json"
    return inputs


def begin():
    """Keep a second build out, with a lock that ends with this process."""
    with stopping_on_bad_input():
        try:
            BUILD["lock"] = locked(Path("results/plans/lock"), wait=False)
        except BlockingIOError:
            raise InputError(f"another build is running in {Path.cwd()}") from None
    os.utime(MARKER, (0, 0))
    BUILD["before"], BRIEF.running = console.times(Path("figures")), True


def finish():
    if written := console.summary(Path("figures"), BUILD["before"]):
        logger.warning(written)


@functools.cache
def planner():
    """Its root is the working directory, or a module's `prefix`."""
    root = Path(rules.write_plan.output[0]).parent.parent
    return Planner(
        STUDY, root, lambda note: STARTED.is_scheduler and logger.warning(f"Note: {note}.")
    )


def plan_text(wildcards, output):
    """With `output` among its arguments, Snakemake does not watch this value. The planner does."""
    with stopping_on_bad_input():
        return planner().text(wildcards.plan)


@plainly
def plan_inputs(wildcards):
    return guarded(f"results/{wildcards.plan}.json", planner().plan_is_stale(wildcards.plan))


@plainly
def channel_inputs(wildcards):
    copy, given = f"results/channels/{wildcards.key}.h5", planner().given.get(wildcards.key)
    file = [ancient(local(str(given.source)))] if given and isinstance(given.source, Path) else []
    plan = plan_name(wildcards.key, "channels")
    return guarded(copy, planner().store_is_stale(copy), plan=plan) | {"file": file}


def block_of(wildcards):
    return Block(wildcards.tasks, range(int(wildcards.start), int(wildcards.stop)))


@plainly
def block_inputs(wildcards):
    path, tasks = block_of(wildcards).path, planner().packing.tasks(wildcards.tasks).values()
    inputs = guarded(path, planner().store_is_stale(path), plan=f"blocks/{wildcards.tasks}/plan")
    copies = {f"results/channels/{task.channels}.h5" for task in tasks if task.channels}
    whole = (planner().root / path).exists() and not any(map(planner().store_is_stale, copies))
    return inputs | {"channels": [ancient(copy) if whole else copy for copy in copies]}


def block_minutes(wildcards):
    return planner().packing.minutes(block_of(wildcards))


@plainly
def data_key(wildcards):
    return planner().figure(wildcards.name).look.data


@plainly
def results_inputs(wildcards):
    """Results get new labels from their `look`. If no figure is drawn, they ask for it."""
    name, path = wildcards.name, f"results/{wildcards.name}.h5"
    parts = ["data"] if name in planner().drawn else ["data", "look"]
    plans = {part: plan_name(name, part) for part in parts}
    stale = planner().store_is_stale(path, data_key(wildcards))
    return guarded(path, stale, **plans) | {"blocks": planner().blocks(name)}


@plainly
def figure_key(wildcards):
    return fingerprint(vars(planner().figure(wildcards.name).look))


def figure_inputs(stamp):
    """For a rule whose stamp is results/stamps/STAMP.json."""

    @plainly
    def inputs(wildcards):
        name, path = wildcards.name, f"results/stamps/{stamp.format(**wildcards)}.json"
        if not STARTED.is_module:  # there, inputs must be the same whatever the target
            planner().drawn.add(name)
        stale = planner().stamp_is_stale(path, figure_key(wildcards))
        results = [f"results/{name}.h5"] if planner().figure(name).work else []
        return guarded(path, stale, plan=plan_name(name, "look")) | {"results": results}

    return inputs


def report_key(name):
    return plainly(lambda wildcards: fingerprint(planner().report(name.format(**wildcards))))


def report_inputs(name):
    @plainly
    def inputs(wildcards):
        full = name.format(**wildcards)
        path = f"results/stamps/{full}.report.json"
        stale = planner().stamp_is_stale(path, report_key(name)(wildcards))
        results = [f"results/{each}.h5" for each in planner().report(full)["results"]]
        results += planner().report(full)["files"]
        return guarded(path, stale, plan=plan_name(full, "report")) | {"results": results}

    return inputs


def report_target(name, ending="md"):
    @plainly
    def target(wildcards):
        if name not in REPORTS:
            raise InputError(f"your figure {name!r} has the name of this target's files; rename it")
        return f"figures/{name}.{ending}"

    return target


@plainly
def bare_build(wildcards):
    return planner().bare_build()


@plainly
def default_tables(wildcards):
    return planner().files([name for name in planner().defaults if name in planner().plots], "csv")


@plainly
def references(wildcards):
    """What `accept` stores. The references are those of config.yaml alone."""
    if STARTED.files or STARTED.config:
        raise InputError("accept stores the default build: drop --config and --configfile")
    return [*default_tables(wildcards), *planner().files(planner().defaults, "png")]
