"""The paper's model, written out from its equations with none of dwpt's formulas."""

import numpy as np
from numpy.linalg import norm


def rates(channels, system, design):
    F, w, rho, s = design.F, design.w, design.rho, system
    known = channels.estimate or channels
    g, h_p, h_s = channels.g, channels.h_p, channels.h_s
    rf = sum(
        p * norm(h, axis=1) ** 2 for p, h in ((s.p_pt_mw, g), (s.p_pr_mw, h_p), (s.p_sr_mw, h_s))
    )
    rf += s.noise_antenna_mw
    if s.protocol == "time_switching":
        kept, time, p_pr, p_sr = 1, rho, 0, 0
        harvested = 2 * (1 - rho) / rho * s.harvest(rf)
    else:
        kept, time, p_pr, p_sr = rho, 1, rho * s.p_pr_mw, rho * s.p_sr_mw
        harvested = s.harvest((1 - rho) * rf)
    p_pt, noise = kept * s.p_pt_mw, kept * s.noise_antenna_mw + s.noise_circuit_mw

    def via_F(to, source):
        return np.einsum("dm,dmn,dn->d", to.conj(), F, source)

    def beam(h):
        return abs(np.sum(h.conj() * w, axis=1)) ** 2

    def relay_noise(h):
        return noise * norm(np.einsum("dm,dmn->dn", h.conj(), F), axis=1) ** 2

    at_pr = p_pr * abs(via_F(h_p, h_p) - via_F(known.h_p, known.h_p)) ** 2
    at_pr += p_sr * abs(via_F(h_p, h_s)) ** 2 + relay_noise(h_p) + beam(h_p) + s.noise_pr_mw
    at_sr = p_sr * abs(via_F(h_s, h_s) - via_F(known.h_s, known.h_s)) ** 2
    at_sr += p_pr * abs(via_F(h_s, h_p)) ** 2 + p_pt * abs(via_F(h_s, g)) ** 2
    at_sr += relay_noise(h_s) + s.noise_sr_mw
    spent = norm(w, axis=1) ** 2 + noise * norm(F, axis=(1, 2)) ** 2
    for p, h in ((p_pt, g), (p_pr, h_p), (p_sr, h_s)):
        spent += p * norm(np.einsum("dmn,dn->dm", F, h), axis=1) ** 2
    return {
        "pu_rate": time * np.log2(1 + p_pt * abs(via_F(h_p, g)) ** 2 / at_pr),
        "su_rate": time * np.log2(1 + beam(h_s) / at_sr),
        "spent_power": spent,
        "harvested_power": harvested,
    }
