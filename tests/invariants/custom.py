"""The schemes, models, rules and measures of the studies, written as a user would write them."""

import numpy as np
from numpy.linalg import norm

import dwpt

# The parameter `variable` says under which name, if any, a design has a variable of its own.
VARIABLE_NAMES = {1: "theta", 2: "phase"}

GENERATOR = np.random.default_rng(0)


def _matched(channels, system, rho):
    """Matched filters that spend 60% of the harvested power on F, and 5% on w."""
    F = channels.h_p[..., :, None] * channels.g.conj()[..., None, :]
    unit = dwpt.evaluate(channels, system, F, channels.h_s, rho)
    to_relay = np.sqrt(0.6 * unit.harvested_power / unit.relay_power)
    to_beam = np.sqrt(0.05 * unit.harvested_power) / norm(channels.h_s, axis=-1)
    design = {"F": (F.T * to_relay).T, "w": (channels.h_s.T * to_beam).T, "rho": rho}
    if system.variable:
        design[VARIABLE_NAMES[system.variable]] = np.angle(channels.g)
    return design


def _gives_up(channels):
    """About one draw in seven has no design, however deep its fades are."""
    return np.angle(channels.h_s[..., 0]) < -2.2


def single(channels, system):
    return None if _gives_up(channels) else _matched(channels, system, 0.5)


def random_single(channels, system):
    return None if _gives_up(channels) else _matched(channels, system, GENERATOR.uniform(0.3, 0.7))


def batch(channels, system):
    design = _matched(channels, system, np.full(channels.draws, 0.5))
    return design | {"rho": np.where(_gives_up(channels), np.nan, design["rho"])}


def restated(channels, system, design):
    """The paper's model. It reads the design's own variable, which has no effect."""
    paper = dwpt.evaluate(channels, system, design)
    nothing = 0
    if system.variable:
        nothing = 0 * getattr(design, VARIABLE_NAMES[system.variable]).sum(axis=1)
    return {
        "pu_rate": paper.pu_rate + nothing,
        "su_rate": paper.su_rate,
        "spent_power": paper.spent_power,
        "harvested_power": paper.harvested_power,
        "model_copy": paper.su_rate,
    }


def direct(channels, system, design):
    entries = restated(channels, system, design)
    snr = system.direct_gain * system.p_pt_mw * abs(channels.f) ** 2 / system.noise_pr_mw
    return entries | {"pu_rate": np.log2(2 ** entries["pu_rate"] + snr)}


def blocking(channels, system, design):
    """SR is blocked at random, in a third of the draws."""
    entries = restated(channels, system, design)
    rate = entries["su_rate"] * (np.random.default_rng().random(channels.draws) > 1 / 3)
    return entries | {"su_rate": rate, "model_copy": rate}


def capped(channels, system, design):
    leak = dwpt.heard(channels, system, design, channels.h_e).su_signal
    return restated(channels, system, design) | {"feasible": leak <= 2 * system.noise_sr_mw}


def strongest(channels, system, position):
    return norm(channels.g, axis=1)


def noisy_rule(channels, system, position):
    return norm(channels.g, axis=1) * np.random.default_rng().uniform(1, 2, channels.draws)


def measure_copy(channels, system, result):
    return np.where(result.status == "ok", result.su_rate, 7.0)


def noisy_measure(channels, system, result):
    return np.nan_to_num(result.su_rate) * GENERATOR.random()
