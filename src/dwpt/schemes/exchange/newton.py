"""Compute one step of sequential quadratic programming, for the `robust` scheme.

docs/methods.md derives the step, under "The Newton step".

The goal is the SU's SINR or, while w = 0, the PU's SINR. The step d raises the logarithm of the
goal's lowest ratio by τ:

    maximise τ − ½ η τ² − ½ dᵀH d   subject to   slack + G d ≥ (level + τ) e,

where G holds the gradients, e marks the goal's scenarios, and `level` is their least slack.
"""

import math

import numpy as np

from dwpt.cache.jit import inlined, kernel
from dwpt.model.channels import Array
from dwpt.model.system import Constants
from dwpt.schemes.exchange.dense import cholesky, dot, nonnegative_minimum, solve_lower, solve_upper
from dwpt.schemes.exchange.error_search import SU
from dwpt.schemes.exchange.hessian import estimate_multipliers, fill_hessian, linearise
from dwpt.schemes.exchange.scenarios import CAPACITY, UNUSED, VARIABLES

ETA = 0.1  # η, a proximal term, which frees the dual of its one equality
LEAST_LOGIT_CURVATURE = 0.2  # of its scale, since the rate need not be concave in ρ
RIGID = 1e60  # the curvature in u that holds a fixed ρ still


@kernel
def _solve_dual(pool: Array, slots: Array, L: Array, goal: int, step: Array) -> float:
    """Minimise ½ yᵀQ y + qᵀy over the multipliers y ≥ 0; fill d = H⁻¹Gᵀy, and return τ.

    Q = G H⁻¹Gᵀ + e eᵀ/η, q = slack − (level + 1/η) e, and H = L Lᵀ. G becomes G L⁻ᵀ.
    """
    count, size, level = len(slots), len(step), math.inf
    Q, q, y = np.empty((count, count)), np.empty(count), np.empty(count)
    for n in slots:
        level = min(level, pool[n].slack) if pool[n].kind == goal else level
    for i in range(count):
        s = pool[slots[i]]
        solve_lower(L, s.gradient[:], size)
        q[i], y[i] = s.slack - (level + 1 / ETA) * (s.kind == goal), max(s.multiplier, 0.0)
        for j in range(i + 1):
            t = pool[slots[j]]
            Q[i, j] = Q[j, i] = (
                dot(s.gradient[:], t.gradient[:], size) + (s.kind == t.kind == goal) / ETA
            )
    nonnegative_minimum(Q, q, y)
    gain = 1 / ETA
    for i in range(count):
        s = pool[slots[i]]
        s.multiplier, s.idle = y[i], 0 if y[i] > 0 else s.idle + 1
        gain -= y[i] * (s.kind == goal) / ETA
        for j in range(size):
            step[j] = y[i] * s.gradient[j] + (step[j] if i else 0.0)
    solve_upper(L, step, size)
    return gain


@inlined
def newton_step(
    pool: Array, z: Array, rho: float, c: Constants, goal: int, damping: float, step: Array
) -> float:
    """Fill `step` (VARIABLES,) with d, and return τ. The pool must be measured at z."""
    slots, count = np.empty(CAPACITY, np.int64), 0
    for n in range(CAPACITY):
        if pool[n].kind != UNUSED and (goal == SU or pool[n].kind != SU):
            linearise(pool[n], z, rho, c)
            slots[count], count = n, count + 1
    slots, H = slots[:count], np.zeros((VARIABLES, VARIABLES))
    estimate_multipliers(pool, slots, z, goal)
    scale = fill_hessian(pool, slots, rho, c, damping, H)
    cholesky(H, len(step), RIGID if c.fixed_rho >= 0 else LEAST_LOGIT_CURVATURE * scale)
    return _solve_dual(pool, slots, H, goal, step)
