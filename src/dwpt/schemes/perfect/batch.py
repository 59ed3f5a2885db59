"""The loop over draws that the schemes `optimal`, `zf` and `mrt` share.

For each draw it finds the best split ρ, then the directions of F and w, and then their powers.
Each scheme supplies its own search for ρ and its own directions.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dwpt.cache.jit import abs2, bound, entry_point, hot, kernel
from dwpt.model.channels import Array, Channels, batch_shape
from dwpt.model.design import design_of
from dwpt.model.factored import Factored
from dwpt.model.proposal import Proposal, blank
from dwpt.model.protocol import Split, split_of, while_informing
from dwpt.model.system import Constants, System, constants
from dwpt.schemes.perfect.duality import gains_of, received_power
from dwpt.schemes.perfect.split_search import MAX_PEAKS, new_nodes
from dwpt.schemes.perfect.vectors import (
    Vector,
    add,
    inner,
    norm2,
    orthonormalise,
    scaled,
    unit,
    unpack,
)

# (t₁, r₁, t₂, r₂, beam), for K ∝ t₁ r₁ᴴ + t₂ r₂ᴴ with h_pᴴ t₂ = 0, and w ∝ beam.
Directions = tuple[Vector, Vector, Vector, Vector, Vector]


@kernel
def tight_powers(
    signal: float, impairment: float, leak: float, cost: float, split: Split, c: Constants
) -> tuple[float, float]:
    """The power gains of K and of w that make both constraints tight, as in (64).

    At unit gains, PR hears `signal` and `impairment` through K, and `leak` from w; K spends `cost`.
    """
    surplus = signal / split.target - impairment
    beam = max(split.budget * surplus - c.noise_pr * cost, 0.0) / (surplus + cost * leak)
    return min((c.noise_pr + beam * leak) / surplus, split.budget / cost), beam


@kernel
def write_design(
    g: Vector,
    h_p: Vector,
    h_s: Vector,
    directions: Directions,
    split: Split,
    c: Constants,
    A: Array,
    b: Array,
) -> None:
    """Fill A (3, 3) and b (3,) with these directions at their `tight_powers`."""
    t1, r1, t2, r2, beam = directions
    at_pr = abs2(inner(h_p, t1))
    signal = at_pr * c.p_pt * abs2(inner(r1, g))
    impairment = at_pr * (c.p_sr * abs2(inner(r1, h_s)) + split.noise * norm2(r1))
    cost = 0.0  # (6), for unit relay gain
    for i in range(3):
        row = add(scaled(t1[i].conjugate(), r1), scaled(t2[i].conjugate(), r2))
        cost += c.p_pt * abs2(inner(row, g)) + c.p_pr * abs2(inner(row, h_p))
        cost += c.p_sr * abs2(inner(row, h_s)) + split.noise * norm2(row)

    relay_gain, beam_power = tight_powers(
        signal, impairment, abs2(inner(h_p, beam)), cost, split, c
    )
    amplitude = math.sqrt(relay_gain / split.kept)
    for i in range(3):
        b[i] = math.sqrt(beam_power) * beam[i]
        for j in range(3):
            A[i, j] = amplitude * (t1[i] * r1[j].conjugate() + t2[i] * r2[j].conjugate())


# Compiled code has no `_replace`, so `_with_demand` cuts the tuple at these places.
_DEMAND = Constants._fields.index("min_pu_sinr")
_AFTER_DEMAND = _DEMAND + 1


@hot
def _with_demand(c: Any, min_pu_sinr: float) -> Constants:
    """The same constants, with another demand Γ."""
    return Constants(*(c[:_DEMAND] + (min_pu_sinr,) + c[_AFTER_DEMAND:]))  # noqa: RUF005


# In each scheme's copy of `_solve`, these names stand for its own kernels.
peaks: Any = None
directions: Any = None


def _solve(
    links: Array,
    demands: Array,
    harvesting: Constants,
    informing: Constants,
    A: Array,
    b: Array,
    rho: Array,
    failed: Array,
    nodes: Array,
    found: Array,
) -> None:
    """`links` (draws, 3, M) holds h_s, h_p and g, and becomes each draw's basis."""
    coordinates = np.empty((3, 3), np.complex128)
    for draw in range(len(links)):
        c = _with_demand(informing, demands[draw])
        orthonormalise(links[draw], coordinates)
        g, h_p, h_s = unpack(coordinates)
        gains = gains_of(g, h_p, h_s)
        received = received_power(gains, harvesting)
        if not peaks(received, gains, c, 1.0, nodes, found):
            continue
        split = split_of(found[0, 0], found[0, 1], received, c)
        rho[draw], failed[draw] = split.rho, math.isnan(split.rho)
        if split.target > 0:
            best = directions(g, h_p, h_s, split, gains, c)
            write_design(g, h_p, h_s, best, split, c, A[draw], b[draw])
        else:  # nothing to relay: aim everything at SR
            beam = scaled(math.sqrt(split.budget), unit(h_s))
            for i in range(3):
                b[draw, i] = beam[i]
                A[draw, i, 0] = A[draw, i, 1] = A[draw, i, 2] = 0


def perfect_scheme(
    module: str, peaks: Callable[..., int], directions: Callable[..., Directions]
) -> Callable[[Channels, System], Proposal]:
    """Build the function `design` of a scheme's `module`, from its `peaks` and `directions`."""
    compiled = entry_point(bound(_solve, module, peaks=peaks, directions=directions))

    def design(channels: Channels, system: System) -> Proposal:
        (draws, antennas), c = batch_shape(channels), constants(system)
        links = np.empty((draws, 3, antennas), complex)
        links[:, 0], links[:, 1], links[:, 2] = channels.h_s, channels.h_p, channels.g
        A, b, rho, failed = blank(draws, 3)
        # The demands are always passed as an array, so that the loop is compiled only once.
        demands = np.empty(draws)
        demands[:] = c.min_pu_sinr
        if isinstance(c.min_pu_sinr, np.ndarray):
            c = c._replace(min_pu_sinr=math.nan)
        nodes, found = new_nodes(), np.empty((MAX_PEAKS, 3))
        compiled(links, demands, c, while_informing(c), A, b, rho, failed, nodes, found)
        size = min(antennas, 3)
        U = links[:, :size].swapaxes(1, 2)
        return Proposal(design_of(Factored(U, A[:, :size, :size], b[:, :size], rho)), failed)

    return design
