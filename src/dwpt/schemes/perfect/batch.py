"""What `optimal` and `zf` share: from best split to directions to powers, for a batch."""

import math
from collections.abc import Callable

import numpy as np

from dwpt.model.arrays import abs2
from dwpt.model.channels import Array
from dwpt.model.jit import harvest, kernel
from dwpt.model.system import Constants
from dwpt.schemes.perfect.duality import gains_of, received_power
from dwpt.schemes.perfect.split_search import Split, split_at
from dwpt.schemes.perfect.vectors import Vector, add, inner, norm2, scaled, unit, unpack


@kernel
def write_design(
    g: Vector,
    h_p: Vector,
    h_s: Vector,
    directions: tuple[Vector, Vector, Vector, Vector, Vector],
    split: Split,
    c: Constants,
    A: Array,
    b: Array,
) -> None:
    """Fill A (3, 3) and b (3,), with the powers that make both constraints tight, as in (64).

    The directions are (t₁, r₁, t₂, r₂, beam), for √ρ F ∝ t₁ r₁ᴴ + t₂ r₂ᴴ with h_pᴴ t₂ = 0.
    """
    t1, r1, t2, r2, beam = directions
    at_pr = abs2(inner(h_p, t1))
    signal = at_pr * c.p_pt * abs2(inner(r1, g))
    impairment = at_pr * (c.p_sr * abs2(inner(r1, h_s)) + split.noise * norm2(r1))
    surplus = signal / c.min_pu_sinr - impairment
    leak = abs2(inner(h_p, beam))

    cost = 0.0  # (6), for unit relay gain
    for i in range(3):
        row = add(scaled(t1[i].conjugate(), r1), scaled(t2[i].conjugate(), r2))
        cost += c.p_pt * abs2(inner(row, g)) + c.p_pr * abs2(inner(row, h_p))
        cost += c.p_sr * abs2(inner(row, h_s)) + split.noise * norm2(row)

    beam_power = max(split.budget * surplus - c.noise_pr * cost, 0.0) / (surplus + cost * leak)
    relay_gain = min((c.noise_pr + beam_power * leak) / surplus, split.budget / cost)
    amplitude = math.sqrt(relay_gain / split.rho)
    for i in range(3):
        b[i] = math.sqrt(beam_power) * beam[i]
        for j in range(3):
            A[i, j] = amplitude * (t1[i] * r1[j].conjugate() + t2[i] * r2[j].conjugate())


def batch_solver(
    peaks: Callable[..., Array], directions: Callable[..., tuple[Vector, ...]]
) -> Callable[..., None]:
    """Compile the loop over draws for a scheme's `peak_finder` and its directions."""

    def solve(
        coordinates: Array, c: Constants, A: Array, b: Array, rho: Array, failed: Array
    ) -> None:
        for draw in range(len(coordinates)):
            g, h_p, h_s = unpack(coordinates[draw])
            gains = gains_of(g, h_p, h_s)
            received = received_power(gains, c)
            if c.min_pu_sinr == 0:  # nothing to relay: harvest everything, and aim it at SR
                beam = scaled(complex(math.sqrt(harvest(c.harvester, received))), unit(h_s))
                A[draw], rho[draw] = 0, 0
                b[draw, 0], b[draw, 1], b[draw, 2] = beam
                continue
            found = peaks(received, gains, c, 1.0)
            if len(found) == 0:
                continue
            split = split_at(found[0, 0], received, c)
            best = directions(g, h_p, h_s, split.noise, split.budget, gains, c)
            write_design(g, h_p, h_s, best, split, c, A[draw], b[draw])  # type: ignore[arg-type]
            rho[draw], failed[draw] = split.rho, np.isnan(split.rho)

    solve.__qualname__ = f"solve_with_{directions.__name__}"
    return kernel(solve)
