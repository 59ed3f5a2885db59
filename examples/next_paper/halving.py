"""A scheme: fixed directions for F and w, and a search for the split ρ that halves its step."""

import numpy as np

import dwpt


def without(vectors: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    """The part of each row that is orthogonal to the same row of `unwanted`."""
    unit = unwanted / np.linalg.norm(unwanted, axis=1, keepdims=True)
    return vectors - unit * np.sum(unit.conj() * vectors, axis=1, keepdims=True)


def design(
    channels: dwpt.Channels, system: dwpt.System, iterations: int = 6
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Many draws in, as (draws, M). Out come F, w and ρ for each, with NaN for an outage."""
    g, h_p, h_s = channels.g, channels.h_p, channels.h_s
    # Listen to PT where SR is not heard, and send each stream where the other user hears nothing.
    F = np.einsum("di,dj->dij", without(h_p, h_s), without(g, h_s).conj())
    w = without(h_s, h_p)

    def su_rate(rho: np.ndarray) -> np.ndarray:
        return dwpt.score(channels, system, *dwpt.fit_powers(channels, system, F, w, rho)).su_rate

    rho, step = np.full(channels.draws, 0.5), 0.25
    for _ in range(iterations):
        tried = [rho, rho - step, rho + step]
        rho = np.choose(np.argmax([su_rate(each) for each in tried], axis=0), tried)
        step /= 2
    return dwpt.fit_powers(channels, system, F, w, rho)
