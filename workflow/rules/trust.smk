rule judge_claims:
    """A verdict on each of the paper's claims. A claim that fails is no error."""
    input:
        unpack(report_inputs("claims")),
    output:
        "figures/claims.md",
        report("figures/claims.csv", category="Tables", labels={"figure": "claims"}),
        report("results/pages/claims.html", category="Claims", labels={"page": "verdicts"}),
        stamp="results/stamps/claims.report.json",
    log:
        "logs/reports/claims.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        key=report_key("claims"),
    message:
        "Writing {output[0]}"
    shell:
        job("report {input.plan:q} {input.results:q} --stamp {output.stamp:q} {params.key}")


use rule judge_claims as judge_figure with:
    input:
        unpack(report_inputs("{name}.claims")),
    output:
        "figures/{name}.claims.md",
        "figures/{name}.claims.csv",
        stamp="results/stamps/{name}.claims.report.json",
    log:
        "logs/reports/{name}.claims.log",
    wildcard_constraints:
        name=JUDGED,
    params:
        key=report_key("{name}.claims"),


use rule judge_claims as judge_readings with:
    input:
        unpack(report_inputs("readings")),
    output:
        expand("figures/readings.{end}", end=["md", "csv", "png", "svg", "pdf"]),
        expand("figures/readings.margins.{end}", end=["csv", "png", "svg", "pdf"]),
        report("results/pages/readings.html", category="Claims", labels={"page": "readings"}),
        stamp="results/stamps/readings.report.json",
    log:
        "logs/reports/readings.log",
    params:
        key=report_key("readings"),


use rule judge_claims as compare_methods with:
    input:
        unpack(report_inputs("methods")),
    output:
        expand("figures/methods.{end}", end=["md", "csv"]),
        stamp="results/stamps/methods.report.json",
    log:
        "logs/reports/methods.log",
    params:
        key=report_key("methods"),


use rule judge_claims as certify_series with:
    input:
        unpack(report_inputs("{series}.certificates")),
    output:
        "results/certificates/{series}.json",
        stamp="results/stamps/{series}.certificates.report.json",
    log:
        "logs/reports/{series}.certificates.log",
    wildcard_constraints:
        series=rf"{NAME}\.\d+",
    params:
        key=report_key("{series}.certificates"),


use rule judge_claims as sum_certificates with:
    input:
        unpack(report_inputs("certificates")),
    output:
        expand("figures/certificates.{end}", end=["md", "csv"]),
        stamp="results/stamps/certificates.report.json",
    log:
        "logs/reports/certificates.log",
    params:
        key=report_key("certificates"),


# A figure of the user's may have one of those names.
ruleorder: plot_figure > draw_diagram > judge_readings > compare_methods > sum_certificates


rule check:
    """Compare the default build's tables with figures/reference/."""
    input:
        tables=default_tables,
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
        job('check "$DWPT_ROOT/figures/reference" {input.tables:q}')


rule certify:
    """Fail if a certificate contradicts a result. The table is written either way."""
    input:
        report_target("certificates", "csv"),
    log:
        "logs/certify.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Looking for contradictions"
    shell:
        job("certify {input:q}")


rule accept:
    """Make the default build the new reference."""
    input:
        built=references,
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
