"""The worst case of any design over both error balls."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.model.channels import Channels, batched
from dwpt.model.design import Design, as_design
from dwpt.model.evaluator import evaluate, shaped_like
from dwpt.model.system import System, constants


@dataclass(frozen=True)
class WorstCase:
    """The lowest values found, each at its own error: scalars for one draw, else (draws,).

    `energy_margin` is harvested less spent power, in mW. Each `*_errors` is the pair
    (Δh_p, Δh_s) that attains its value, with shape (2, M) behind any draws axis.
    """

    pu_sinr: Any
    su_sinr: Any
    pu_rate: Any
    su_rate: Any
    energy_margin: Any
    pu_errors: Any
    su_errors: Any
    energy_errors: Any


def worst_case(
    channels: Channels,
    system: System,
    F: ArrayLike | Design,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> WorstCase:
    """Search ‖Δh_p‖ ≤ ε_p and ‖Δh_s‖ ≤ ε_s for the lowest PU SINR, SU SINR and energy margin.

    The design is given as to `evaluate`, which also computes the values returned. The search is
    deterministic and local, from many starts: it verifies a design, and does not prove it.
    """
    from dwpt.model import error_search  # loads numba, which `import dwpt` does not need

    design = as_design(channels, F, w, rho)
    batch = channels[:]
    draws, size = design.b.shape
    # For a factored design, an error outside the basis can only add harvested power.
    found = np.zeros((draws, 3, 2, size), complex)
    error_search.search_batch(
        np.stack([design.coordinates(link) for link in batched(batch)], axis=1),
        np.ascontiguousarray(np.sqrt(design.rho)[:, None, None] * design.A),
        np.array(design.b, order="C"),
        np.array(design.rho, order="C"),
        constants(system),
        np.stack([error_search.start_directions(size)] * 2),
        found,
    )
    errors = [
        np.stack([design.expand(found[:, kind, link]) for link in range(2)], axis=1)
        for kind in (error_search.PU, error_search.SU, error_search.ENERGY)
    ]
    pu, su, energy = (
        evaluate(batch, system, design, delta_p=pair[:, 0], delta_s=pair[:, 1]) for pair in errors
    )
    margin = energy.harvested_power - energy.spent_power
    return shaped_like(
        channels, WorstCase(pu.pu_sinr, su.su_sinr, pu.pu_rate, su.su_rate, margin, *errors)
    )
