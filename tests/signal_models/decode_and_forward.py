"""ST decodes PT's message, and sends it on with the beam v."""

import numpy as np
from numpy.linalg import norm, pinv


def outside(x, *others):  # the part of x (draws, M) that is orthogonal to the others
    A = np.stack(others, axis=2)
    return x - (A @ pinv(A) @ x[..., None])[..., 0]


def gain(h, x):
    return abs(np.sum(h.conj() * x, axis=1)) ** 2


def first_hop(c, s, rho):  # PT's power after nulling, and the harvested power
    rf = s.p_pt_mw * norm(c.g, axis=1) ** 2 + s.noise_antenna_mw
    rf += s.p_pr_mw * norm(c.h_p, axis=1) ** 2 + s.p_sr_mw * norm(c.h_s, axis=1) ** 2
    return s.p_pt_mw * norm(outside(c.g, c.h_p, c.h_s), axis=1) ** 2, s.harvest((1 - rho) * rf)


def rates(c, s, d):
    heard, harvested = first_hop(c, s, d.rho)
    at_st = d.rho * heard / (d.rho * s.noise_antenna_mw + s.noise_circuit_mw)
    at_pr = gain(c.h_p, d.v) / (gain(c.h_p, d.w) + s.noise_pr_mw)
    return {
        "pu_rate": np.log2(1 + np.minimum(at_st, at_pr)),
        "su_rate": np.log2(1 + gain(c.h_s, d.w) / (gain(c.h_s, d.v) + s.noise_sr_mw)),
        "spent_power": norm(d.v, axis=1) ** 2 + norm(d.w, axis=1) ** 2,
        "harvested_power": harvested,
    }
