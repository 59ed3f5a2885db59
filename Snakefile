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

from dwpt.pipeline.job import PRIVATE, collect_garbage_seldom

collect_garbage_seldom()

from dwpt.cache.hashes import remember_in
from dwpt.pipeline import terminal
from dwpt.pipeline.invocation import invocation, lock_build
from dwpt.pipeline.report_inputs import default_targets
from dwpt.study.config.loading import NAME, RESERVED_NAMES, load_study

remember_in(PRIVATE / "hashes")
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
        LOCK = lock_build(Path("results/lock"))  # it ends with this process
        build().start()
    BEFORE = terminal.modification_times(Path("figures"))
    PROGRESS.is_running = not STARTED.is_module


onsuccess:
    if written := terminal.summary(Path("figures"), BEFORE):
        logger.warning(written)
    build().say_all_notes()


rule all:
    default_target: True
    input:
        ask(default_targets),


rule claims:
    input:
        "figures/claims.md",


rule readings:
    input:
        "figures/readings.md",


rule methods:
    input:
        "figures/methods.md",
