"""Minimise a Hermitian form on the unit ball (the trust-region problem), in compiled code."""

import math
from typing import Any

import numpy as np

from dwpt.cache.jit import abs2, kernel
from dwpt.model.channels import Array

MOST_FOR_JACOBI = 6  # up to this size, a call to LAPACK costs more than the arithmetic


@kernel
def diagonalise(A: Array, values: Array, vectors: Array, large: Any) -> None:
    """A = V diag(values) Vᴴ, overwriting A. `large` is None for Jacobi's method, and else True."""
    size = len(values)
    if large is not None:
        values[:], vectors[:] = np.linalg.eigh(A)
        return
    for i in range(size):
        for j in range(size):
            vectors[i, j] = i == j
    for _ in range(30):
        settled = True
        for p in range(size):
            for q in range(p + 1, size):
                if not abs2(A[p, q]) > 1e-34 * (A[p, p].real ** 2 + A[q, q].real ** 2) + 1e-300:
                    continue
                settled, gap = False, (A[q, q].real - A[p, p].real) / 2
                off = abs2(A[p, q])
                slope = 1 / (gap + math.copysign(math.sqrt(gap**2 + off), gap))  # tan θ / |A_pq|
                cos = 1 / math.sqrt(1 + slope**2 * off)
                sin = A[p, q] * (slope * cos)
                A[p, p], A[q, q] = A[p, p].real - slope * off, A[q, q].real + slope * off
                A[p, q] = A[q, p] = 0
                for i in range(size):
                    x, y = vectors[i, p], vectors[i, q]
                    vectors[i, p], vectors[i, q] = cos * x - sin.conjugate() * y, sin * x + cos * y
                    if i != p and i != q:
                        x, y = A[i, p], A[i, q]
                        A[i, p], A[i, q] = cos * x - sin.conjugate() * y, sin * x + cos * y
                        A[p, i], A[q, i] = A[i, p].conjugate(), A[i, q].conjugate()
        if settled:
            break
    for i in range(size):
        values[i] = A[i, i].real


@kernel
def least_on_ball(
    values: Array, vectors: Array, b: Array, x: Array, y: Array
) -> tuple[float, float]:
    """Fill x with the minimiser of xᴴAx + 2 Re xᴴb on ‖x‖ ≤ 1, for A diagonalised. y is scratch.

    Returns the S-lemma's lower bound −μ − bᴴ(A + μI)⁻¹b, which meets that minimum, and its μ.
    """
    size, lowest, scale = len(values), 0, 0.0
    for i in range(size):
        lowest, scale = i if values[i] < values[lowest] else lowest, max(scale, abs(values[i]))
    mu = max(0.0, 1e-13 * scale - values[lowest]) + 1e-300
    for i in range(size):
        y[i] = 0
        for j in range(size):
            y[i] += vectors[j, i].conjugate() * b[j]
        mu = max(mu, math.sqrt(abs2(y[i])) - values[i])
    length = bound = 0.0
    for step in range(50):  # Newton's method on 1/‖x(μ)‖ = 1, which rises to the root
        length = slope = bound = 0.0
        for i in range(size):
            inverse = 1 / (values[i] + mu)
            pull = abs2(y[i]) * inverse
            bound += pull
            length += pull * inverse
            slope += pull * inverse * inverse
        if not length > 1 + 1e-12 or step == 49:
            break
        mu += (math.sqrt(length) - 1) * length / slope
    for i in range(size):
        y[i] *= -1 / ((values[i] + mu) * math.sqrt(max(length, 1.0)))
    if length < 1 and values[lowest] < 0:  # the hard case: fill up along the lowest eigenvector
        own = abs2(y[lowest])
        y[lowest] = math.sqrt(1 - length + own) * (
            y[lowest] * (1 / math.sqrt(own)) if own > 0 else 1 + 0j
        )
    for j in range(size):
        x[j] = 0
        for i in range(size):
            x[j] += vectors[j, i] * y[i]
    return -mu - bound, mu
