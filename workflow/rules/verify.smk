# Reports on the paper as a whole: its claims, proofs of optimality, and the regression check.
#
# The output `stamp` records a hash of everything that the other outputs were made from.
# common.smk defines `ask` and `marker_if_outdated`.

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
from dwpt.study.config.loading import NAME


rule judge_claims:
    """Give a verdict on each of the paper's claims. A claim that fails is not an error.

    Input:  results/fig3.h5 to results/fig9.h5
    Output: figures/claims.md and figures/claims.csv
    """
    input:
        results=ask(claims_job, "results"),
        marker=marker_if_outdated(claims_job),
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


# Judge only the claims about one figure.
#   Input:  results/fig4.h5
#   Output: figures/fig4.claims.md and figures/fig4.claims.csv
use rule judge_claims as judge_figure with:
    input:
        results=ask(claims_job, "results"),
        marker=marker_if_outdated(claims_job),
    output:
        text="figures/{figure}.claims.md",
        table="figures/{figure}.claims.csv",
        stamp="results/stamps/{figure}.claims.report.json",
    log:
        "logs/reports/{figure}.claims.log",
    wildcard_constraints:
        figure="|".join(dict.fromkeys(claim.figure for claim in CLAIMS)),


rule judge_readings:
    """Judge the claims under each interpretation of the set-up, and as all links grow stronger.

    Input:  results/readings/variance_2/fig4.h5, and the like
    Output: figures/readings.md, .csv and .pdf; figures/readings.margins.pdf
    """
    input:
        results=ask(readings_job, "results"),
        marker=marker_if_outdated(readings_job),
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
    """Compare our solvers with the paper's algorithms, draw by draw.

    Input:  results/methods/fast/fig4.h5, results/methods/paper/fig4.h5, and the like
    Output: figures/methods.md and figures/methods.csv
    """
    input:
        results=ask(methods_job, "results"),
        marker=marker_if_outdated(methods_job),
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
    """Prove that the designs of one series are optimal, except where an earlier series has them.

    Input:  results/fig4.h5, and the results of the other default figures
    Output: results/certificates/fig4.0.json, with the counts for the first series of Fig. 4
    """
    input:
        results=ask(proof_job, "results"),
        channels=ask(channels_of_series),
        marker=marker_if_outdated(proof_job),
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
        all_series=lambda wildcards: THIS_RUN.answer(certifiable_series),
    message:
        "Proving series {wildcards.index} of {wildcards.name}"
    script:
        "../../scripts/prove_series.py"


rule sum_proofs:
    """Summarise what was proved in each figure.

    Input:  results/certificates/fig4.0.json, and the like
    Output: figures/certificates.md and figures/certificates.csv
    """
    input:
        proofs=ask(proof_files),
        marker=marker_if_outdated(certificates_job),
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
    """Fail if a proof contradicts a result. The table is written either way.

    Input:  figures/certificates.csv
    Output: none
    """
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
    """Fail if the default build's tables differ from those in figures/reference/.

    Input:  figures/fig4.csv, and the tables of the other default figures
    Output: none
    """
    input:
        tables=ask(default_tables),
    log:
        "logs/check.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        reference=WORKFLOW_FOLDER / "figures/reference",
    message:
        "Comparing with the reference tables"
    script:
        "../../scripts/check.py"


rule accept:
    """Make the default build the new reference.

    Input:  figures/fig4.csv and figures/fig4.png, and those of the other default figures
    Output: none that Snakemake tracks; it replaces figures/reference/fig4.csv, and the like
    """
    input:
        files=ask(reference_files),
    log:
        "logs/accept.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        reference=WORKFLOW_FOLDER / "figures/reference",
    message:
        "Storing the new reference"
    script:
        "../../scripts/accept.py"
