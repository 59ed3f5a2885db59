"""The global search on the power split ρ, shared by the perfect-CSI schemes.

With K = √ρ F, the split enters only through the relay's noise n = σ_r² + σ_c²/ρ and its budget P.
Both fall as ρ grows, and a scheme's value h(n, P) falls with n and rises with P. So on [ρ₁, ρ₂],
h is at most h(n(ρ₂), P(ρ₁)). The search halves intervals of u = logit ρ, drops those that this
bound rules out, and refines every local maximum of what remains by Brent's method.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.jit import harvest, kernel
from dwpt.model.system import Constants

LOWEST, HIGHEST = -48.0, 16.0  # the range of logit ρ
RESOLUTION = 0.25  # between neighbouring nodes, the most that logit ρ and log P change
LOGIT_TOLERANCE = 1e-5
PRUNING_TOLERANCE = 1e-9  # an interval must promise this relative gain
MAX_NODES = 2048
GOLDEN = (3 - math.sqrt(5)) / 2


class Split(NamedTuple):
    """A power split, and what it leaves the relay (mW)."""

    rho: float
    noise: float  # n
    budget: float  # P, by (3)


@kernel
def split_at(logit: float, received: float, c: Constants) -> Split:
    """The split at logit ρ, where `received` is the bracket of (3)."""
    odds = math.exp(logit)
    rho = odds / (1 + odds)
    budget = harvest(c.harvester, received / (1 + odds))
    return Split(rho, c.noise_antenna + c.noise_circuit / rho, budget)


def peak_finder(value: Callable[..., float], surplus: Callable[..., float]) -> Callable[..., Array]:
    """Compile the search for one scheme.

    `value(noise, budget, gains, c)` is the SU SINR where the PU's demand can be met. Elsewhere it
    is the shortfall (best PU SINR) / Γ − 1, so that it is continuous and leads to feasibility.

    `surplus(level, noise, budget, gains, c)` is at least 0 just where the PU's demand can be met
    with an SU SINR above `level`. The bounds need only this, and it can be much cheaper.
    """

    def refine(
        low: float, x: float, high: float, fx: float, received: float, gains: Any, c: Constants
    ) -> tuple[float, float]:
        """Brent's method for a maximum in [low, high], from the point x with value fx."""
        w, v, fw, fv = x, x, fx, fx  # the second and third best points
        step = step_before = 0.0
        while max(x - low, high - x) > 2 * LOGIT_TOLERANCE:
            r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
            to_vertex = ((x - w) * r - (x - v) * q) / (2 * (q - r))
            longer_side = low - x if x - low > high - x else high - x
            if abs(to_vertex) < abs(step_before) / 2 and low < x + to_vertex < high:
                step_before, step = step, to_vertex
                if min(x + step - low, high - x - step) < 2 * LOGIT_TOLERANCE:
                    step = math.copysign(LOGIT_TOLERANCE, longer_side)
            else:
                step_before, step = longer_side, GOLDEN * longer_side
            u = x + math.copysign(max(abs(step), LOGIT_TOLERANCE), step)
            split = split_at(u, received, c)
            fu = value(split.noise, split.budget, gains, c)
            if fu > fx:
                low, high = (x, high) if u > x else (low, x)
                v, fv, w, fw, x, fx = w, fw, x, fx, u, fu
            else:
                low, high = (low, u) if u > x else (u, high)
                if fu >= fw or w == x:
                    v, fv, w, fw = w, fw, u, fu
                elif fu >= fv or v == x or v == w:  # noqa: SIM109
                    v, fv = u, fu
        return x, fx

    def peaks(received: float, gains: Any, c: Constants, share: float) -> Array:
        """Rows (logit ρ, value) for the feasible local maxima, the best first.

        Those below `share` of the best may be left out. No row means outage, and a row of NaN a
        numerical failure.
        """
        logit, height = np.empty(MAX_NODES), np.empty(MAX_NODES)
        noise, budget = np.empty(MAX_NODES), np.empty(MAX_NODES)
        # Nodes form a linked list. `promising` says so of the interval to a node's right.
        following = np.empty(MAX_NODES, np.int64)
        promising = np.empty(MAX_NODES, np.bool_)
        for node in range(2):
            logit[node] = HIGHEST if node else LOWEST
            _, noise[node], budget[node] = split_at(logit[node], received, c)
            height[node] = value(noise[node], budget[node], gains, c)
            following[node], promising[node] = 1, node == 0
        count, best, halving = 2, max(height[0], height[1]), True

        while halving:
            halving = False
            for left in range(count):
                if not promising[left]:
                    continue
                right = following[left]
                level = share * best * (1 + PRUNING_TOLERANCE)
                hope = surplus(level, noise[right], budget[left], gains, c)
                if math.isnan(hope + height[left] + height[right]) or count == MAX_NODES:
                    return np.full((1, 2), np.nan)
                promising[left] = hope >= 0
                width = logit[right] - logit[left]
                steep = budget[left] > budget[right] * math.exp(RESOLUTION * 1.001)
                if promising[left] and (width > RESOLUTION or (steep and width > 1e-9)):
                    logit[count] = logit[left] + width / 2
                    _, noise[count], budget[count] = split_at(logit[count], received, c)
                    height[count] = value(noise[count], budget[count], gains, c)
                    following[left], following[count], promising[count] = count, right, True
                    best = max(best, height[count])
                    count, halving = count + 1, True

        found = np.empty((count, 2))
        rows = left = node = 0
        for _ in range(count):
            right = following[node]
            summit = (left == node or height[node] > height[left]) and height[node] >= height[right]
            if summit and (promising[left] or promising[node] or height[node] == best >= 0):
                x, fx = refine(
                    logit[left], logit[node], logit[right], height[node], received, gains, c
                )
                if fx >= 0:
                    row, rows = rows, rows + 1
                    while row > 0 and found[row - 1, 1] < fx:
                        found[row, 0], found[row, 1] = found[row - 1, 0], found[row - 1, 1]
                        row -= 1
                    found[row, 0], found[row, 1] = x, fx
            left, node = node, right
        return found[:rows]

    # numba names compiled symbols by these, and two schemes' symbols must not collide.
    for function in (refine, peaks):
        function.__qualname__ = f"{function.__name__}_of_{value.__name__}"
    refine = kernel(refine)
    return kernel(peaks)
