rule write_plan:
    """What a job is to do, as JSON."""
    input:
        unpack(plan_inputs),
    output:
        "results/{plan}.json",
    log:
        "logs/plans/{plan}.log",
    wildcard_constraints:
        plan=r"(.+/)?plans/[^/]+|blocks/[^/]+/plan",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        text=plan_text,
    message:
        "Writing {output}"
    shell:
        "printf %s {params.text:q} > {output:q} 2> {log:q}"


rule store_channels:
    """A copy of the user's channels, which jobs can read a piece of."""
    input:
        unpack(channel_inputs),
    output:
        "results/channels/{key}.h5",
    log:
        "logs/channels/{key}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=lambda _, input: 500 + 12 * int(input.size_mb),
        runtime=60,
    message:
        "Storing channels"
    shell:
        job("store {input.plan:q}")


rule solve_block:
    """Some series over a block of draws. The path holds hashes of all that decides the numbers."""
    input:
        unpack(block_inputs),
    output:
        "results/blocks/{tasks}/{start}-{stop}.h5",
    log:
        "logs/solve/{tasks}/{start}-{stop}.log",
    wildcard_constraints:
        tasks=r"[\w+-]+",
        start=r"\d+",
        stop=r"\d+",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=block_minutes,
    message:
        "Solving {wildcards.tasks}, draws {wildcards.start}-{wildcards.stop}"
    shell:
        job("solve {input.plan:q} {input.channels:q}")


rule collect_results:
    """A figure's blocks, joined into one file. There can be too many for a command line."""
    input:
        unpack(results_inputs),
    output:
        "results/{name}.h5",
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
        key=data_key,
    message:
        "Collecting {output}"
    shell:
        job("collect {input.data:q} @/dev/stdin < <(printf '%s\\n' {input.blocks:q})")
