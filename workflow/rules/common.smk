# How a rule asks its function in dwpt.pipeline.rule_inputs for its inputs and its params.

import functools

from dwpt.pipeline.build import Build

# The wildcard of a figure. One with series may have any name that is not taken, so that a misspelt
# one gets a suggestion; and it may be a variation, such as readings/variance_2/fig4.
REPORTS = ["claims", *sorted({"readings", "methods", "certificates"} - STUDY.figures.keys())]
DIAGRAMS = (
    "|".join(name for name, each in STUDY.figures.items() if each.kind == "diagram") or "(?!)"
)
PLOTS = rf"(?!(?:{'|'.join([DIAGRAMS, *REPORTS])})\.)(?:(?:readings|gains|methods)/[\w.-]+/)?{NAME}"

# Snakemake's own records can be lost, or describe other files, so each output has a stamp. To have
# one built again, this folder is given as an input that is newer than any file. Each job dates it
# back when it ends. (A file would not do: Snakemake compares those by their content.)
MARKER = Path(".snakemake/dwpt/stale")
MARKER.mkdir(parents=True, exist_ok=True)
if STARTED.is_scheduler:
    os.utime(MARKER, (2**32 - 1,) * 2)


@functools.cache
def build():
    """Its root is the working directory, or a module's `prefix`."""
    root = Path(rules.store_channels.output[0]).parents[2]
    note = lambda text: STARTED.is_scheduler and logger.warning(f"Note: {text}.")
    return Build(STUDY, root, HERE / "scripts", note)


def planned(step):
    """The rule's `Step`, for its params."""

    def function(wildcards):
        with terminal.stopping_on_bad_input():
            return step(build(), **dict(wildcards.items()))

    return function


def needs(step, flag=str):
    """The files that the step needs, for its input."""
    return lambda wildcards: [flag(path) for path in planned(step)(wildcards).needs]


def unless_current(stamp, step):
    """The marker, as an input: it is `ancient`, and so has no effect, while the stamp is current.

    An HDF5 file that is missing is not stale. Snakemake builds it if it is needed.
    """

    def function(wildcards):
        path, marker = build().root / stamp.format(**wildcards), local(str(MARKER))
        is_missing = path.suffix == ".h5" and not path.exists()
        is_current = build().is_current(path, planned(step)(wildcards).key)
        return ancient(marker) if is_current or is_missing else marker

    return function


def copy_of_channels(path):
    """A newer copy outdates no block. But the repair of a damaged one must reach all that follows."""
    file = build().root / path
    return path if file.exists() and not build().is_current(file, file.stem) else ancient(path)


def report_file(name, ending):
    """The file behind a target, unless a figure of the user's has taken its name."""

    def step(build):
        if name not in REPORTS:
            raise InputError(f"your figure {name!r} has the name of this target's files; rename it")
        return f"figures/{name}.{ending}"

    return planned(step)
