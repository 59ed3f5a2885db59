rule plot_figure:
    """A figure's pictures and tables, from its results."""
    input:
        unpack(figure_inputs("{name}")),
    output:
        expand("figures/{{name}}.{end}", end=["png", "svg", "pdf", "wide.csv"]),
        table=report("figures/{name}.csv", category="Tables", labels={"figure": "{name}"}),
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
        key=figure_key,
    message:
        "Plotting {wildcards.name}"
    shell:
        job("plot {input.plan:q} {input.results:q} --stamp {output.stamp:q} {params.key}")


use rule plot_figure as draw_diagram with:
    output:
        expand("figures/{{name}}.{end}", end=["png", "svg", "pdf"]),
        page=report(
            "results/pages/{name}.html",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        stamp="results/stamps/{name}.json",
    wildcard_constraints:
        name=DIAGRAMS or "(?!)",


use rule plot_figure as export_eps with:
    input:
        unpack(figure_inputs("{name}.eps")),
    output:
        "figures/{name}.eps",
        stamp="results/stamps/{name}.eps.json",
    log:
        "logs/plot/{name}.eps.log",
    wildcard_constraints:
        name=f"{DIAGRAMS or '(?!)'}|{PLOTS}",
