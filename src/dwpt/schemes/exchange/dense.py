"""Compiled solvers for the small dense problems in the `robust` scheme's Newton step.

With 25 variables, a call into SciPy or LAPACK costs more than the arithmetic. So these solvers are
compiled together with the code that calls them.
"""

import math

import numpy as np

from dwpt.cache.jit import START, inlined, kernel
from dwpt.model.channels import Array

RIDGE = 1e-13  # added to a diagonal, relative to it: scenarios can be nearly alike


@kernel
def dot(u: Array, v: Array, size: int) -> float:
    """The inner product of the first `size` entries."""
    total = 0.0
    for i in range(size):
        total += u[i] * v[i]
    return total


@kernel
def cholesky(H: Array, size: int, least_last_pivot: float) -> None:
    """Overwrite the lower triangle of H with L, where L Lᵀ = H.

    A pivot that is lost in rounding is raised to its diagonal entry, which damps that direction.
    """
    for i in range(size):
        for j in range(i):
            H[i, j] = (H[i, j] - dot(H[i], H[j], j)) / H[j, j]
        diagonal = abs(H[i, i])
        pivot = H[i, i] + RIDGE * diagonal - dot(H[i], H[i], i)
        if i == size - 1:
            pivot = max(pivot, least_last_pivot)
        H[i, i] = math.sqrt(pivot if pivot > RIDGE / 10 * diagonal else max(diagonal, 1e-300))


@kernel
def solve_lower(L: Array, v: Array, size: int) -> None:
    """v ← L⁻¹ v."""
    for i in range(size):
        v[i] = (v[i] - dot(L[i], v, i)) / L[i, i]


@kernel
def solve_upper(L: Array, v: Array, size: int) -> None:
    """v ← L⁻ᵀ v."""
    for i in range(size - 1, -1, -1):
        v[i] /= L[i, i]
        for j in range(i):
            v[j] -= L[i, j] * v[i]


@inlined
def nonnegative_minimum(Q: Array, q: Array, x: Array) -> None:
    """Minimise ½ xᵀ Q x + qᵀ x over x ≥ 0, from the given x, by Lawson and Hanson's active set."""
    size = len(q)
    free, members = np.empty(size, np.bool_), np.empty(size, np.int64)
    L, target = np.empty((size, size)), np.empty(size)
    for i in range(size):
        free[i] = x[i] > 0
    for _ in range(6 * size):
        count = START
        for i in range(size):
            if free[i]:
                members[count], target[count] = i, -q[i]
                for j in range(count + 1):
                    L[count, j] = Q[i, members[j]]
                count += 1
        cholesky(L, count, 0.0)
        solve_lower(L, target, count)
        solve_upper(L, target, count)

        share, blocking = 1.0, -1
        for j in range(count):
            i = members[j]
            if target[j] < 0 and x[i] / (x[i] - target[j]) < share:
                share, blocking = x[i] / (x[i] - target[j]), i
        for j in range(count):
            x[members[j]] += share * (target[j] - x[members[j]])
        if blocking >= 0:
            x[blocking], free[blocking] = 0.0, False
            continue

        steepest, entering = -1e-10, -1
        for i in range(size):
            slope = 0.0 if free[i] else q[i] + dot(Q[i], x, size)
            if slope < steepest:
                steepest, entering = slope, i
        if entering < 0:
            return
        free[entering] = True
