"""Find the worst case of each design in a batch, over the error balls of both links.

The result has the errors that attain the worst case, and a certificate of a lower bound on it.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dwpt.model.channels import Array, Channels, batched
from dwpt.model.evaluator import evaluate
from dwpt.model.factored import Factored, narrowed
from dwpt.model.system import System, constants
from dwpt.model.tolerances import NOTHING

# The most that a value may lie above the true worst: relative, and for energy relative to the
# power harvested and spent.
PU_GAP, SU_GAP, ENERGY_GAP = 1e-6, 1e-4, 1e-7


@dataclass(frozen=True)
class WorstCase:
    """The worst case of a design over all CSI errors, as `worst_case` returns it.

    Each quantity is minimised separately, so each has its own worst error. The shapes below are for
    many draws. For channels of shape (M,), the axis of draws is left out.

    Attributes
    ----------
    pu_sinr, su_sinr : ndarray, shape (draws,)
        The lowest SINR of the primary user (PU) and of the secondary user (SU), as linear ratios.
    pu_rate, su_rate : ndarray, shape (draws,)
        The rates at those SINRs, in bit/s/Hz.
    energy_margin : ndarray, shape (draws,)
        The lowest value of harvested minus spent power, in mW. If it is negative, ST can spend more
        power than it harvests.
    pu_errors, su_errors, energy_errors : complex ndarray, shape (draws, 2, M)
        The pairs of errors (Δh_p, Δh_s) that attain `pu_sinr`, `su_sinr` and `energy_margin`.
    proved : ndarray of bool, shape (draws,)
        Whether it is proved that no other error is worse, up to a small relative gap. The gap is
        1e-6 for `pu_sinr` and 1e-4 for `su_sinr`. For `energy_margin`, it is 1e-7 of the power that
        is harvested and spent.

    Examples
    --------
    >>> import dwpt
    >>> channels = dwpt.draw_channels(3)
    >>> design = dwpt.solve(channels, dwpt.System(p_dest_dbm=40)).design
    >>> worst = dwpt.worst_case(channels, dwpt.System(p_dest_dbm=40, eps=0.01), design)
    >>> worst.pu_rate.shape, worst.pu_errors.shape
    ((3,), (3, 2, 4))
    """

    pu_sinr: Any
    su_sinr: Any
    pu_rate: Any
    su_rate: Any
    energy_margin: Any
    pu_errors: Any
    su_errors: Any
    energy_errors: Any
    proved: Any


class Proof(NamedTuple):
    """For the PU's SINR, the SU's and the energy margin: `bounds` (3, draws) below the true worst.

    `certificates` are those of the last draw.
    """

    worst: WorstCase
    bounds: Array
    certificates: list[Array]


def _sinr(
    links: Array, design: Factored, system: System, of_pu: bool, required: float, large: Any
) -> tuple[Array, ...]:
    """One receiver's worst errors (draws, 2, k), its bounds (draws,), and the last certificate."""
    from dwpt.schemes.worst_case.worst_sinr import MAX_SQUARES, Receiver, prove_sinrs

    c, F, own, other = constants(system), design.A, 1 if of_pu else 2, 2 if of_pu else 1
    ends = [(c.eps_p, c.p_pr), (c.eps_s, c.p_sr)][:: 1 if of_pu else -1]
    noise, gap = (c.noise_pr, PU_GAP) if of_pu else (c.noise_sr, SU_GAP)
    to = Receiver(*ends[0], *ends[1], noise, c.noise_antenna, c.noise_circuit, 0.9 * gap, required)
    K_links = np.sqrt(design.rho)[:, None, None] * np.einsum("dij,dlj->dli", F, links)
    streams = [np.sqrt(c.p_pt) * K_links[:, 0], design.b][:: 1 if of_pu else -1]
    cross = np.sqrt(to.other_power) * K_links[:, other]
    V = np.concatenate([np.stack([*streams, cross], axis=2), F], axis=2)
    x = np.zeros_like(cross, order="C")
    bounds = np.empty(len(F))
    leaves = np.empty((MAX_SQUARES, 5))
    h, rho = links[:, own].copy(), design.rho.copy()
    count = prove_sinrs(h, np.ascontiguousarray(V), rho, to, large, x, bounds, leaves)

    # The other link's worst error lies along Fᴴh, and adds in phase to its estimate's share.
    h += to.eps * x
    along = (
        np.einsum("dij,di->dj", F.conj(), h)
        * np.exp(1j * np.angle(np.einsum("di,di->d", h.conj(), cross)))[:, None]
    )
    size = np.linalg.norm(along, axis=1, keepdims=True)
    pair = [to.eps * x, to.other_eps * along / np.where(size > 0, size, 1)]
    return np.stack(pair[:: 1 if of_pu else -1], axis=1), bounds, leaves[:count]


