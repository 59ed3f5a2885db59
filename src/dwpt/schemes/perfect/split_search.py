"""Find the best splitting ratio ρ by a global search. All the fast perfect-CSI schemes use it.

A scheme's SU SINR falls with the relay's noise n and the target Γ, and rises with the budget P.
As ρ grows, none of the three rises, and the fraction of time for data does not fall. So on
[ρ₁, ρ₂], the rate is at most the rate at ρ₂ with the budget of ρ₁. The search halves intervals of
u = logit ρ, drops those that this bound rules out, and refines every local maximum of what remains
by Brent's method.

A split's *height* is the SINR that would give its SU rate over the whole block. Where the PU's
demand cannot be met, it is the shortfall (best PU SINR) / Γ − 1: continuous, and below 0.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dwpt.cache.jit import hot, inlined, kernel
from dwpt.model.channels import Array
from dwpt.model.protocol import Split, split_of
from dwpt.model.system import Constants

LOWEST, HIGHEST = -48.0, 16.0  # the range of logit ρ
FIRST_NODES = (LOWEST, -16.0, -8.0, -4.0, -2.0, 0.0, 4.0, 8.0, HIGHEST)
FIRST_ODDS = tuple(map(math.exp, FIRST_NODES))
RESOLUTION = 0.25  # between neighbouring nodes, the most that logit ρ and log P change
LOGIT_TOLERANCE = 1e-5
PRUNING_TOLERANCE = 1e-9  # an interval must promise this relative gain
MAX_NODES, MAX_PEAKS = 2048, 8
GOLDEN = (3 - math.sqrt(5)) / 2
UNKNOWN = -2.0  # a height that has not been needed

# The nodes form a linked list. `promising` says so of the interval to a node's right.
NODE = np.dtype(
    [(name, float) for name in ("logit", "odds", "height", "time", "noise", "budget", "target")]
    + [("following", np.int64), ("promising", np.bool_)],
    align=True,
)


NODE_RECORD = np.dtype((np.record, NODE))


def new_nodes() -> Array:
    return np.empty(MAX_NODES, NODE_RECORD)


@hot
def split_at(logit: float, received: float, c: Constants) -> Split:
    """The split at logit ρ, where `received` is the bracket of (3)."""
    odds = math.exp(logit)
    rest = 1 / (1 + odds)
    return split_of(odds * rest, rest, received, c)


@hot
def _compounded(sinr: float, exponent: float) -> float:
    """(1 + SINR)^exponent − 1, or a shortfall as it is."""
    return sinr if exponent == 1 or sinr <= 0 else math.expm1(exponent * math.log1p(sinr))


def peak_finder(value: Callable[..., float], surplus: Any = None) -> Callable[..., int]:
    """Compile the search for one scheme, from `value(split, gains, c)`: its SU SINR, or shortfall.

    `surplus(level, split, gains, c)` is at least 0 just where the PU's demand can be met with an SU
    SINR above `level`. Most nodes need only this, so a scheme gives it if it is the cheaper.
    """
    if surplus is None:

        def surplus(level: float, split: Split, gains: Any, c: Constants) -> float:
            sinr = value(split, gains, c)
            return -1.0 if sinr <= level else sinr

        surplus = inlined(surplus)

    def height(split: Split, gains: Any, c: Constants) -> float:
        if split.target == 0:  # nothing to relay
            return _compounded(split.budget * gains.s / c.noise_sr, split.time)
        return _compounded(value(split, gains, c), split.time)

    def could_beat(level: float, left: Any, right: Any, gains: Any, c: Constants) -> float:
        """At least 0 if the bound between two nodes, or at one, is above this height."""
        hopeful = Split(1.0, 1.0, right.time, right.noise, left.budget, right.target)
        level = _compounded(level, 1 / right.time) if c.time_switching else level
        if hopeful.target == 0:
            return hopeful.budget * gains.s / c.noise_sr - level
        return surplus(level, hopeful, gains, c)

    def refine(
        left: Any, node: Any, right: Any, received: float, gains: Any, c: Constants
    ) -> tuple[float, float]:
        """Brent's method for the maximum around a node: (logit ρ, height)."""
        low, x, high, fx = left.logit, node.logit, right.logit, node.height
        w, v, fw, fv = low, high, left.height, right.height  # the next best points
        step = step_before = high - low
        while max(x - low, high - x) > 2 * LOGIT_TOLERANCE:
            r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
            to_vertex = ((x - w) * r - (x - v) * q) / (2 * (q - r))
            misfit = abs(to_vertex) + abs((x - w) * (x - v))  # where the height is smooth
            if misfit < LOGIT_TOLERANCE and c.harvester.table is None:
                break
            longer_side = low - x if x - low > high - x else high - x
            if abs(to_vertex) < abs(step_before) / 2 and low < x + to_vertex < high:
                step_before, step = step, to_vertex
                if min(x + step - low, high - x - step) < 2 * LOGIT_TOLERANCE:
                    step = math.copysign(LOGIT_TOLERANCE, longer_side)
            else:
                step_before, step = longer_side, GOLDEN * longer_side
            u = x + math.copysign(max(abs(step), LOGIT_TOLERANCE), step)
            fu = height(split_at(u, received, c), gains, c)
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

    def place(
        node: Any, logit: float, odds: float, best: float, received: float, gains: Any, c: Constants
    ) -> float:
        """Fill a node, with its height only if that beats `best`. Returns the new best."""
        rest = 1 / (1 + odds)
        split = split_of(odds * rest, rest, received, c)
        node.logit, node.odds, node.height, node.promising = logit, odds, UNKNOWN, True
        node.time, node.noise, node.budget, node.target = split[2:]
        if could_beat(best, node, node, gains, c) < 0:
            return best
        node.height = height(split, gains, c)
        return max(node.height, best)

    def peaks(
        received: float, gains: Any, c: Constants, share: float, nodes: Array, found: Array
    ) -> int:
        """Fill rows (ρ, 1 − ρ, height) of `found` with the feasible local maxima, the best first.

        Returns their number. Those below `share` of the best may be left out. No row means outage,
        and a row of NaN a numerical failure.
        """
        if c.fixed_rho >= 0 or (c.min_pu_sinr == 0 and not c.time_switching):
            rho = c.fixed_rho if c.fixed_rho >= 0 else 0.0  # with no demand, harvest everything
            only = height(split_of(rho, 1 - rho, received, c), gains, c)
            found[0, 0], found[0, 1], found[0, 2] = rho + 0 * only, 1 - rho, only
            return int(not (only < 0 or (rho == 0 and c.min_pu_sinr > 0)))

        count, best = len(FIRST_NODES), -1.0
        for step in range(count):
            n = (step + count // 2) % count  # the likeliest first
            best = place(nodes[n], FIRST_NODES[n], FIRST_ODDS[n], best, received, gains, c)
            nodes[n].following, nodes[n].promising = min(n + 1, count - 1), n < count - 1
        halving = True
        while halving:
            halving = False
            for n in range(count):
                left = nodes[n]
                if not left.promising:
                    continue
                right = nodes[left.following]
                hope = could_beat(share * best * (1 + PRUNING_TOLERANCE), left, right, gains, c)
                if math.isnan(hope + left.height + right.height) or count == MAX_NODES:
                    found[0, 0] = found[0, 1] = found[0, 2] = math.nan
                    return 1
                left.promising, width = hope >= 0, right.logit - left.logit
                steep = left.budget > right.budget * math.exp(RESOLUTION * 1.001)
                if left.promising and (width > RESOLUTION or (steep and width > 1e-9)):
                    middle, odds = left.logit + width / 2, math.sqrt(left.odds * right.odds)
                    best = place(nodes[count], middle, odds, best, received, gains, c)
                    nodes[count].following, left.following = left.following, count
                    count, halving = count + 1, True

        for n in range(count):
            for node in (nodes[n], nodes[nodes[n].following]):
                if nodes[n].promising and node.height == UNKNOWN:
                    ready = Split(1.0, 1.0, node.time, node.noise, node.budget, node.target)
                    node.height = height(ready, gains, c)
        rows, left, node = 0, nodes[0], nodes[0]
        for n in range(count):
            right = nodes[node.following]
            summit = (n == 0 or node.height > left.height) and node.height >= right.height
            if summit and (left.promising or node.promising or node.height == best >= 0):
                logit, top = refine(left, node, right, received, gains, c)
                if top >= 0:
                    row, rows = min(rows, MAX_PEAKS - 1), min(rows + 1, MAX_PEAKS)
                    while row > 0 and found[row - 1, 2] < top:
                        for column in range(3):
                            found[row, column] = found[row - 1, column]
                        row -= 1
                    rest = 1 / (1 + math.exp(logit))
                    found[row, 0], found[row, 1], found[row, 2] = math.exp(logit) * rest, rest, top
            left, node = node, right
        return rows

    # numba names compiled symbols by these, and two schemes' symbols must not collide.
    for function in (height, could_beat, place, refine, peaks):
        function.__qualname__ = f"{function.__name__}_of_{value.__name__}"
    height, could_beat, place, refine = hot(height), hot(could_beat), hot(place), inlined(refine)
    return kernel(peaks)
