"""Find the best perfect-CSI design at a fixed ρ (the paper's P2.1), by uplink-downlink duality.

docs/methods.md derives the formulas, in these symbols. The design is K = √ρ F, `noise` is
σ_r² + σ_c²/ρ, and `budget` is the harvested power. Powers are in mW.
"""

import math
from typing import NamedTuple

from dwpt.cache.jit import abs2, hot, kernel
from dwpt.model.protocol import Split
from dwpt.model.system import Constants
from dwpt.schemes.perfect.vectors import (
    Vector,
    conj,
    cross,
    inner,
    mmse,
    norm2,
    scaled,
    steer,
    unit,
)

SINR_TOLERANCE = 1e-13


class Gains(NamedTuple):
    """The Gram determinants of g, h_p and h_s: all that the optimal SINR depends on."""

    g: float  # ‖g‖²
    p: float  # ‖h_p‖²
    s: float  # ‖h_s‖²
    gp: float  # ‖g ∧ h_p‖²
    gs: float  # ‖g ∧ h_s‖²
    ps: float  # ‖h_p ∧ h_s‖²
    gps: float  # ‖g ∧ h_p ∧ h_s‖²


@kernel
def gains_of(g: Vector, h_p: Vector, h_s: Vector) -> Gains:
    normal = cross(h_p, h_s)
    return Gains(
        norm2(g),
        norm2(h_p),
        norm2(h_s),
        norm2(cross(g, h_p)),
        norm2(cross(g, h_s)),
        norm2(normal),
        abs2(inner(conj(normal), g)),
    )


@kernel
def received_power(gains: Gains, c: Constants) -> float:
    """The bracket of (3)."""
    return c.p_pt * gains.g + c.p_pr * gains.p + c.p_sr * gains.s + c.noise_antenna


@hot
def sr_visibility(noise: float, gains: Gains, c: Constants) -> float:
    """m = P_SR h_sᴴ (n I + P_PT g gᴴ + P_PR h_p h_pᴴ)⁻¹ h_s."""
    both = c.p_pt * c.p_pr
    top = noise * (noise * gains.s + c.p_pt * gains.gs + c.p_pr * gains.ps) + both * gains.gps
    bottom = noise * (noise + c.p_pt * gains.g + c.p_pr * gains.p) + both * gains.gp
    return c.p_sr * top / (noise * bottom)


@hot
def uplink_weights(lambda_p: float, lambda_s: float, m: float, gains: Gains) -> tuple[float, float]:
    """(κ, q): the PU's transmit gain λ_p h_pᴴ (I + λ_s H_s)⁻¹ h_p, and SR's weight."""
    stretch = 1 + lambda_s * gains.s
    reach = gains.p + lambda_s * gains.ps
    kappa = lambda_p * reach / stretch
    top = gains.p + lambda_s * gains.ps * (1 + stretch) + m * reach
    return kappa, kappa + top / (stretch * (reach + m * gains.p))


@hot
def uplink_pu_sinr(
    lambda_p: float, lambda_s: float, noise: float, m: float, gains: Gains, c: Constants
) -> float:
    """λ_p cᴴ (E + λ_p D + λ_s B)⁻¹ c, as κ ζ / (1 + ζ). With λ_s = 0 it is (24)'s eigenvalue.

    ζ = P_PT gᴴ (ν I + P_PR h_p h_pᴴ + q P_SR h_s h_sᴴ)⁻¹ g and ν = n (1 + κ). Every term below is
    positive, so nothing cancels.
    """
    kappa, q = uplink_weights(lambda_p, lambda_s, m, gains)
    nu, p, s = noise * (1 + kappa), c.p_pr, q * c.p_sr
    top = c.p_pt * (nu * (nu * gains.g + p * gains.gp + s * gains.gs) + p * s * gains.gps)
    bottom = nu * (nu * (nu + p * gains.p + s * gains.s) + p * s * gains.ps)
    return kappa * top / (top + bottom)


@hot
def uplink_su_sinr(lambda_p: float, lambda_s: float, gains: Gains) -> float:
    """λ_s h_sᴴ (I + λ_p H_p)⁻¹ h_s, which is (52)."""
    return lambda_s * (gains.s + lambda_p * gains.ps) / (1 + lambda_p * gains.p)


