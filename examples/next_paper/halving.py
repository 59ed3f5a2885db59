"""Two schemes. Each fixes the directions of F and w, and searches for the split ρ.

Both take many draws at once, as (draws, M). They return F, w and ρ for each draw, with NaN for an
outage, and report how many iterations each took.
"""

import numpy as np

import dwpt

TOLERANCE = 0.01  # bit/s/Hz

Design = tuple[np.ndarray, np.ndarray, np.ndarray, dict[str, np.ndarray]]


def without(vectors: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    """The part of each row that is orthogonal to the same row of `unwanted`."""
    unit = unwanted / np.linalg.norm(unwanted, axis=1, keepdims=True)
    return vectors - unit * np.sum(unit.conj() * vectors, axis=1, keepdims=True)


def search(channels: dwpt.Channels, system: dwpt.System, w: np.ndarray, iterations: int) -> Design:
    """The design with this direction of w, at the best ρ that a step which halves can find.

    A draw stops early once a step either way changes its rate by less than `TOLERANCE`.
    """
    g, h_p, h_s = channels.g, channels.h_p, channels.h_s
    # Listen to PT where SR is not heard, and forward where SR hears nothing.
    F = np.einsum("di,dj->dij", without(h_p, h_s), without(g, h_s).conj())

    def su_rate(rho: np.ndarray) -> np.ndarray:
        return dwpt.score(channels, system, *dwpt.fit_powers(channels, system, F, w, rho)).su_rate

    rho, step = np.full(channels.draws, 0.5), 0.25
    rate, taken = su_rate(rho), np.zeros(channels.draws)
    is_moving = np.full(channels.draws, True)
    for _ in range(iterations):
        tried = [rho, rho - step * is_moving, rho + step * is_moving]
        rates = np.array([rate, su_rate(tried[1]), su_rate(tried[2])])
        rho, rate = np.choose(rates.argmax(axis=0), tried), rates.max(axis=0)
        taken += is_moving
        is_moving &= np.ptp(rates, axis=0) >= TOLERANCE
        step /= 2
    return *dwpt.fit_powers(channels, system, F, w, rho), {"iterations": taken}


def design(channels: dwpt.Channels, system: dwpt.System, iterations: int = 10) -> Design:
    """Send the SU's data where PR hears nothing."""
    return search(channels, system, without(channels.h_s, channels.h_p), iterations)


def null_eavesdropper(channels: dwpt.Channels, system: dwpt.System) -> Design:
    """Send the SU's data where neither PR nor the eavesdropper hears anything."""
    h_p, h_s, h_e = channels.h_p, channels.h_s, channels.h_e  # the series `uses` h_e
    return search(channels, system, without(without(h_s, h_p), without(h_e, h_p)), iterations=10)
