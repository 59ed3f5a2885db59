# Imports the library, and defines the input functions that all the rules share.
# Those functions use THIS_RUN, which the Snakefile creates right after it includes this file.

import os
import sys
from pathlib import Path

WORKFLOW_FOLDER = Path(workflow.snakefile).resolve().parents[2]  # the folder of the Snakefile

# That folder may also hold a user's scripts, which must not replace modules of the same name.
sys.path[:] = [each for each in sys.path if Path(each).resolve() != WORKFLOW_FOLDER]
# In a checkout, use the library in src/ rather than an installed one, here and in every job.
if (WORKFLOW_FOLDER / "src/dwpt").is_dir():
    sys.path.insert(0, str(WORKFLOW_FOLDER / "src"))
    python_path = filter(None, [sys.path[0], os.environ.get("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(python_path))

from dwpt.pipeline.job import collect_garbage_seldom

collect_garbage_seldom()  # this speeds up the imports below

from dwpt.pipeline.report_inputs import default_targets
from dwpt.pipeline.workflow_run import start_run


def ask(function, attribute=None):
    """An input function, for a rule's input, param or resource.

    For example, `ask(figure_job, "results")` gives `figure_job(build, name="fig4").results` if the
    rule's wildcard `name` is fig4. Here `build` holds the plans of all figures. The functions that
    can be asked are in src/dwpt/pipeline/rule_inputs/ and src/dwpt/pipeline/report_inputs.py.
    """

    def input_function(wildcards):
        answer = THIS_RUN.answer(function, **wildcards)
        return getattr(answer, attribute) if attribute else answer

    return input_function


def marker_if_outdated(function):
    """An input function that makes Snakemake rerun a job if its config or its code has changed.

    Each output has a stamp, which records a hash of everything that it was made from. If that hash
    is out of date, this gives the marker: a file that is new in each run, and so newer than the
    output. Otherwise it gives no file. `function` describes the job, as for `ask`.
    """
    return lambda wildcards: THIS_RUN.marker_input(THIS_RUN.answer(function, **wildcards))


def root(wildcards):
    """The folder that holds results/ and figures/: the working directory, or a module's prefix."""
    return THIS_RUN.build.root