@kernel
def uplink_powers(split: Split, gains: Gains, c: Constants) -> tuple[float, float, float]:
    """(λ_p, λ_s) with σ_p² λ_p + σ_s² λ_s = P, (57), and the PU's SINR at Γ; and (24)'s SINR.

    If that is below Γ, λ_p takes the whole budget. The unknown is y = σ_s² λ_s / (σ_p² λ_p), which
    resolves both powers however unequal they are. Γ/SINR − 1 is nearly linear in it, so the root is
    found by the Anderson-Björck form of regula falsi.
    """
    if gains.p == 0 or split.budget == 0:
        return 0.0, 0.0, 0.0
    noise, target, m = split.noise, split.target, sr_visibility(split.noise, gains, c)
    most_p, most_s = split.budget / c.noise_pr, split.budget / c.noise_sr
    reachable = uplink_pu_sinr(most_p, 0.0, noise, m, gains, c)
    if not reachable > target:
        return most_p, 0.0, reachable

    y0, f0 = 0.0, target / reachable - 1
    y = y1 = most_p * gains.p / target - 1  # the SINR is below κ, which is at most λ_p ‖h_p‖²
    f1 = 0.0
    for step in range(300):
        share = 1 / (1 + y)
        lambda_p, lambda_s = most_p * share, most_s * y * share
        f = target / uplink_pu_sinr(lambda_p, lambda_s, noise, m, gains, c) - 1
        if abs(f) <= SINR_TOLERANCE or abs(y - y0) <= 1e-14 * y:
            return lambda_p, lambda_s, reachable
        if step and abs(f * f1) <= SINR_TOLERANCE and abs(f) < abs(f1) / 2:
            y = max(y - f * (y - y1) / (f - f1), 0.0)  # the secant's error is about that product
            return most_p / (1 + y), most_s * y / (1 + y), reachable
        if f * f1 < 0:
            y0, f0 = y1, f1
        elif step:
            f0 *= 1 - f / f1 if f / f1 < 1 else 0.5
        y1, f1 = y, f
        y = (y0 * f1 - y1 * f0) / (f1 - f0)
        if step > 10 and step % 2:  # the root is many decades away
            y = math.sqrt(y0 * y1) if y0 * y1 > 0 else 1e-4 * max(y0, y1)
    return math.nan, math.nan, math.nan


@hot
def optimal_value(split: Split, gains: Gains, c: Constants) -> float:
    """h(ρ), the largest SU SINR; or the PU's shortfall, below 0, if its demand cannot be met."""
    lambda_p, lambda_s, reachable = uplink_powers(split, gains, c)
    if reachable < split.target:
        return reachable / split.target - 1
    return uplink_su_sinr(lambda_p, lambda_s, gains)


@hot
def positive_root(alpha: float, beta: float, gamma: float) -> float:
    """The root of α x² + β x + γ with α ≥ 0 ≥ γ that is not negative, without cancellation."""
    root = math.sqrt(beta**2 - 4 * alpha * gamma)
    return -2 * gamma / (beta + root) if beta > 0 else (root - beta) / (2 * alpha)


@hot
def optimal_surplus(level: float, split: Split, gains: Gains, c: Constants) -> float:
    """(PU SINR) / Γ − 1 when the SU's SINR is `level`. That fixes λ_p, with no iteration."""
    noise, budget = split.noise, split.budget
    lambda_p, lambda_s = budget / c.noise_pr, 0.0
    if gains.p == 0 or level * c.noise_sr >= budget * gains.s:
        return -1.0
    if level > 0:
        lambda_p = positive_root(
            c.noise_pr * gains.ps,
            c.noise_pr * gains.s + level * c.noise_sr * gains.p - budget * gains.ps,
            level * c.noise_sr - budget * gains.s,
        )
        lambda_s = level / uplink_su_sinr(lambda_p, 1.0, gains)
    m = sr_visibility(noise, gains, c)
    return uplink_pu_sinr(lambda_p, lambda_s, noise, m, gains, c) / split.target - 1


@kernel
def optimal_directions(
    g: Vector, h_p: Vector, h_s: Vector, split: Split, gains: Gains, c: Constants
) -> tuple[Vector, Vector, Vector, Vector, Vector]:
    """(t₁, r₁, t₂, r₂, b): the optimum has K ∝ t₁ r₁ᴴ + t₂ r₂ᴴ and w ∝ b.

    t₁ carries the PU's signal. t₂ is silent at PR, and cancels part of SR's energy signal.
    """
    lambda_p, lambda_s, _ = uplink_powers(split, gains, c)
    noise, m = split.noise, sr_visibility(split.noise, gains, c)
    kappa, q = uplink_weights(lambda_p, lambda_s, m, gains)

    t1 = unit(steer(h_p, lambda_s, h_s))
    r1 = unit(mmse(g, noise * (1 + kappa), c.p_pr, h_p, q * c.p_sr, h_s))
    t2 = unit(cross(conj(h_p), cross(h_s, h_p)))
    load = 1 + lambda_s * abs2(inner(h_s, t2)) + m
    coupling = -c.p_sr * inner(t1, t2) * inner(h_s, r1) / load
    r2 = scaled(coupling, mmse(h_s, noise, c.p_pt, g, c.p_pr, h_p))
    return t1, r1, t2, r2, unit(steer(h_s, lambda_p, h_p))
