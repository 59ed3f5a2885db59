"""`worst_case`: what a design guarantees at every CSI error, on the checker's word."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.model.channels import Array, Channels, batched
from dwpt.model.evaluator import evaluate, shaped_like
from dwpt.model.factored import Factored, narrowed
from dwpt.model.features import system_features
from dwpt.model.given_design import GivenDesign, as_factored
from dwpt.model.system import System, has_error_radius
from dwpt.proofs import checker
from dwpt.schemes.worst_case.finder import Proof, WorstCase, prove
from dwpt.unsupported import check_supported


def is_accepted(links: Array, system: System, design: tuple[Any, ...], proof: Proof) -> bool:
    """Whether the checker accepts all three lower bounds of one draw, for a design (F, w, ρ)."""
    (pu, su, margin), (of_pu, of_su, of_energy) = proof.bounds[:, -1], proof.certificates
    p = checker.linear(vars(system))
    return (
        checker.sinr_at_least(links, p, design, True, pu, of_pu)
        and checker.sinr_at_least(links, p, design, False, su, of_su)
        and checker.margin_at_least(links, p, design, margin, of_energy)
    )


def _of_one_draw(channels: Channels, system: System, design: Factored) -> WorstCase:
    """The worst case of a batch of one draw. It is `proved` only if the checker accepts that."""
    design = narrowed(channels, design)
    proof = prove(channels, system, design)
    links = np.concatenate(batched(channels))
    if design.U is not None:
        links = checker.in_basis(links, design.U[0])
    if not proof.worst.proved[0] or links is None:
        return replace(proof.worst, proved=np.array([False]))
    accepted = is_accepted(links, system, (design.A[0], design.b[0], design.rho[0]), proof)
    return replace(proof.worst, proved=np.array([accepted]))


def worst_case(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> WorstCase:
    """The lowest PU SINR, SU SINR and energy margin for ‖Δh_p‖ ≤ ε_p and ‖Δh_s‖ ≤ ε_s.

    The design is given as to `evaluate`, which also computes the values returned. Where `proved`,
    the checker has accepted a proof that they are within the gaps of the true worst.
    """
    check_supported(*system_features(system))
    design, batch = as_factored(channels, F, w, rho), channels[:]
    if not has_error_radius(system):
        e = evaluate(batch, system, design)
        none = np.zeros((3, len(batch), 2, batch.antennas), complex)
        margin = e.harvested_power - e.spent_power
        values = (e.pu_sinr, e.su_sinr, e.pu_rate, e.su_rate, margin, *none, np.isfinite(margin))
        return shaped_like(channels, WorstCase(*values))
    draws = [slice(draw, draw + 1) for draw in range(batch.draws)]
    parts = [vars(_of_one_draw(batch[one], system, design[one])).values() for one in draws]
    return shaped_like(channels, WorstCase(*map(np.concatenate, zip(*parts, strict=True))))
