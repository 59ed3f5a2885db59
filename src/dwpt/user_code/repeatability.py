"""Check that a custom scheme gives the same design when it is called again on the same draw."""

import warnings
from collections.abc import Callable

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.design import exists, variables
from dwpt.model.proposal import Proposal
from dwpt.user_code.history import CallHistory
from dwpt.user_code.independence import DESIGN_TOLERANCE, FEW, Values, find_difference, rows_of

NOT_REPEATABLE = (
    "gave another design when it was called again on the same draw. It keeps state between calls, "
    "as a warm start does, or draws random numbers that dwpt cannot seed, so its results may "
    "depend on draws_per_job. For state such as a battery's level, see the recipe on episodes in "
    "docs/guide/recipes.md"
)


def comparable(proposal: Proposal) -> Values:
    """The variables of some designs, and whether each draw has a design, as plain arrays."""
    design = proposal.design
    return {name: design[name] for name in variables(design)} | {"design": exists(design)}


def note_if_not_repeatable(
    scheme: str, history: CallHistory, proposal: Proposal, design_again: Callable[[Array], Proposal]
) -> None:
    """Design again for a few draws, as far as the time for checks allows, and note any change.

    That is no error, because each design is still scored correctly.
    """
    solved = np.flatnonzero(~proposal.failed)
    draws = solved[np.argsort(~exists(proposal.design)[solved], kind="stable")][:FEW]
    draws = draws[np.cumsum(np.asarray(proposal.seconds)[draws]) < history.seconds_left_to_check]
    if len(draws) == 0:
        return
    with history.checking():
        again = design_again(draws)
    before = comparable(proposal._replace(design=proposal.design[draws]))
    compared = ~again.failed
    first, second = rows_of(before, compared), rows_of(comparable(again), compared)
    if compared.any() and find_difference(first, second, DESIGN_TOLERANCE):
        warnings.warn(f"{scheme} {NOT_REPEATABLE}", stacklevel=1)
