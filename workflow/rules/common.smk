# The functions that give the rules their inputs and params. Each takes a rule's wildcards, and asks
# the library's `Build`, which holds the study against the files on disk.

import functools

from dwpt.pipeline import report_inputs, rule_inputs
from dwpt.pipeline.blocks import MEASURING, SOLVING
from dwpt.pipeline.build import Build
from dwpt.pipeline.marker import Marker
from dwpt.pipeline.terminal import stopping_on_bad_input as plain_errors

# Patterns for the wildcard `name`. PLOTS matches any name that is neither a diagram's nor reserved,
# so that a misspelt one reaches our suggestion. It also matches the variations that the reports
# need, such as readings/variance_2/fig4.
DIAGRAMS = (
    "|".join(name for name, each in STUDY.figures.items() if each.kind == "diagram") or "(?!)"
)
TAKEN = "|".join([DIAGRAMS, *RESERVED_NAMES])
PLOTS = rf"(?!(?:{TAKEN})\.)(?:(?:readings|gains|methods)/[\w.-]+/)?{NAME}"

# The marker is a new file, and so newer than every output. A rule gets it as an input only when its
# output is out of date by our own records (its stamp), and Snakemake then reruns that rule. A job
# on a cluster is forced to run anyway, so only the main process has a marker.
MARKER = Marker(PRIVATE) if STARTED.is_scheduler else None


@functools.cache
def build():
    """This run. Its root is the working directory, or the `prefix` of a module."""
    root = Path(rules.store_channels.output[0]).parents[2]
    return Build(STUDY, root, logger.warning if STARTED.is_scheduler else None)


def workspace(wildcards):
    """Where the build runs, for a job that records what it reads."""
    return build().workspace


# The marker


def marker_if_outdated(stamp, key, outputs):
    """The marker, if some of a job's `outputs` exist and its stamp is not current. Else nothing."""
    existing = [path for pattern in (stamp, outputs) for path in build().root.glob(pattern)]
    if MARKER is None or not existing:
        return []
    MARKER.mend_future_dates(existing)
    return str(MARKER.path) if build().why_outdated(stamp, key) else []


def files_of(index):
    """The files of some blocks. A block holds a run of draws at some points of a sweep."""
    if MARKER:
        MARKER.mend_future_dates(index.paths())
    return [str(path.relative_to(build().root)) for path in index.paths()]


# The user's channels


@plain_errors()
def given_channels(wildcards):
    return rule_inputs.channels_to_store(build(), wildcards.key)


@plain_errors()
def if_copy_outdated(wildcards):
    copy = f"results/channels/{wildcards.key}.h5"
    return marker_if_outdated(copy, wildcards.key, copy)


def channels_of(stage, wildcards, plan):
    """A block's copy of the user's channels, if it has one.

    For a block that exists, the copy is `ancient` or left out, so that copying the channels again
    never makes Snakemake solve it again.
    """
    copies = rule_inputs.channel_copies(plan)
    if not (build().root / stage.folder / wildcards.scheme / f"{wildcards.block}.h5").exists():
        return copies
    return [ancient(copy) for copy in copies if not build().why_outdated(copy, Path(copy).stem)]


# Solving and measuring


@plain_errors()
def block_to_solve(wildcards):
    return rule_inputs.block_plan(build(), SOLVING, wildcards.scheme, wildcards.block)


@plain_errors()
def block_to_measure(wildcards):
    return rule_inputs.block_plan(build(), MEASURING, wildcards.scheme, wildcards.block)


@plain_errors()
def stored_designs(wildcards):
    return rule_inputs.stored_designs(build(), wildcards.scheme, wildcards.block)


def channels_to_solve(wildcards):
    return channels_of(SOLVING, wildcards, block_to_solve(wildcards))


def channels_to_measure(wildcards):
    return channels_of(MEASURING, wildcards, block_to_measure(wildcards))


def blocks_with_designs(wildcards):
    return files_of(stored_designs(wildcards))


# Collecting


@plain_errors()
def figure_to_collect(wildcards):
    return rule_inputs.figure_to_collect(build(), wildcards.name)


@plain_errors()
def solved_blocks(wildcards):
    figure_to_collect(wildcards)
    return files_of(build().blocks(SOLVING, wildcards.name))


@plain_errors()
def measured_blocks(wildcards):
    return files_of(build().blocks(MEASURING, wildcards.name))


@plain_errors()
def if_results_outdated(wildcards):
    results = f"results/{wildcards.name}.h5"
    return marker_if_outdated(results, build().results_key(wildcards.name), results)


# Plotting


@functools.cache
@plain_errors()
def figure_job(name):
    return rule_inputs.figure_job(build(), name)


def results_of_figure(wildcards):
    """The results of a figure, or those of its panels."""
    return figure_job(wildcards.name).results


def if_format_outdated(ending):
    """The input function for the marker of a figure's "pdf" and its kin, its "eps" or its "tex"."""

    @plain_errors()
    def marker(wildcards):
        name = wildcards.name
        stamp = rule_inputs.stamp_of(name, ending)
        return marker_if_outdated(stamp, figure_job(name).key, f"figures/{name}.*")

    return marker


# For each figure, the format that Snakemake asked for first. Only that one takes the others as
# inputs, or they would form a cycle.
FIRST_FORMAT = {}


def other_outdated_formats(ending):
    """The input function for the figure's other formats that would else keep old numbers."""

    @plain_errors()
    def formats(wildcards):
        name = wildcards.name
        if MARKER is None or FIRST_FORMAT.setdefault(name, ending) != ending:
            return []
        return rule_inputs.outdated_siblings(build(), name, figure_job(name).key, ending)

    return formats


# The claims, the proofs and the check


@plain_errors()
def claims_job(wildcards):
    return report_inputs.claims_job(build(), wildcards.get("figure"))


@plain_errors()
def readings_job(wildcards):
    return report_inputs.readings_job(build())


@plain_errors()
def methods_job(wildcards):
    return report_inputs.methods_job(build())


@plain_errors()
def proof_job(wildcards):
    return report_inputs.proof_job(build(), wildcards.name, int(wildcards["index"]))


def results_of(job):
    """The input function for the results that one of the jobs above reads."""
    return lambda wildcards: job(wildcards).results


def if_report_outdated(job, name):
    """The input function for the marker of a report, whose files are figures/NAME.*."""

    @plain_errors()
    def marker(wildcards):
        stem = name.format(**wildcards)
        stamp = f"results/stamps/{stem}.report.json"
        return marker_if_outdated(stamp, job(wildcards).key, f"figures/{stem}.*")

    return marker


@plain_errors()
def channels_to_prove(wildcards):
    return report_inputs.channels_of_series(build(), wildcards.name, int(wildcards["index"]))


@plain_errors()
def if_proof_outdated(wildcards):
    proof = f"results/certificates/{wildcards.name}.{wildcards['index']}.json"
    return marker_if_outdated(proof, proof_job(wildcards).key, proof)


@plain_errors()
def proof_files(wildcards):
    return report_inputs.proof_files(build())


@plain_errors()
def certificates_job(wildcards):
    return report_inputs.certificates_job(build())


@plain_errors()
def default_tables(wildcards):
    return report_inputs.default_tables(build())


@plain_errors()
def reference_files(wildcards):
    return report_inputs.reference_files(build())


@plain_errors()
def default_targets(wildcards):
    return report_inputs.default_targets(build())
