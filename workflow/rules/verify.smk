# The paper as a whole: its claims, our proofs, and the check.

from dwpt.claims.paper import CLAIMS
from dwpt.pipeline.report_inputs import (
    certifiable_series,
    certificates_job,
    channels_of_series,
    claims_job,
    default_tables,
    methods_job,
    proof_files,
    proof_job,
    reading_reasons,
    readings_job,
    reference_files,
    report_style,
)


rule judge_claims:
    """A verdict on each of the paper's claims. A claim that fails is no error."""
    input:
        results=ask(claims_job, "results"),
        marker=ask(claims_job, "marker"),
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
        key=ask(claims_job, "key"),
        results_keys=ask(claims_job, "results_keys"),
    message:
        "Judging the claims"
    script:
        "../../scripts/judge_claims.py"


use rule judge_claims as judge_figure with:
    input:
        results=ask(claims_job, "results"),
        marker=ask(claims_job, "marker"),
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
        results=ask(readings_job, "results"),
        marker=ask(readings_job, "marker"),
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
        key=ask(readings_job, "key"),
        results_keys=ask(readings_job, "results_keys"),
        reasons=ask(reading_reasons),
        style=ask(report_style),
    message:
        "Judging the readings"
    script:
        "../../scripts/judge_readings.py"


rule compare_methods:
    """Our solvers against the paper's algorithms, draw by draw."""
    input:
        results=ask(methods_job, "results"),
        marker=ask(methods_job, "marker"),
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
        key=ask(methods_job, "key"),
        results_keys=ask(methods_job, "results_keys"),
    message:
        "Comparing the methods"
    script:
        "../../scripts/compare_methods.py"


rule prove_series:
    """Prove the problems that one series is the first to have. Its stamp holds the counts."""
    input:
        results=ask(proof_job, "results"),
        channels=ask(channels_of_series),
        marker=ask(proof_job, "marker"),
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
        key=ask(proof_job, "key"),
        results_keys=ask(proof_job, "results_keys"),
        all_series=lambda wildcards: answer(certifiable_series),
    message:
        "Proving series {wildcards.index} of {wildcards.name}"
    script:
        "../../scripts/prove_series.py"


rule sum_proofs:
    """What was proved, in each figure."""
    input:
        proofs=ask(proof_files),
        marker=ask(certificates_job, "marker"),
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
        key=ask(certificates_job, "key"),
    message:
        "Summing up the proofs"
    script:
        "../../scripts/sum_proofs.py"


rule certify:
    """Fail if a proof contradicts a result. The table is written either way."""
    input:
        table="figures/certificates.csv",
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
        tables=ask(default_tables),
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
        files=ask(reference_files),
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
