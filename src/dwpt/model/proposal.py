"""What a scheme returns for a batch of draws."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.design import Design


class Proposal(NamedTuple):
    """What a scheme gives for a batch of draws, before a signal model has scored it.

    Where a draw has no `design`, `failed` (draws,) tells a failure from an outage.
    """

    design: Design
    failed: Array
    reported: Mapping[str, Array] = MappingProxyType({})  # the scheme's own numbers, each (draws,)
    seconds: Array | None = None  # the wall time of each draw


class SolverError(RuntimeError):
    """A solver gave no usable answer. The draw is `failed`, never an outage."""


def blank(draws: int, size: int) -> tuple[Array, Array, Array, Array]:
    """Arrays to fill: F, w and rho, all NaN as for an outage, and `failed`, all false."""
    F, w = np.empty((draws, size, size), complex), np.empty((draws, size), complex)
    rho = np.empty(draws)
    for array in (F, w, rho):
        array.fill(np.nan)  # twice as fast as np.full for one draw
    return F, w, rho, np.zeros(draws, bool)
