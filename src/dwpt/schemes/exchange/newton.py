"""One step of sequential quadratic programming. docs/methods.md, "The Newton step", derives it.

The step d raises the lowest log ratio of the goal by τ: the SU's SINR or, while w = 0, the PU's.

    maximise τ − ½ η τ² − ½ dᵀH d   subject to   slack + G d ≥ (level + τ) e,

where G holds the gradients, e marks the goal's scenarios, and `level` is their least slack.
"""

import math

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.jit import inlined, kernel
from dwpt.model.system import Constants
from dwpt.schemes.exchange.dense import cholesky, dot, nonnegative_minimum, solve_lower, solve_upper
from dwpt.schemes.exchange.error_search import SU
from dwpt.schemes.exchange.hessian import (
    VARIABLES,
    Linearised,
    estimate_multipliers,
    fill_hessian,
    linearise,
)
from dwpt.schemes.exchange.scenarios import CAPACITY, SIZE, UNUSED, Scenarios, ratio

ETA = 0.1  # η, a proximal term, which frees the dual of its one equality
LEAST_LOGIT_CURVATURE = 0.2  # of its scale, since the rate need not be concave in ρ
RIGID = 1e60  # the curvature in u that holds a fixed ρ still


@inlined
def _solve_dual(
    pool: Scenarios, at: Linearised, L: Array, goal: int, y: Array, step: Array
) -> float:
    """Minimise ½ yᵀQ y + qᵀy over y ≥ 0, from the given y; fill d = H⁻¹Gᵀy, and return τ.

    Q = G H⁻¹Gᵀ + e eᵀ/η, q = slack − (level + 1/η) e, and H = L Lᵀ. G becomes G L⁻ᵀ.
    """
    G, count, size, level = at.gradient, len(y), len(step), math.inf
    Q, columns = np.empty((count, count)), np.empty((2, count))
    q, e = columns[0], columns[1]
    for i in range(count):
        e[i] = pool.kind[at.slots[i]] == goal
        level = min(level, at.slack[i]) if e[i] else level
    for i in range(count):
        solve_lower(L, G[i], size)
        q[i], y[i] = at.slack[i] - (level + 1 / ETA) * e[i], max(y[i], 0.0)
        for j in range(i + 1):
            Q[i, j] = Q[j, i] = dot(G[i], G[j], size) + e[i] * e[j] / ETA
    nonnegative_minimum(Q, q, y)
    for j in range(size):
        step[j] = 0.0
        for i in range(count):
            step[j] += y[i] * G[i, j]
    solve_upper(L, step, size)
    return (1 - dot(e, y, count)) / ETA


@kernel
def newton_step(
    pool: Scenarios, z: Array, rho: float, c: Constants, goal: int, damping: float, step: Array
) -> float:
    """Fill `step` (VARIABLES,) with d, and return τ. The pool's `terms` must be measured at z."""
    slots, count = np.empty(CAPACITY, np.int64), 0
    for s in range(CAPACITY):
        if pool.kind[s] != UNUSED and (goal == SU or pool.kind[s] != SU):
            slots[count], count = s, count + 1
    columns, rows = np.empty((3, count)), np.empty((3 * count, VARIABLES))
    at = Linearised(
        slots[:count],
        columns[0],
        columns[1],
        rows[:count],
        rows[count : 2 * count],
        rows[2 * count :],
    )
    for index in range(count):
        linearise(pool, z, rho, c, at, index)
        at.slack[index] = math.log(ratio(pool, slots[index], rho, c, 1.0, 1.0))

    y, H = columns[2], np.empty((VARIABLES, VARIABLES))
    estimate_multipliers(pool, at, z, goal, y, np.empty((2, 3)))
    scale = fill_hessian(pool, at, y, rho, c, damping, np.empty((SIZE, SIZE), np.complex128), H)
    cholesky(H, len(step), RIGID if c.fixed_rho >= 0 else LEAST_LOGIT_CURVATURE * scale)
    gain = _solve_dual(pool, at, H, goal, y, step)
    for index in range(count):
        s = slots[index]
        pool.weight[s], pool.idle[s] = y[index], 0 if y[index] > 0 else pool.idle[s] + 1
    return gain
