"""Importance sampling for `sampling: deep`: draw deep fades too often, and weight each draw.

In the paper's model, an outage comes from a deep fade in one of three vectors: h_p, the part of g
in the span of h_p and h_s, and the rest of g. Under Rayleigh fading their lengths are independent,
and a squared length in k dimensions has the distribution Gamma(k).

The *depth* of a vector v is d = −ln P(k, ‖v‖²), where P is the CDF of Gamma(k). So a fade at least
that deep has the probability e^(−d), and d is exponential. Each vector keeps its direction, and is
given a new length for which ln(1 + d) is uniform, up to a limit on d. The weight is the ratio of
the true density to the sampling density.

A custom link that a series uses gets deep fades too. An outage may then need no fade at all in the
paper's links, and the draws that have none would be few and heavy. So in such a series, the paper's
links take one of three limits at random, and are weighted by the density of that mixture.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from dwpt.model.channels import Array

# Limits on the depth. PLAIN keeps the true distribution, and FULL leaves each vector's own limit.
PLAIN, SHALLOW, FULL = 0.0, 8.0, math.inf
# The limits for the paper's links in a series that uses a custom link. They are equally likely, so
# PLAIN bounds the weight of those links by 3.
MIXTURE = (PLAIN, SHALLOW, FULL)


class _Part(NamedTuple):
    """A vector whose length is drawn again."""

    vectors: Array  # (draws, M)
    dimensions: int  # k, of the subspace in which the vector lies
    deepest: float  # the limit on its depth


def _stretched(part: _Part, limit: Array) -> tuple[Array, Array]:
    """The vectors with new lengths, and their new depths. `limit` is a number or (draws,)."""
    from scipy.special import gammaincc, gammaincinv

    v, k, deepest = part
    squared = norm(v, axis=1) ** 2
    u = gammaincc(k, squared)  # uniform from 0 to 1
    depth = np.expm1(np.log1p(np.minimum(limit, deepest)) * u)
    depth = np.where(limit == PLAIN, -np.log1p(-u), depth).clip(min=1e-15)
    return v * np.sqrt(gammaincinv(k, np.exp(-depth)) / squared)[:, None], depth


def _weight(depth: Array, limit: float) -> Array:
    """The true density of a depth over its sampling density under one limit: (draws,)."""
    if limit == PLAIN:
        return np.ones_like(depth)
    return np.where(depth > limit, np.inf, np.log1p(limit) * (1 + depth) * np.exp(-depth))


def _resampled(
    parts: Sequence[_Part], limits: Sequence[float] = (FULL,), choice: Array | float = 0.0
) -> tuple[Sequence[Array], Array]:
    """The parts with new lengths, and each draw's weight.

    `choice` (draws,) is uniform from 0 to below 1, and picks one of the `limits` for all parts.
    """
    chosen = np.array(limits)[np.multiply(choice, len(limits)).astype(int)]
    vectors, depths = zip(*(_stretched(part, chosen) for part in parts), strict=True)
    weights = [
        math.prod(_weight(d, min(limit, p.deepest)) for p, d in zip(parts, depths, strict=True))
        for limit in limits
    ]
    if len(limits) == 1:
        return vectors, np.asarray(weights[0])
    return vectors, 1 / np.mean(1 / np.array(weights), axis=0)


def _along(v: Array, direction: Array) -> Array:
    """The projection of each v (draws, M) on its direction."""
    unit = direction / norm(direction, axis=1, keepdims=True)
    return unit * np.einsum("dm,dm->d", unit.conj(), v)[:, None]


def deepened(scattered: Array, choice: Array | None = None) -> tuple[Array, Array]:
    """The CN(0, 1) entries of g, h_p and h_s (3, draws, M) with deep fades, and the weights.

    A series that uses a custom link gives a `choice` (draws,), uniform from 0 to below 1.
    """
    (g, h_p, h_s), M = scattered, scattered.shape[2]
    if M > 2:
        in_span = _along(g, h_p) + _along(g, h_s - _along(h_s, h_p))
        parts = [_Part(in_span, 2, 40), _Part(g - in_span, M - 2, 80), _Part(h_p, M, 80)]
    else:
        parts = [_Part(g, M, 80), _Part(h_p, M, 80)]
    if choice is None:
        (*of_g, h_p), weight = _resampled(parts)
    else:
        (*of_g, h_p), weight = _resampled(parts, MIXTURE, choice)
    return np.array([sum(of_g), h_p, h_s]), weight


def deepened_link(x: Array) -> tuple[Array, Array]:
    """The CN(0, 1) entries of a custom link (draws, ...) with deep fades, and the weights.

    The link's length is that of all its entries together.
    """
    entries = x.reshape(len(x), -1)
    (stretched,), weight = _resampled([_Part(entries, entries.shape[1], 80)])
    return stretched.reshape(x.shape), weight
