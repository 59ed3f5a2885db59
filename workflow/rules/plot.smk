# From results to pictures and tables. common.smk has the functions.


rule plot_figure:
    """A figure's pictures and tables, from its results."""
    input:
        results=results_of_figure,
        siblings=other_outdated_formats("pdf"),
        marker=if_format_outdated("pdf"),
    output:
        pictures=expand("figures/{{name}}.{end}", end=["png", "svg", "pdf"]),
        table=report("figures/{name}.csv", category="Tables", labels={"figure": "{name}"}),
        wide="figures/{name}.wide.csv",
        page=report(
            "results/pages/{name}.html",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        stamp="results/stamps/{name}.json",
    log:
        "logs/plot/{name}.log",
    wildcard_constraints:
        name=PLOTS,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=60,
    params:
        key=lambda wildcards: figure_job(wildcards.name).key,
        results_keys=lambda wildcards: figure_job(wildcards.name).results_keys,
        plans=lambda wildcards: rule_inputs.plans_to_draw(build(), wildcards.name),
        workspace=workspace,
    message:
        "Plotting {wildcards.name}"
    script:
        "../../scripts/plot_figure.py"


use rule plot_figure as draw_diagram with:
    output:
        pictures=expand("figures/{{name}}.{end}", end=["png", "svg", "pdf"]),
        page=report(
            "results/pages/{name}.html",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        stamp="results/stamps/{name}.json",
    wildcard_constraints:
        name=DIAGRAMS,


use rule plot_figure as export_eps with:
    input:
        results=results_of_figure,
        siblings=other_outdated_formats("eps"),
        marker=if_format_outdated("eps"),
    output:
        pictures=["figures/{name}.eps"],
        stamp="results/stamps/{name}.eps.json",
    log:
        "logs/plot/{name}.eps.log",
    wildcard_constraints:
        name=f"{DIAGRAMS}|{PLOTS}",


use rule plot_figure as export_table with:
    input:
        results=results_of_figure,
        siblings=other_outdated_formats("tex"),
        marker=if_format_outdated("tex"),
    output:
        tabular="figures/{name}.tex",
        stamp="results/stamps/{name}.tex.json",
    log:
        "logs/plot/{name}.tex.log",
