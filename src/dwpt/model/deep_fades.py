"""Importance sampling of outage, which comes from a deep fade in one of three lengths.

They are those of h_p, of g's part in the span of h_p and h_s, and of the rest of g. For Rayleigh
fading the three are independent, and the square of each is Gamma(k) in k dimensions. The
length of a link of the user's can be given deep fades too.
"""

import numpy as np
from numpy.linalg import norm

from dwpt.model.channels import Array


def _stretched(v: Array, k: int, deepest: float) -> tuple[Array, Array]:
    """Give each v (draws, M) a new length, and return it with the draws' weights.

    A fade's depth is d = −ln P(k, ‖v‖²), which is exponential. Here ln(1 + d) is made uniform, up
    to d = `deepest`, and the weight is the ratio of the two densities.
    """
    from scipy.special import gammaincc, gammaincinv

    L, squared = np.log1p(deepest), norm(v, axis=1) ** 2
    d = np.expm1(L * gammaincc(k, squared)).clip(min=1e-15)
    return v * np.sqrt(gammaincinv(k, np.exp(-d)) / squared)[:, None], L * (1 + d) * np.exp(-d)


def _along(v: Array, direction: Array) -> Array:
    unit = direction / norm(direction, axis=1, keepdims=True)
    return unit * np.einsum("dm,dm->d", unit.conj(), v)[:, None]


def deepened(scattered: Array) -> tuple[Array, Array]:
    """Unit scattering (3, draws, M) with its lengths drawn anew, and each draw's weight."""
    (g, h_p, h_s), M = scattered, scattered.shape[2]
    if M > 2:
        in_span = _along(g, h_p) + _along(g, h_s - _along(h_s, h_p))
        parts = [_stretched(in_span, 2, 40), _stretched(g - in_span, M - 2, 80)]
    else:
        parts = [_stretched(g, M, 80)]
    (h_p, weight), (pieces, weights) = _stretched(h_p, M, 80), zip(*parts, strict=True)
    return np.array([sum(pieces), h_p, h_s]), weight * np.prod(weights, axis=0)


def deepened_link(x: Array) -> tuple[Array, Array]:
    """A user's link (draws, ...) of CN(0, 1) entries with its length drawn anew, and the weights.

    Its length is that of all its entries together, and fades as deep as that of h_p.
    """
    entries = x.reshape(len(x), -1)
    stretched, weight = _stretched(entries, entries.shape[1], 80)
    return stretched.reshape(x.shape), weight
