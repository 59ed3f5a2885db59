"""A scheme that hides the SU's data from the eavesdropper.

It takes many draws at once, as (draws, M), and returns F, w and ρ for each, with NaN for an outage.
"""

import numpy as np

import dwpt

SPLITS = np.geomspace(0.02, 0.9, 12)  # the values of ρ that it tries


def without(vectors: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    """The part of each row that is orthogonal to the same row of `unwanted`."""
    unit = unwanted / np.linalg.norm(unwanted, axis=1, keepdims=True)
    return vectors - unit * np.sum(unit.conj() * vectors, axis=1, keepdims=True)


def design(channels: dwpt.Channels, system: dwpt.System) -> tuple[np.ndarray, ...]:
    """Fixed directions of F and w, at their best powers and the best of the splits."""
    g, h_p, h_s, h_e = channels.g, channels.h_p, channels.h_s, channels.h_e  # it `uses` h_e
    # Listen to PT where SR is not heard, and forward where SR hears nothing.
    F = np.einsum("di,dj->dij", without(h_p, h_s), without(g, h_s).conj())
    # Send the SU's data where neither PR nor the eavesdropper hears anything.
    w = without(without(h_s, h_p), without(h_e, h_p))

    def su_rate(rho: float) -> np.ndarray:
        return dwpt.score(channels, system, *dwpt.fit_powers(channels, system, F, w, rho)).su_rate

    best = np.argmax([su_rate(rho) for rho in SPLITS], axis=0)
    return dwpt.fit_powers(channels, system, F, w, SPLITS[best])
