# Every figure of the paper, from config.yaml:  snakemake figures/fig4.pdf --cores 8

import os
import shlex
import sys
from pathlib import Path

# In a checkout, the library beside this file is the one that runs, here and in every job.
HERE = Path(workflow.snakefile).resolve().parent
sys.path[:] = [each for each in sys.path if Path(each).resolve() != HERE]  # it may hold a study
if (HERE / "src/dwpt").is_dir():
    sys.path.insert(0, str(HERE / "src"))
    others = filter(None, [os.environ.get("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join([str(HERE / "src"), *others]))

from dwpt.pipeline.job import collect_garbage_seldom

collect_garbage_seldom()

from dwpt.cache.locks import locked
from dwpt.errors import InputError
from dwpt.pipeline import rule_inputs, terminal
from dwpt.pipeline.invocation import invocation
from dwpt.study.config.loading import NAME, load_study

with terminal.stopping_on_bad_input():
    STARTED = invocation(workflow, HERE / "Snakefile", config)
    source = "the module's config" if STARTED.is_module else "--config"
    STUDY = load_study(HERE / "config.yaml", STARTED.files, STARTED.config, source)

PROGRESS = terminal.Progress(logger, STARTED.is_dry)
sys.executable = shlex.quote(sys.executable)  # `script:` does not, and its path may hold a space


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/plot.smk"
include: "workflow/rules/verify.smk"


onstart:
    global LOCK, BEFORE
    with terminal.stopping_on_bad_input():
        try:
            LOCK = locked(Path("results/lock"), wait=False)  # it ends with this process
        except BlockingIOError:
            raise InputError(f"another build is running in {Path.cwd()}") from None
    BEFORE = terminal.times(Path("figures"))
    PROGRESS.is_running = not STARTED.is_module


onsuccess:
    if written := terminal.summary(Path("figures"), BEFORE):
        logger.warning(written)


rule all:
    default_target: True
    input:
        needs(rule_inputs.everything),


rule claims:
    input:
        "figures/claims.md",


rule readings:
    input:
        report_file("readings", "md"),


rule methods:
    input:
        report_file("methods", "md"),
