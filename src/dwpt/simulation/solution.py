"""What the stages hand on: the chosen design of each draw, with what is known of it so far."""

from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import REPORTED, Columns
from dwpt.model.design import Design, either, joined
from dwpt.model.result import Scored


class Solution(NamedTuple):
    """The design of each draw of a chunk, and its columns, each (draws,).

    The columns say whether the scheme `failed`, and hold the times, the numbers that it reported,
    and whichever apply of `relay`, `relay_x`, `relay_y` and `weight`. Once the designs are scored,
    they also hold the `status` and the `QUANTITIES`.
    """

    columns: Columns
    design: Design

    def with_scores(self, scored: Scored) -> "Solution":
        """The same draws, with these designs and scores."""
        reports = {REPORTED + name: values for name, values in scored.reported.items()}
        return Solution(self.columns | scored.scores | reports, scored.design)


def joined_columns(parts: list[Columns]) -> Columns:
    """The columns of consecutive runs of draws, with NaN where a run lacks one."""
    if len(parts) == 1:
        return parts[0]
    sizes = [len(next(iter(part.values()))) for part in parts]
    return {
        name: np.concatenate(
            [part.get(name, np.full(size, np.nan)) for part, size in zip(parts, sizes, strict=True)]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def joined_solutions(parts: list[Solution]) -> Solution:
    """The solutions of consecutive runs of draws, as one."""
    columns, designs = zip(*parts, strict=True)
    return Solution(joined_columns(list(columns)), joined(designs))


def either_solution(is_first: Array, first: Solution, second: Solution) -> Solution:
    """The `first` solution in the draws where `is_first`, and the `second` in the others."""
    columns = {
        name: np.where(is_first, first.columns.get(name, np.nan), second.columns.get(name, np.nan))
        for name in second.columns | first.columns
    }
    return Solution(columns, either(is_first, first.design, second.design))
