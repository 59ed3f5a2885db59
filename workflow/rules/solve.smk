# From a study's config to the results of each channel draw: solve, measure and collect.
#
# The draws are split into blocks, and one job makes each block. For example,
#
#   results/blocks/optimal.5d41402abc4b2a76/0-500.4f2a9c1d07be.0-9.h5
#
# holds draws 0 to 499 of the scheme `optimal`, at the first nine points of a figure. The folder's
# name has a hash of the code and of the user's files, and the file's name has one of the figure's
# points. So any change leads to a new path, and the user's files can be `ancient` inputs: their
# contents decide what reruns, and their dates do not.
#
# common.smk defines `ask`, `marker_if_outdated` and `root`.

from dwpt.pipeline import block_names
from dwpt.pipeline.rule_inputs import collect_job, copy_job, measure_job, solve_job

FOLDER = r"[\w-]+\.[0-9a-f]+"  # the scheme, and the hash of its code and files


rule store_channels:
    """Copy the user's channel file, if there is one, into a form that jobs can read in parts.

    Input:  channels.csv
    Output: results/channels/9b74c9897bac770f.h5, named by a hash of the input
    """
    input:
        file=ancient(local(ask(copy_job, "file"))),
        marker=marker_if_outdated(copy_job),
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
    """Run one scheme on a range of channel draws, at some points of a sweep.

    Input:  my_scheme.py and its listed files, if any; results/channels/9b74c9897bac770f.h5, if any
    Output: results/blocks/optimal.5d41402abc4b2a76/0-500.4f2a9c1d07be.0-9.h5
    """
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
    """Fit the powers, and apply the user's signal model and measures, to a range of draws.

    Only a series that needs this step has it, so the paper's own figures have none. The job reads a
    slow scheme's designs from `solve_block`, and runs a fast built-in scheme itself.

    Input:  measures.py; results/blocks/robust.7d793037a0760186/0-500.4f2a9c1d07be.0-9.h5
    Output: results/measures/robust.e4d909c290d0fb1c/0-500.1c383cd30b7c.0-9.h5
    """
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
    """Join all the blocks of one figure into one file, with a row of draws for each point.

    Input:  results/blocks/optimal.5d41402abc4b2a76/0-500.4f2a9c1d07be.0-9.h5, and the other blocks
    Output: results/fig4.h5
    """
    input:
        solved=ask(collect_job, "solved_files"),
        measured=ask(collect_job, "measured_files"),
        marker=marker_if_outdated(collect_job),
    output:
        results="results/{name}.h5",
    log:
        "logs/collect/{name}.log",
    wildcard_constraints:
        name=THIS_RUN.plot_pattern,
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
