# From a figure's results to its pictures and tables.
#
# The output `stamp` records a hash of everything that the other outputs were made from.
# common.smk defines `ask`, `marker_if_outdated` and `root`.

from dwpt.pipeline.rule_inputs import eps_job, figure_job


rule plot_figure:
    """Draw a figure from its results, and write its tables.

    Input:  results/fig4.h5
    Output: figures/fig4.pdf, .png, .svg, .csv, .wide.csv, .tex and .numbers.tex
    """
    input:
        results=ask(figure_job, "results"),
        users_files=ancient(local(ask(figure_job, "users_files"))),
        marker=marker_if_outdated(figure_job),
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
        name=THIS_RUN.plot_pattern,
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


# Draw a diagram, which needs no simulation.
#   Input:  none
#   Output: figures/fig1.pdf, .png and .svg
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
        name=THIS_RUN.diagram_pattern,


# Draw a figure as EPS. This runs after `plot_figure`, since that rule deletes an outdated EPS.
#   Input:  results/fig4.h5 and results/stamps/fig4.json
#   Output: figures/fig4.eps
use rule plot_figure as export_eps with:
    input:
        results=ask(figure_job, "results"),
        plotted="results/stamps/{name}.json",
        marker=marker_if_outdated(eps_job),
    output:
        pictures=["figures/{name}.eps"],
        stamp="results/stamps/{name}.eps.json",
    log:
        "logs/plot/{name}.eps.log",
    wildcard_constraints:
        name=f"{THIS_RUN.diagram_pattern}|{THIS_RUN.plot_pattern}",
