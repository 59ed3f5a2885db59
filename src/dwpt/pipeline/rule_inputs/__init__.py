"""The functions from which the rules in workflow/rules/ get their inputs and params.

Each function takes the `Build` (the plans of this run) and a rule's wildcards. It returns a
description of that job, whose attributes are the rule's inputs and params. For example, the rule
`solve_block` has `plan=ask(solve_job, "plan")`, which stands for

    solve_job(build, folder=wildcards.folder, block=wildcards.block).plan

The functions write nothing and print nothing. Their paths are relative to the folder that holds
results/ and figures/. The functions for the reports on the paper are in ../report_inputs.py.
"""

from dwpt.pipeline.rule_inputs.block_jobs import measure_job, solve_job
from dwpt.pipeline.rule_inputs.figure_jobs import eps_job, figure_job
from dwpt.pipeline.rule_inputs.storing_jobs import collect_job, copy_job

__all__ = ["collect_job", "copy_job", "eps_job", "figure_job", "measure_job", "solve_job"]
