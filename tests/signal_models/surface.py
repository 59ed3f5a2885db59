"""A reflecting surface between PT and ST, with the links t: [pt, ris] and H: [st, ris]."""

import numpy as np

import dwpt


def reflected(channels, theta):
    g = channels.g + np.einsum("dmn,dn->dm", channels.H, theta * channels.t)
    return dwpt.Channels(g, channels.h_p, channels.h_s)


def rates(channels, system, design):
    return dwpt.evaluate(reflected(channels, design.theta), system, design)


def design(channels, system):
    theta = np.exp(
        -1j * np.angle(np.einsum("dm,dmn->dn", channels.g.conj(), channels.H) * channels.t)
    )
    best = dwpt.solve(reflected(channels, theta), system)
    return {"F": best.F, "w": best.w, "rho": best.rho, "theta": theta}
