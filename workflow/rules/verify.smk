from dwpt.claims.paper import CLAIMS


rule judge_claims:
    """A verdict on each of the paper's claims. A claim that fails is no error."""
    input:
        results=needs(rule_inputs.judge_claims),
        marker=unless_current("results/stamps/claims.report.json", rule_inputs.judge_claims),
    output:
        text="figures/claims.md",
        table=report("figures/claims.csv", category="Tables", labels={"figure": "claims"}),
        page=report("results/pages/claims.html", category="Claims", labels={"page": "verdicts"}),
        stamp="results/stamps/claims.report.json",
    log:
        "logs/reports/claims.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        step=planned(rule_inputs.judge_claims),
    message:
        "Judging the claims"
    script:
        "../../scripts/judge_claims.py"


use rule judge_claims as judge_figure with:
    input:
        results=needs(rule_inputs.judge_claims),
        marker=unless_current(
            "results/stamps/{figure}.claims.report.json", rule_inputs.judge_claims
        ),
    output:
        text="figures/{figure}.claims.md",
        table="figures/{figure}.claims.csv",
        stamp="results/stamps/{figure}.claims.report.json",
    log:
        "logs/reports/{figure}.claims.log",
    wildcard_constraints:
        figure="|".join(dict.fromkeys(claim.figure for claim in CLAIMS)),


rule judge_readings:
    """The verdicts under each reading of the set-up, and as all links grow stronger."""
    input:
        results=needs(rule_inputs.judge_readings),
        marker=unless_current("results/stamps/readings.report.json", rule_inputs.judge_readings),
    output:
        text="figures/readings.md",
        table="figures/readings.csv",
        page=report("results/pages/readings.html", category="Claims", labels={"page": "readings"}),
        grid=expand("figures/readings.{end}", end=["png", "svg", "pdf"]),
        margins=expand("figures/readings.margins.{end}", end=["png", "svg", "pdf"]),
        margins_table="figures/readings.margins.csv",
        stamp="results/stamps/readings.report.json",
    log:
        "logs/reports/readings.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        step=planned(rule_inputs.judge_readings),
    message:
        "Judging the readings"
    script:
        "../../scripts/judge_readings.py"


rule compare_methods:
    """Our solvers against the paper's algorithms, draw by draw."""
    input:
        results=needs(rule_inputs.compare_methods),
        marker=unless_current("results/stamps/methods.report.json", rule_inputs.compare_methods),
    output:
        text="figures/methods.md",
        table="figures/methods.csv",
        stamp="results/stamps/methods.report.json",
    log:
        "logs/reports/methods.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        step=planned(rule_inputs.compare_methods),
    message:
        "Comparing the methods"
    script:
        "../../scripts/compare_methods.py"


rule prove_series:
    """Prove the problems that one series is the first to have. Its stamp holds the counts."""
    input:
        results=needs(rule_inputs.prove_series),
        marker=unless_current("results/certificates/{name}.{index}.json", rule_inputs.prove_series),
    output:
        stamp="results/certificates/{name}.{index}.json",
    log:
        "logs/reports/{name}.{index}.certificates.log",
    wildcard_constraints:
        name=NAME,
        index=r"\d+",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        step=planned(rule_inputs.prove_series),
    message:
        "Proving series {wildcards.index} of {wildcards.name}"
    script:
        "../../scripts/prove_series.py"


rule sum_proofs:
    """What was proved, in each figure."""
    input:
        proofs=needs(rule_inputs.sum_proofs),
        marker=unless_current("results/stamps/certificates.report.json", rule_inputs.sum_proofs),
    output:
        text="figures/certificates.md",
        table="figures/certificates.csv",
        stamp="results/stamps/certificates.report.json",
    log:
        "logs/reports/certificates.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=60,
    params:
        step=planned(rule_inputs.sum_proofs),
    message:
        "Summing up the proofs"
    script:
        "../../scripts/sum_proofs.py"


# A figure of the user's may have one of those names.
ruleorder: plot_figure > draw_diagram > judge_readings > compare_methods > sum_proofs


rule certify:
    """Fail if a proof contradicts a result. The table is written either way."""
    input:
        table=report_file("certificates", "csv"),
    log:
        "logs/certify.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    message:
        "Looking for contradictions"
    script:
        "../../scripts/certify.py"


rule check:
    """Compare the default build's tables with figures/reference/."""
    input:
        tables=needs(rule_inputs.check),
    log:
        "logs/check.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        reference=HERE / "figures/reference",
    message:
        "Comparing with the reference tables"
    script:
        "../../scripts/check.py"


rule accept:
    """Make the default build the new reference."""
    input:
        files=needs(rule_inputs.accept),
    log:
        "logs/accept.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        reference=HERE / "figures/reference",
    message:
        "Storing the new reference"
    script:
        "../../scripts/accept.py"
