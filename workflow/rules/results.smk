rule solve_block:
    """One series over one block of draws. The path holds a hash of all that decides its numbers."""
    input:
        task=ancient("results/blocks/{task}/task.json"),
    output:
        block="results/blocks/{task}/{start}-{stop}.h5",
    log:
        "logs/solve/{task}/{start}-{stop}.log",
    wildcard_constraints:
        task=r"[\w-]+",
        start=r"\d+",
        stop=r"\d+",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=pipeline.minutes,
    message:
        "Solving {wildcards.task}, draws {wildcards.start}-{wildcards.stop}"
    shell:
        '"$DWPT_PYTHON" "$DWPT_ROOT/scripts/solve.py" --task {input.task}'
        " --start {wildcards.start} --stop {wildcards.stop} --output {output.block} > {log} 2>&1"


rule collect_results:
    """A figure's blocks, joined into one file."""
    input:
        plan=pipeline.data_plan,
        blocks=pipeline.blocks,
    output:
        results="results/{name}.h5",
    log:
        "logs/collect/{name}.log",
    wildcard_constraints:
        name=pipeline.plot_names,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=60,
    params:
        key=pipeline.data_key,
    message:
        "Collecting {output.results}"
    shell:
        '"$DWPT_PYTHON" "$DWPT_ROOT/scripts/collect.py" --plan {input.plan} --key {params.key}'
        " --output {output.results} 2> {log}"
        " && cp {input.plan} {input.plan}.built"
