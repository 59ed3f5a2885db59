"""Decode-and-forward under power splitting, with a PR that may listen to PT.

ST decodes PT's message, and sends it again on the beam v, beside its own message on the beam w.
Every receiver treats what is not its message as noise.

`rates` is the signal model, and `optimum` its best scheme. A design is v, w, ρ and PR's choice,
which direct_link.py explains. `direct` is the SNR at which PR hears PT. Powers are in mW, vectors
are (draws, M), and all else is (draws,).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from direct_link import Arrays, optimum_by_choice, rates_by_choice

import dwpt

Function = Callable[[np.ndarray], np.ndarray]


def inner(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """aᴴb."""
    return np.einsum("dm,dm->d", a.conj(), b)


def gain(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """|aᴴb|²."""
    return abs(inner(a, b)) ** 2


def energy(a: np.ndarray) -> np.ndarray:
    """‖a‖²."""
    return inner(a, a).real


def harvested(channels: dwpt.Channels, system: dwpt.System, rho: np.ndarray) -> np.ndarray:
    """ST's budget, by the paper's (3)."""
    rf = system.p_pt_mw * energy(channels.g) + system.noise_antenna_mw
    rf += system.p_pr_mw * energy(channels.h_p) + system.p_sr_mw * energy(channels.h_s)
    return system.harvest((1 - rho) * rf)


def sinr_at_st(channels: dwpt.Channels, system: dwpt.System) -> Function:
    """The SINR of PT's message after ST's MMSE filter, as a function of ρ, with which it rises."""
    sent = [system.p_pr_mw**0.5 * channels.h_p, system.p_sr_mw**0.5 * channels.h_s]
    interference, directions = np.linalg.eigh(np.einsum("kdm,kdn->dmn", sent, np.conj(sent)))
    signal = system.p_pt_mw * abs(np.einsum("dmk,dm->kd", directions.conj(), channels.g)) ** 2
    unwanted = interference.T + system.noise_antenna_mw  # in each direction, (M, draws)
    return lambda rho: np.sum(rho * signal / (rho * unwanted + system.noise_circuit_mw), axis=0)


def rates_given(
    channels: dwpt.Channels, system: dwpt.System, design: Any, direct: np.ndarray
) -> Arrays:
    """The rates and powers. PR combines both phases, up to the rate that ST can decode."""
    h_p, h_s, v, w = channels.h_p, channels.h_s, design.v, design.w
    at_st = sinr_at_st(channels, system)(design.rho)
    at_pr = gain(h_p, v) / (gain(h_p, w) + system.noise_pr_mw)
    at_sr = gain(h_s, w) / (gain(h_s, v) + system.noise_sr_mw)
    return {
        "pu_rate": np.log2(1 + np.maximum(direct, np.minimum(at_st, direct + at_pr))),
        "su_rate": np.log2(1 + at_sr),
        "relay_power": energy(v),
        "spent_power": energy(v) + energy(w),
        "harvested_power": harvested(channels, system, design.rho),
    }


def least_share(rising: Function, target: np.ndarray) -> np.ndarray:
    """The least x from 0 to 1 at which `rising(x)` reaches the target, or NaN if there is none."""
    x = np.ones(len(target))
    is_reached = rising(x) >= target
    for step in 0.5 ** np.arange(1, 51):
        x = np.where(rising(x - step) >= target, x - step, x)
    return np.where(is_reached, x, np.nan)


def mmse_beam(h: np.ndarray, other: np.ndarray, power: np.ndarray) -> np.ndarray:
    """The unit vector along (I + power · other otherᴴ)⁻¹ h."""
    beam = h - other * (power * inner(other, h) / (1 + power * energy(other)))[:, None]
    return beam / np.sqrt(energy(beam))[:, None]


@np.errstate(invalid="ignore")  # NaN marks a draw with no design
def optimum_given(channels: dwpt.Channels, system: dwpt.System, direct: np.ndarray) -> Arrays:
    """The design with the highest SU rate. If PR lacks no SINR, ST need not decode, and v is 0."""
    lacking = np.maximum(0, system.min_pu_sinr - direct)

    # A larger ρ than ST needs for decoding would only lower its budget P.
    rho = least_share(sinr_at_st(channels, system), np.where(lacking > 0, system.min_pu_sinr, 0))
    P = harvested(channels, system, np.nan_to_num(rho, nan=1))

    # The best beams are the MMSE filters of the dual uplink, in which the noises are 1, and PR
    # sends with the least share of P that gives it the SINR which it lacks.
    h_p, h_s = channels.h_p / system.noise_pr_mw**0.5, channels.h_s / system.noise_sr_mw**0.5
    pp, ss, ps = energy(h_p), energy(h_s), gain(h_p, h_s)
    share = least_share(lambda x: x * P * (pp - (1 - x) * P * ps / (1 + (1 - x) * P * ss)), lacking)
    v, w = mmse_beam(h_p, h_s, (1 - share) * P), mmse_beam(h_s, h_p, share * P)

    # v gets the power that just serves PR, and w the rest.
    p_v = lacking * (P * gain(h_p, w) + 1) / (gain(h_p, v) + lacking * gain(h_p, w))
    return {"v": np.sqrt(p_v)[:, None] * v, "w": np.sqrt(P - p_v)[:, None] * w, "rho": rho}


def rates(channels: dwpt.Channels, system: dwpt.System, design: Any) -> Arrays:
    return rates_by_choice(rates_given, channels, system, design)


def optimum(channels: dwpt.Channels, system: dwpt.System, pr: str) -> Any:
    return optimum_by_choice(optimum_given, rates, channels, system, pr)
