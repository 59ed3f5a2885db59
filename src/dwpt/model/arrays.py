"""Compiled arithmetic on short complex arrays, where a call to BLAS would cost more."""

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.jit import kernel


@kernel
def abs2(z: complex) -> float:
    return z.real**2 + z.imag**2


@kernel
def norm2(v: Array) -> float:
    total = 0.0
    for i in range(len(v)):
        total += abs2(v[i])
    return total


@kernel
def inner(u: Array, v: Array) -> complex:
    total = 0j
    for i in range(len(v)):
        total += u[i].conjugate() * v[i]
    return total


@kernel
def times(K: Array, v: Array, factor: float) -> Array:
    """factor · K v."""
    product = np.zeros(len(v), np.complex128)
    for i in range(len(v)):
        for j in range(len(v)):
            product[i] += factor * K[i, j] * v[j]
    return product
