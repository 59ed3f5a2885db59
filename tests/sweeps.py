"""Small sweeps, and the functions of a user's, that several tests share."""

import numpy as np

import dwpt

EVE = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"], "f_e": ["pt", "eve"]}}
AREA = [[-4, -2], [4, 2]]


def secrecy(channels, system, result):
    heard = np.einsum("dm,dmn->dn", channels.h_e.conj(), result.F)

    def power(h):
        return abs(np.sum(heard * h, axis=1)) ** 2

    relayed = system.p_pt_mw * power(channels.g) + system.p_pr_mw * power(channels.h_p)
    relayed += system.p_sr_mw * power(channels.h_s)
    noise = result.rho * system.noise_antenna_mw + system.noise_circuit_mw
    noise = noise * np.sum(abs(heard) ** 2, axis=1) + system.noise_sr_mw
    signal = abs(np.sum(channels.h_e.conj() * result.w, axis=1)) ** 2
    rate = result.su_rate - np.log2(1 + signal / (result.rho * relayed + noise))
    return np.where(result.status == "ok", rate.clip(0), 0)


def matched(channels, system):
    return np.outer(channels.h_p, channels.g.conj()), channels.h_s, 0.5


def seen(draws=2000, **keys):
    """The channels that a measure gets at one point, and that point's series."""
    found = []

    def look(channels, system, result):
        found.append(channels)
        return result.su_rate

    (series,) = dwpt.sweep("seed", [1], draws=draws, measures={"m": look}, **keys).values()
    (channels,) = found
    return channels, series


def one_point(draws, measures=None, **keys):
    """The results of one series with these keys."""
    return dwpt.sweep("seed", [1], {"label": "A", **keys}, draws=draws, measures=measures or {})


def assert_same(ours, theirs, names):
    for name in set(names) - {"wall_seconds"}:
        np.testing.assert_array_equal(ours.columns[name], theirs.columns[name])
