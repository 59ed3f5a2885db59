"""`dwpt.worst_case`: find a design's worst case over all CSI errors, and verify it.

schemes/worst_case/ finds the worst errors and a certificate. This module passes that certificate to
the independent checker.
"""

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
    """Find the lowest rates and energy margin of given designs, over all bounded CSI errors.

    The channels are ST's estimates. The true channels are h_p + Δh_p and h_s + Δh_s, for any errors
    with ‖Δh_p‖ ≤ `system.eps_p` and ‖Δh_s‖ ≤ `system.eps_s`. The function finds the worst errors,
    and has an independent checker verify that no other error is worse. docs/proofs.md describes
    the proof. If both radii are 0, the values are those of `evaluate`.

    Parameters
    ----------
    channels : Channels
        The estimated channels, for one draw or many.
    system : System
        The system's parameters, including the error radii.
    F : array_like of shape (M, M) or (draws, M, M), or a whole design
        The relay matrix. You can instead give a whole design, such as `result.design` or a dict,
        and leave out `w` and `rho`.
    w : array_like of shape (M,) or (draws, M), optional
        The SU's beamformer. Its squared norm is the SU's transmit power, in mW.
    rho : float or array_like of shape (draws,), optional
        The power-splitting ratio, from 0 to 1.

    Returns
    -------
    WorstCase
        For each draw, the lowest SINRs, rates and energy margin, the errors that attain them, and
        whether the checker accepted the proof.

    Examples
    --------
    A design for perfect CSI can miss the PU's demand of 2 bit/s/Hz under a small error:

    >>> import dwpt
    >>> channels = dwpt.draw_channels(1)[0]
    >>> design = dwpt.solve(channels, dwpt.System(p_dest_dbm=40, min_pu_rate=2)).design
    >>> worst = dwpt.worst_case(channels, dwpt.System(p_dest_dbm=40, eps=0.01), design)
    >>> print(worst.pu_rate.round(2), worst.proved)
    1.79 True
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
