rule plot_figure:
    """A figure's tables and pictures, from its results."""
    input:
        results="results/{name}.h5",
        plan=pipeline.look_plan,
    output:
        table=report("figures/{name}.csv", category="Tables", labels={"figure": "{name}"}),
        wide="figures/{name}.wide.csv",
        page=report(
            "results/pages/{name}.html",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        png="figures/{name}.png",
        svg="figures/{name}.svg",
        pdf="figures/{name}.pdf",
    log:
        "logs/plot/{name}.log",
    wildcard_constraints:
        name=pipeline.plot_names,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=60,
    params:
        key=pipeline.look_key,
    message:
        "Plotting {output.pdf}"
    shell:
        '"$DWPT_PYTHON" "$DWPT_ROOT/scripts/plot.py" --results {input.results} --plan {input.plan}'
        " --key {params.key} --outputs {output} 2> {log}"
        " && cp {input.plan} {input.plan}.built"


rule draw_diagram:
    """A drawing, from the config alone."""
    input:
        plan=pipeline.diagram_plan,
    output:
        page=report(
            "results/pages/{name}.html",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        png="figures/{name}.png",
        svg="figures/{name}.svg",
        pdf="figures/{name}.pdf",
    log:
        "logs/plot/{name}.log",
    wildcard_constraints:
        name=pipeline.diagram_names,
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Drawing {output.pdf}"
    shell:
        '"$DWPT_PYTHON" "$DWPT_ROOT/scripts/draw.py" --plan {input.plan} --outputs {output} 2> {log}'
        " && cp {input.plan} {input.plan}.built"
