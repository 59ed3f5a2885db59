rule judge_claims:
    """A verdict on each of the paper's claims. A claim that fails is no error."""
    input:
        results=pipeline.claim_results,
        plan=pipeline.claims_plan,
    output:
        text="figures/claims.md",
        table=report("figures/claims.csv", category="Tables", labels={"figure": "claims"}),
        page=report("results/pages/claims.html", category="Claims", labels={"page": "verdicts"}),
    log:
        "logs/claims/all.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=60,
    message:
        "Judging the paper's claims"
    shell:
        '"$DWPT_PYTHON" "$DWPT_ROOT/scripts/judge.py" --results {input.results}'
        " --outputs {output} 2> {log}"
        " && cp {input.plan} {input.plan}.built"


use rule judge_claims as judge_figure with:
    output:
        text="figures/{name}.claims.md",
        table="figures/{name}.claims.csv",
    log:
        "logs/claims/{name}.log",
    wildcard_constraints:
        name=pipeline.claim_names,


rule check:
    """Compare the default build's tables with figures/reference/."""
    input:
        tables=expand("figures/{name}.csv", name=pipeline.tabulated),
    log:
        "logs/check.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Comparing with the reference tables"
    shell:
        '"$DWPT_PYTHON" "$DWPT_ROOT/scripts/check.py" --tables {input.tables}'
        ' --reference "$DWPT_ROOT/figures/reference" 2> {log}'


rule accept:
    """Make the default build the new reference."""
    input:
        built=pipeline.references,
    log:
        "logs/accept.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Storing the new reference"
    shell:
        'mkdir -p "$DWPT_ROOT/figures/reference"'
        ' && cp {input.built} "$DWPT_ROOT/figures/reference" 2> {log}'
