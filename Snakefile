# Builds every figure of the paper:  snakemake figures/fig4.pdf --cores 8
#
# The figures and all their parameters are in config.yaml. Override them with --config KEY=VALUE, or
# add your own with --configfile study.yaml. Each figure passes through these rules:
#
#   solve_block -> measure_block -> collect_results -> plot_figure
#   results/blocks/  results/measures/  results/fig4.h5  figures/fig4.pdf


include: "workflow/rules/common.smk"  # imports the library, and defines the rules' input functions


# This takes the place of `configfile:`, since it also validates the config.
THIS_RUN = start_run(workflow, rules, config, default_config=WORKFLOW_FOLDER / "config.yaml")


include: "workflow/rules/solve.smk"  # store_channels, solve_block, measure_block, collect_results
include: "workflow/rules/plot.smk"  # plot_figure, draw_diagram, export_eps
include: "workflow/rules/verify.smk"  # the paper's claims, the optimality proofs, and `check`


rule all:
    """The default target: figures/fig1.pdf to figures/fig9.pdf, and figures/claims.md."""
    default_target: True
    input:
        ask(default_targets),  # the list depends on which figures the config has


rule claims:
    """A verdict on each statement that the paper makes about its figures."""
    input:
        "figures/claims.md",


rule readings:
    """The same verdicts under other interpretations of the paper's set-up."""
    input:
        "figures/readings.md",


rule methods:
    """A comparison of our solvers with the paper's algorithms."""
    input:
        "figures/methods.md",


report: "workflow/report/workflow.rst"


onstart:
    THIS_RUN.before_jobs()  # locks results/, and says why any earlier work is repeated


onsuccess:
    THIS_RUN.after_jobs()  # lists the figures that were written, and prints any warnings
