# Every figure of the paper, from config.yaml:  snakemake figures/fig4.pdf --cores 8

import sys
from pathlib import Path

# In a checkout, the library beside this file is the one that runs.
if (library := Path(workflow.basedir) / "src").is_dir():
    sys.path.insert(0, str(library))

from dwpt.pipeline import Pipeline

# Loads config.yaml, lays --configfile and --config over it, and validates the result.
pipeline = Pipeline(workflow, logger.warning)

# Snakemake clears PYTHONPATH for conda, so each job gets it back here.
shell.prefix('set -euo pipefail; export PYTHONPATH="$DWPT_PATH"; ')


report: "workflow/report/workflow.rst"


onstart:
    pipeline.lock()


include: "workflow/rules/results.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/trust.smk"


rule all:
    default_target: True
    input:
        pipeline.bare_build,


rule claims:
    input:
        "figures/claims.md",
