# From a study to its per-draw results: solve, measure, collect.
#
# A block holds a run of draws at some points of a sweep. The name of its folder holds a hash of the
# user's code and files, so those inputs are `ancient`: their content decides, and not their dates.

from dwpt.pipeline import block_names
from dwpt.pipeline.rule_inputs import collect_job, copy_job, measure_job, solve_job

FOLDER = r"[\w-]+\.[0-9a-f]+"  # the scheme, and the hash of its code and files


rule store_channels:
    """A copy of the user's channels, of which a job can read a piece."""
    input:
        file=ancient(local(ask(copy_job, "file"))),
        marker=ask(copy_job, "marker"),
    output:
        channels="results/channels/{key}.h5",
    log:
        "logs/channels/{key}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=ask(copy_job, "megabytes"),
        runtime=60,
    params:
        given=ask(copy_job, "given"),
    message:
        "Storing channels"
    script:
        "../../scripts/store_channels.py"


rule solve_block:
    """Select, design and score, at some points of one scheme over a run of draws."""
    input:
        users_files=ancient(local(ask(solve_job, "users_files"))),
        channels=ask(solve_job, "channels"),
    output:
        block="results/blocks/{folder}/{block}.h5",
    log:
        "logs/solve/{folder}/{block}.log",
    wildcard_constraints:
        folder=FOLDER,
        block=block_names.PATTERN,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=ask(solve_job, "minutes"),
    params:
        plan=ask(solve_job, "plan"),
        root=root,
    message:
        "Solving {wildcards.folder}, block {wildcards.block}"
    script:
        "../../scripts/solve_block.py"


rule measure_block:
    """The user's measures, at some points of one scheme over a run of draws."""
    input:
        users_files=ancient(local(ask(measure_job, "users_files"))),
        channels=ask(measure_job, "channels"),
        solved=ask(measure_job, "solved"),
    output:
        block="results/measures/{folder}/{block}.h5",
    log:
        "logs/measure/{folder}/{block}.log",
    wildcard_constraints:
        folder=FOLDER,
        block=block_names.PATTERN,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=ask(measure_job, "minutes"),
    params:
        plan=ask(measure_job, "plan"),
        designs=ask(measure_job, "designs"),
        root=root,
    message:
        "Measuring {wildcards.folder}, block {wildcards.block}"
    script:
        "../../scripts/measure_block.py"


rule collect_results:
    """A figure's solved and measured draws, joined into one file."""
    input:
        solved=ask(collect_job, "solved_files"),
        measured=ask(collect_job, "measured_files"),
        marker=ask(collect_job, "marker"),
    output:
        results="results/{name}.h5",
    log:
        "logs/collect/{name}.log",
    wildcard_constraints:
        name=PLOTS,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=60,
    params:
        key=ask(collect_job, "key"),
        plan=ask(collect_job, "plan"),
        solved=ask(collect_job, "solved"),
        measured=ask(collect_job, "measured"),
        root=root,
    message:
        "Collecting {output}"
    script:
        "../../scripts/collect_results.py"
