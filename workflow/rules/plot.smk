# From results to pictures and tables.

from dwpt.pipeline.rule_inputs import eps_job, figure_job


rule plot_figure:
    """A figure's pictures, tables and numbers, from its results."""
    input:
        results=ask(figure_job, "results"),
        users_files=ancient(local(ask(figure_job, "users_files"))),
        marker=ask(figure_job, "marker"),
    output:
        pictures=expand("figures/{{name}}.{end}", end=["png", "svg", "pdf"]),
        table=report("figures/{name}.csv", category="Tables", labels={"figure": "{name}"}),
        wide="figures/{name}.wide.csv",
        tabular="figures/{name}.tex",
        numbers="figures/{name}.numbers.tex",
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
        key=ask(figure_job, "key"),
        results_keys=ask(figure_job, "results_keys"),
        plans=ask(figure_job, "plans"),
        root=root,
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


# It follows the rule above, which removes an EPS that it outdates.
use rule plot_figure as export_eps with:
    input:
        results=ask(figure_job, "results"),
        plotted="results/stamps/{name}.json",
        marker=ask(eps_job, "marker"),
    output:
        pictures=["figures/{name}.eps"],
        stamp="results/stamps/{name}.eps.json",
    log:
        "logs/plot/{name}.eps.log",
    wildcard_constraints:
        name=f"{DIAGRAMS}|{PLOTS}",
