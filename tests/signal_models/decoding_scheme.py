"""The least ρ that decodes, a zero-forcing v that just serves PR, and a zero-forcing w."""

import numpy as np
from decode_and_forward import first_hop, gain, outside
from numpy.linalg import norm


def design(c, s):
    heard, _ = first_hop(c, s, 0)
    rho = s.min_pu_sinr * s.noise_circuit_mw / (heard - s.min_pu_sinr * s.noise_antenna_mw)
    v, w = outside(c.h_p, c.h_s), outside(c.h_s, c.h_p)
    v *= np.sqrt(s.min_pu_sinr * s.noise_pr_mw / gain(c.h_p, v))[:, None]
    left = first_hop(c, s, rho)[1] - norm(v, axis=1) ** 2
    w *= (np.sqrt(abs(left)) / norm(w, axis=1))[:, None]
    return {"v": v, "w": w, "rho": np.where((rho > 0) & (rho < 1) & (left >= 0), rho, np.nan)}
