"""`worst_case`: what a design guarantees at every CSI error, on the checker's word."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.model.channels import Array, Channels, batched
from dwpt.model.design import Design, as_design, narrowed
from dwpt.model.evaluator import evaluate, shaped_like
from dwpt.model.system import System, has_error_radius
from dwpt.proofs import checker
from dwpt.schemes.worst_case.finder import Proof, WorstCase, prove


def is_accepted(links: Array, system: System, design: tuple[Any, ...], proof: Proof) -> bool:
    """The checker's word on the bounds of one draw, for a design (F, w, ρ)."""
    (pu, su, margin), (of_pu, of_su, of_energy) = proof.bounds[:, -1], proof.certificates
    p = checker.linear(vars(system))
    return (
        links is not None
        and checker.sinr_at_least(links, p, design, True, pu, of_pu)
        and checker.sinr_at_least(links, p, design, False, su, of_su)
        and checker.margin_at_least(links, p, design, margin, of_energy)
    )


def worst_case(
    channels: Channels,
    system: System,
    F: ArrayLike | Design,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> WorstCase:
    """The lowest PU SINR, SU SINR and energy margin for ‖Δh_p‖ ≤ ε_p and ‖Δh_s‖ ≤ ε_s.

    The design is given as to `evaluate`, which also computes the values returned. Where `proved`,
    the checker has accepted a proof that they are within the gaps of the true worst.
    """
    design, batch = as_design(channels, F, w, rho), channels[:]
    if not has_error_radius(system):
        e = evaluate(batch, system, design)
        none = np.zeros((3, len(batch), 2, batch.antennas), complex)
        margin = e.harvested_power - e.spent_power
        values = (e.pu_sinr, e.su_sinr, e.pu_rate, e.su_rate, margin, *none, np.isfinite(margin))
        return shaped_like(channels, WorstCase(*values))
    parts = []
    for draw in range(batch.draws):
        one = batch[draw : draw + 1]
        proof = prove(one, system, small := narrowed(one, design[draw : draw + 1]))
        links = np.concatenate(batched(one))
        links = links if small.U is None else checker.in_basis(links, small.U[0])
        proof.worst.proved[0] = proof.worst.proved[0] and is_accepted(
            links, system, (small.A[0], small.b[0], small.rho[0]), proof
        )
        parts.append(vars(proof.worst).values())
    return shaped_like(channels, WorstCase(*map(np.concatenate, zip(*parts, strict=True))))
