"""The best SU rate on a dense grid of both powers, computed from the paper's equations alone."""

from types import SimpleNamespace

import numpy as np
from numpy.linalg import norm

# Fractions from 0 to 1: evenly spaced, and also spaced by a factor towards both ends.
_SMALL = np.geomspace(1e-12, 0.02, 100)
FRACTIONS = np.concatenate([[0], _SMALL, np.linspace(0.025, 0.975, 96), 1 - _SMALL[:-30:-1], [1]])


def powers_on_the_grid(c, s, F, w, rho, for_F, for_w):
    """Every power of one draw in mW. F gets fractions of the budget, and w of what F leaves."""
    sources = {"pt": (s.p_pt_mw, c.g), "pr": (s.p_pr_mw, c.h_p), "sr": (s.p_sr_mw, c.h_s)}
    rf = sum(p * norm(h) ** 2 for p, h in sources.values()) + s.noise_antenna_mw
    if s.protocol == "time_switching":
        time, budget = rho, 2 * (1 - rho) / rho * s.harvest(rf)
        kept, noise = {"pt": 1, "pr": 0, "sr": 0}, s.noise_antenna_mw + s.noise_circuit_mw
    else:
        time, budget = 1, s.harvest((1 - rho) * rf)
        kept, noise = dict.fromkeys(sources, rho), rho * s.noise_antenna_mw + s.noise_circuit_mw
    sent = {name: np.sqrt(kept[name] * p) * F @ h for name, (p, h) in sources.items()}
    in_F = budget * for_F[:, None]
    in_w = (budget - in_F) * for_w
    a = in_F / (sum(norm(x) ** 2 for x in sent.values()) + noise * norm(F) ** 2 or np.inf)
    b = in_w / (norm(w) ** 2 or np.inf)

    def heard(h):
        relayed = {name: a * abs(np.vdot(h, x)) ** 2 for name, x in sent.items()}
        amplified = a * noise * norm(h.conj() @ F) ** 2
        return SimpleNamespace(**relayed, noise=amplified, su=b * abs(np.vdot(h, w)) ** 2)

    def rate(signal, rest):
        return time * np.log2(1 + signal / rest)

    return SimpleNamespace(
        pr=heard(c.h_p), sr=heard(c.h_s), eve=heard(c.h_e), spent=in_F + in_w, rate=rate
    )


def paper(p, s):
    return p.rate(p.sr.su, p.sr.pt + p.sr.pr + p.sr.noise + s.noise_sr_mw)


def secrecy(p, s):
    leaked = p.rate(p.eve.su, p.eve.pt + p.eve.pr + p.eve.sr + p.eve.noise + s.noise_sr_mw)
    return np.maximum(paper(p, s) - leaked, 0)


def efficiency(p, s, rate=paper):
    return rate(p, s) / ((p.spent + 10) / 1000)


def cancellation(p, s):
    rest = p.sr.pr + p.sr.noise + s.noise_sr_mw
    decodes = p.rate(p.sr.pt, p.sr.su + rest) >= s.min_pu_rate
    return np.where(decodes, p.rate(p.sr.su, rest), paper(p, s))


def capped(p, s, rate=paper):
    return np.where(sum(vars(p.eve).values()) <= 5, rate(p, s), 0)


def _around(index):
    """A finer grid around one of the `FRACTIONS`."""
    return np.linspace(*FRACTIONS.take([index - 4, index + 4], mode="clip"), 121)


def best_on_the_grid(objective, channels, system, F, w, rho):
    """Each draw's highest objective where the PU is served, or 0 if it is served nowhere."""

    def values(draw, *grid):
        p = powers_on_the_grid(channels[draw], system, F[draw], w[draw], rho[draw], *grid)
        pu_rate = p.rate(p.pr.pt, p.pr.sr + p.pr.noise + p.pr.su + system.noise_pr_mw)
        return np.where(pu_rate >= system.min_pu_rate, objective(p, system), 0)

    best = np.zeros(len(channels))
    for draw in np.flatnonzero(np.isfinite(rho)):
        coarse = values(draw, FRACTIONS, FRACTIONS)
        highest = np.unravel_index(coarse.argmax(), coarse.shape)
        best[draw] = max(coarse.max(), values(draw, *map(_around, highest)).max())
    return best
