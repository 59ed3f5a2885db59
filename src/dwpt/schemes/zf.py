"""`zf`: the paper's zero-forcing scheme of Section III-B, for perfect CSI and at least 3 antennas.

It maximises the SU's SINR under the PU's demand and the energy budget, as `optimal` does, but only
over F = f_t f_rᴴ whose receive filter f_r cancels both energy signals. At a fixed ρ that has the
closed form in this file. perfect/split_search.py finds the best ρ, and perfect/batch.py the powers.

The symbols are the paper's, with ρ divided out of b, c and d. `noise` is σ_r² + σ_c²/ρ, in mW.
"""

from dwpt.cache.jit import hot, kernel
from dwpt.model.protocol import Split
from dwpt.model.system import Constants
from dwpt.schemes.perfect.batch import perfect_scheme
from dwpt.schemes.perfect.duality import Gains, positive_root, uplink_su_sinr
from dwpt.schemes.perfect.split_search import peak_finder
from dwpt.schemes.perfect.vectors import ZERO, Vector, conj, cross, inner, scaled, steer, unit

COLLINEAR = 1e-26  # a squared sine below this is rounding


@hot
def _unheard_gain(gains: Gains) -> float:
    """|f_rᴴ g|²: the squared norm of the part of g that is orthogonal to h_p and h_s."""
    if gains.ps > COLLINEAR * gains.p * gains.s:
        return gains.gps / gains.ps
    return gains.gp / gains.p


@hot
def _dual_powers(split: Split, gains: Gains, c: Constants) -> tuple[float, float, float]:
    """λ₁ and λ₂ by (56) and (58), and the largest PU SINR. Feasible is e > 0 and γ < 0."""
    if gains.p == 0:
        return 0.0, 0.0, 0.0
    noise, budget = split.noise, split.budget
    signal = c.p_pt * _unheard_gain(gains)
    d = signal + noise  # (45), and b of (42) too
    reachable = signal * budget * gains.p / (noise * budget * gains.p + d * c.noise_pr)
    if reachable <= split.target:
        return budget / c.noise_pr, 0.0, reachable

    e = (signal / split.target - noise) / d
    alpha = c.noise_sr * gains.ps  # (59)
    beta = c.noise_sr * gains.p - budget * gains.ps + c.noise_pr * gains.s / e  # (60)
    gamma = min(c.noise_pr / e - budget * gains.p, 0.0)  # (61)
    lambda_2 = positive_root(alpha, beta, gamma)  # (58), which is linear for collinear channels
    lambda_1 = (1 + lambda_2 * gains.s) / (e * (gains.p + lambda_2 * gains.ps))
    return lambda_1, lambda_2, reachable


@hot
def zf_value(split: Split, gains: Gains, c: Constants) -> float:
    """Γ_st by (52); or the PU's shortfall, below 0, if its demand cannot be met."""
    lambda_1, lambda_2, reachable = _dual_powers(split, gains, c)
    if reachable < split.target:
        return reachable / split.target - 1
    return uplink_su_sinr(lambda_1, lambda_2, gains)


@kernel
def zf_directions(
    g: Vector, h_p: Vector, h_s: Vector, split: Split, gains: Gains, c: Constants
) -> tuple[Vector, Vector, Vector, Vector, Vector]:
    """f_t by (62), f_r by (40) and w by (63), each divided by its norm and not its square."""
    lambda_1, lambda_2, _ = _dual_powers(split, gains, c)
    if gains.ps > COLLINEAR * gains.p * gains.s:
        normal = conj(cross(h_p, h_s))
        f_r = unit(scaled(inner(normal, g), normal))
    else:
        f_r = unit(cross(conj(h_p), cross(g, h_p)))
    return unit(steer(h_p, lambda_2, h_s)), f_r, ZERO, ZERO, unit(steer(h_s, lambda_1, h_p))


design = perfect_scheme(__name__, peak_finder(zf_value), zf_directions)
