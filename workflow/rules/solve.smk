# From a study to its per-draw results: solve, measure, collect. common.smk has the functions.

BLOCK = r"\d+-\d+\.[0-9a-f]+\.[\d+-]+(\.\d+)?"  # its draws, its figure's hash, and its points


rule store_channels:
    """A copy of the user's channels, of which a job can read a piece."""
    input:
        marker=if_copy_outdated,
    output:
        channels="results/channels/{key}.h5",
    log:
        "logs/channels/{key}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=lambda wildcards: 500 + 12 * given_channels(wildcards).megabytes,
        runtime=60,
    params:
        given=given_channels,
    message:
        "Storing channels"
    script:
        "../../scripts/store_channels.py"


rule solve_block:
    """Select, design and score, at some points of one scheme over a run of draws."""
    input:
        channels=channels_to_solve,
    output:
        block="results/blocks/{scheme}/{block}.h5",
    log:
        "logs/solve/{scheme}/{block}.log",
    wildcard_constraints:
        scheme=r"[\w-]+",
        block=BLOCK,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=lambda wildcards: rule_inputs.minutes(SOLVING, block_to_solve(wildcards)),
    params:
        plan=block_to_solve,
        workspace=workspace,
    message:
        "Solving {wildcards.scheme}, block {wildcards.block}"
    script:
        "../../scripts/solve_block.py"


rule measure_block:
    """The user's measures, at some points of one scheme over a run of draws."""
    input:
        solved=blocks_with_designs,
        channels=channels_to_measure,
    output:
        block="results/measures/{scheme}/{block}.h5",
    log:
        "logs/measure/{scheme}/{block}.log",
    wildcard_constraints:
        scheme=r"[\w-]+",
        block=BLOCK,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=lambda wildcards: rule_inputs.minutes(MEASURING, block_to_measure(wildcards)),
    params:
        plan=block_to_measure,
        designs=stored_designs,
        workspace=workspace,
    message:
        "Measuring {wildcards.scheme}, block {wildcards.block}"
    script:
        "../../scripts/measure_block.py"


rule collect_results:
    """A figure's solved and measured draws, joined into one file."""
    input:
        solved=solved_blocks,
        measured=measured_blocks,
        marker=if_results_outdated,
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
        key=lambda wildcards: build().results_key(wildcards.name),
        plan=figure_to_collect,
        solved=lambda wildcards: build().blocks(SOLVING, wildcards.name),
        measured=lambda wildcards: build().blocks(MEASURING, wildcards.name),
        workspace=workspace,
    message:
        "Collecting {output}"
    script:
        "../../scripts/collect_results.py"
