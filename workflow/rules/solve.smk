from dwpt.pipeline.blocks import draws_in


rule store_channels:
    """A copy of the user's channels, which jobs can read a piece of."""
    input:
        marker=unless_current("results/channels/{key}.h5", rule_inputs.store_channels),
    output:
        channels="results/channels/{key}.h5",
    log:
        "logs/channels/{key}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=lambda wildcards: 500
        + 12 * planned(rule_inputs.store_channels)(wildcards).plan.megabytes,
        runtime=60,
    params:
        step=planned(rule_inputs.store_channels),
    message:
        "Storing channels"
    script:
        "../../scripts/store_channels.py"


rule solve_block:
    """Some series over a block of draws. The folder's name holds the key of each."""
    input:
        channels=needs(rule_inputs.solve_block, copy_of_channels),
    output:
        block="results/blocks/{folder}/{draws}.h5",
    log:
        "logs/solve/{folder}/{draws}.log",
    wildcard_constraints:
        folder=r"[\w+-]+",
        draws=r"\d+-\d+(\.\d+)?",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=lambda w: rule_inputs.minutes(
            planned(rule_inputs.solve_block)(w), draws_in(w.draws)
        ),
    params:
        step=planned(rule_inputs.solve_block),
    message:
        "Solving {wildcards.folder}, draws {wildcards.draws}"
    script:
        "../../scripts/solve_block.py"


rule collect_results:
    """A figure's blocks, joined into one file."""
    input:
        blocks=needs(rule_inputs.collect_results),
        marker=unless_current("results/{name}.h5", rule_inputs.collect_results),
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
        step=planned(rule_inputs.collect_results),
    message:
        "Collecting {output}"
    script:
        "../../scripts/collect_results.py"
