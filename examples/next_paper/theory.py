"""Exact outage, for Rayleigh fading and the linear harvester. docs/beyond.md gives the formula.

A curve is a function from a point's parameters `p`, as a dict, to one number. Powers are in mW.
"""

import math
from typing import Any

import numpy as np
from scipy import stats
from scipy.integrate import fixed_quad
from scipy.special import gammainc

NODES = 150  # of each integral


def mw(p: dict[str, Any], name: str) -> float:
    return 10 ** (p[f"{name}_dbm"] / 10)


def gain(p: dict[str, Any], node: str, other: str = "st") -> float:
    """The mean gain between two nodes, at each antenna."""
    distance = math.dist(p[f"{node}_position"], p[f"{other}_position"])
    return 10 ** (-p["reference_loss_db"] / 10) * distance ** -p["path_loss_exponent"]


def nodes(k: int, mean: float, start: float = 0) -> tuple[np.ndarray, np.ndarray]:
    """Values and weights for `mean` × Gamma(k) above `start`, evenly spaced in the logarithm."""
    logs, step = np.linspace(-16, math.log(4 * k + 40), NODES, retstep=True)
    above = mean * np.exp(logs)
    return start + above, stats.gamma.pdf(start + above, k, scale=mean) * above * step


def outage(p: dict[str, Any], k: int, other: Any, chance: Any, p_pr: float) -> float:
    """ST can use k dimensions of g. It also harvests `other`, with these chances, and from PR."""
    target, heard = 2 ** p["min_pu_rate"] - 1, mw(p, "p_pt") * gain(p, "pt")
    antenna, circuit = mw(p, "noise_antenna"), mw(p, "noise_circuit")
    least = target * (antenna + circuit)  # a weaker signal S is always an outage
    S, weight = (each[:, None] for each in nodes(k, heard, least))

    # Solve the condition of outage for A, and then A for ‖h_p‖², which is Gamma(M).
    T = S / target - antenna
    roots = np.sqrt(T * (S + antenna + circuit)) + np.sqrt(circuit * (T + S + antenna))
    needed = mw(p, "noise_pr") / (p["efficiency"] * ((T - circuit) / roots) ** 2)  # P_RF ‖h_p‖²
    rest = S + other + antenna  # of P_RF, without PR's part
    h_p = 2 * needed / (rest + np.sqrt(rest**2 + 4 * p_pr * needed))
    too_weak = gammainc(p["antennas"], h_p / gain(p, "pr"))
    return gammainc(k, least / heard) + np.sum(weight * chance * too_weak)


def baseline_outage(p: dict[str, Any]) -> float:
    return outage(p, p["antennas"], 0, 1, 0)


def listening_outage(p: dict[str, Any]) -> float:
    """The baseline's outage at the SINR that a listening PR lacks, averaged over its direct SNR."""
    target = 2 ** p["min_pu_rate"] - 1
    mean = (
        mw(p, "p_pt") * gain(p, "pt", "pr") / mw(p, "noise_pr") / 10 ** (p["direct_loss_db"] / 10)
    )

    def at_quantile(u: float) -> float:
        direct = stats.expon.ppf(u, scale=mean)
        return baseline_outage(p | {"min_pu_rate": math.log2(1 + target - direct)})

    too_weak = stats.expon.cdf(target, scale=mean)  # a stronger direct link is never an outage
    return fixed_quad(np.vectorize(at_quantile), 0, too_weak, n=NODES)[0]


def zf_outage(p: dict[str, Any]) -> float:
    """ZF nulls two dimensions of g, whose power it still harvests, as it does SR's."""
    nulled, chance = nodes(2, mw(p, "p_pt") * gain(p, "pt"))
    from_sr, chance_sr = nodes(p["antennas"], mw(p, "p_sr") * gain(p, "sr"))
    other, chances = np.add.outer(nulled, from_sr).ravel(), np.outer(chance, chance_sr).ravel()
    return outage(p, p["antennas"] - 2, other, chances, mw(p, "p_pr"))
