# The paper as a whole: its claims, our proofs, and the check. common.smk has the functions.

from dwpt.claims.paper import CLAIMS


rule judge_claims:
    """A verdict on each of the paper's claims. A claim that fails is no error."""
    input:
        results=results_of(claims_job),
        marker=if_report_outdated(claims_job, "claims"),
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
        key=lambda wildcards: claims_job(wildcards).key,
        results_keys=lambda wildcards: claims_job(wildcards).results_keys,
        workspace=workspace,
    message:
        "Judging the claims"
    script:
        "../../scripts/judge_claims.py"


use rule judge_claims as judge_figure with:
    input:
        results=results_of(claims_job),
        marker=if_report_outdated(claims_job, "{figure}.claims"),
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
        results=results_of(readings_job),
        marker=if_report_outdated(readings_job, "readings"),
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
        key=lambda wildcards: readings_job(wildcards).key,
        results_keys=lambda wildcards: readings_job(wildcards).results_keys,
        reasons=lambda wildcards: report_inputs.reading_reasons(build()),
        style=lambda wildcards: report_inputs.report_style(build()),
        workspace=workspace,
    message:
        "Judging the readings"
    script:
        "../../scripts/judge_readings.py"


rule compare_methods:
    """Our solvers against the paper's algorithms, draw by draw."""
    input:
        results=results_of(methods_job),
        marker=if_report_outdated(methods_job, "methods"),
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
        key=lambda wildcards: methods_job(wildcards).key,
        results_keys=lambda wildcards: methods_job(wildcards).results_keys,
        workspace=workspace,
    message:
        "Comparing the methods"
    script:
        "../../scripts/compare_methods.py"


rule prove_series:
    """Prove the problems that one series is the first to have. Its stamp holds the counts."""
    input:
        results=results_of(proof_job),
        channels=channels_to_prove,
        marker=if_proof_outdated,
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
        key=lambda wildcards: proof_job(wildcards).key,
        results_keys=lambda wildcards: proof_job(wildcards).results_keys,
        all_series=lambda wildcards: report_inputs.certifiable_series(build()),
        workspace=workspace,
    message:
        "Proving series {wildcards.index} of {wildcards.name}"
    script:
        "../../scripts/prove_series.py"


rule sum_proofs:
    """What was proved, in each figure."""
    input:
        proofs=proof_files,
        marker=if_report_outdated(certificates_job, "certificates"),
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
        key=lambda wildcards: certificates_job(wildcards).key,
        workspace=workspace,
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
        tables=default_tables,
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
        files=reference_files,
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
