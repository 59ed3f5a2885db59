"""The designs of some draws together with their columns, as the simulation passes them on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import FROM_SCHEME, Columns, joined_columns, with_prefix
from dwpt.model.design import Design, either, exists, joined
from dwpt.model.proposal import Proposal


class Solution(NamedTuple):
    """The design of each of some draws, and named columns that are each (draws,).

    From the scheme, the columns say whether it `failed` and whether it `has_design`, and hold its
    time and the numbers that it reported. Relay selection adds `relay`, `relay_x` and `relay_y`,
    and deep sampling adds `weight`. Scoring adds the `status`, the rates and powers, and the values
    of any custom model and measures.
    """

    columns: Columns
    design: Design

    def of_draws(self, draws: slice) -> "Solution":
        """The solution for some of its draws."""
        columns = {name: values[draws] for name, values in self.columns.items()}
        return Solution(columns, self.design[draws])


def solution_of(proposal: Proposal) -> Solution:
    """A scheme's designs with their first columns, before any scoring."""
    columns = {"failed": proposal.failed, "has_design": exists(proposal.design)}
    if proposal.seconds is not None:
        columns["wall_seconds"] = proposal.seconds.astype(np.float32, copy=False)
    if proposal.reported:
        columns |= with_prefix(FROM_SCHEME, proposal.reported)
    return Solution(columns, proposal.design)


def joined_solutions(parts: Sequence[Solution]) -> Solution:
    """The solutions of consecutive runs of draws, as one."""
    if len(parts) == 1:
        return parts[0]
    columns, designs = zip(*parts, strict=True)
    return Solution(joined_columns(columns, list(map(len, designs))), joined(designs))


def either_solution(is_first: Array, first: Solution, second: Solution) -> Solution:
    """The `first` solution in the draws where `is_first`, and the `second` in the others."""
    columns = {
        name: np.where(is_first, first.columns.get(name, np.nan), second.columns.get(name, np.nan))
        for name in second.columns | first.columns
    }
    return Solution(columns, either(is_first, first.design, second.design))