def _energy(
    links: Array, design: Factored, system: System, scale: Array, large: Any
) -> tuple[Array, ...]:
    """The same for the energy margin."""
    from dwpt.schemes.worst_case.worst_energy import MAX_CHUNKS, prove_margins

    c, F, rho, g = constants(system), design.A, design.rho.copy(), links[:, 0]
    gram = np.ascontiguousarray(rho[:, None, None] * np.einsum("dji,djk->dik", F.conj(), F))
    from_pt = c.p_pt * np.linalg.norm(g, axis=1) ** 2 + c.noise_antenna
    x = np.zeros(links[:, 1:].shape, complex)
    bounds = np.empty(len(F))
    pieces = np.empty((MAX_CHUNKS, 5))
    count = prove_margins(
        links[:, 1:].copy(), gram, rho, from_pt, scale, c, large, x, bounds, pieces
    )
    bounds -= rho * c.p_pt * np.linalg.norm(np.einsum("dij,dj->di", F, g), axis=1) ** 2
    bounds -= (rho * c.noise_antenna + c.noise_circuit) * np.linalg.norm(F, axis=(1, 2)) ** 2
    bounds -= np.linalg.norm(design.b, axis=1) ** 2
    return x * np.array([[c.eps_p], [c.eps_s]]), bounds, pieces[:count]


def prove(channels: Channels, system: System, design: Factored, required: float = 0.0) -> Proof:
    """The worst case of a batch. Its `proved` is the finders' own word, and no checker's.

    A PU SINR of `required` is proved wherever it holds, though the gap may then be narrower.
    An error outside a factored design's basis can only add harvested power.
    """
    from dwpt.schemes.worst_case.ball import (
        MOST_FOR_JACOBI,  # loads numba, which `import dwpt` avoids
    )

    with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
        design, nominal = narrowed(channels, design), evaluate(channels, system, design)
        scale = nominal.harvested_power + nominal.spent_power
        there = np.flatnonzero(np.isfinite(scale))
        links = np.stack([design.coordinates(link) for link in batched(channels)], axis=1)[there]
        large = True if links.shape[2] > MOST_FOR_JACOBI else None
        found = [
            _sinr(links, design[there], system, True, required, large),
            _sinr(links, design[there], system, False, 0.0, large),
            _energy(links, design[there], system, scale[there], large),
        ]
        inside = np.zeros((3, 2, *design.b.shape), complex)
        bounds = np.full((3, len(scale)), np.nan)
        for kind, (pairs, bound, _) in enumerate(found):
            inside[kind][:, there], bounds[kind, there] = np.nan_to_num(pairs).swapaxes(0, 1), bound
        errors: Any = [np.stack([design.expand(each) for each in pair], axis=1) for pair in inside]
        pu, su, energy = (
            evaluate(channels, system, design, None, None, *e.swapaxes(0, 1)) for e in errors
        )
        margin = energy.harvested_power - energy.spent_power
        cancelled = 1e-24 * np.array([nominal.pu_sinr, nominal.su_sinr])  # 0, to rounding
        gaps = np.array([pu.pu_sinr * PU_GAP, su.su_sinr * SU_GAP]) + cancelled
        closed = (np.array([pu.pu_sinr, su.su_sinr]) - bounds[:2] <= gaps).all(axis=0)
        closed &= margin - bounds[2] <= ENERGY_GAP * scale + NOTHING
    worst = WorstCase(*(pu.pu_sinr, su.su_sinr, pu.pu_rate, su.su_rate, margin, *errors, closed))
    return Proof(worst, bounds, [each[2] for each in found])
