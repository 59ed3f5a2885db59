# Every figure of the paper, from config.yaml:  snakemake figures/fig4.pdf --cores 8

import atexit
import gc
import sys
from pathlib import Path

# As in scripts/job.py: collecting garbage would take a tenth of a short build.
gc.set_threshold(100_000)
atexit.register(gc.freeze)

# In a checkout, the library beside this file is the one that runs.
HERE = Path(workflow.snakefile).resolve().parent
if (HERE / "src/dwpt").is_dir():
    sys.path.insert(0, str(HERE / "src"))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/trust.smk"


onstart:
    begin()


onsuccess:
    finish()


rule all:
    default_target: True
    input:
        bare_build,


rule claims:
    input:
        "figures/claims.md",


rule readings:
    input:
        report_target("readings"),


rule methods:
    input:
        report_target("methods"),
