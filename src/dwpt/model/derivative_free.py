"""Two derivative-free searches for a maximum, each run for many draws at once.

The objective may jump, and it is -inf where a constraint is broken. The trials of one draw depend
only on the values in that draw. Neither search returns anything: the objective itself records the
best point that it has been asked for.
"""

from collections.abc import Callable, Sequence

import numpy as np

from dwpt.model.channels import Array

LEAST_GAIN = 1e-9  # a smaller relative gain is taken for a rounding error
GOLDEN_SECTION = (3 - 5**0.5) / 2

FIRST_STEP, LAST_STEP, LONGEST_STEP = 0.5, 0.004, 4.0  # of the pattern search
GROWTH, SHRINKAGE = 1.6, 0.88  # of its step, after a success and after a failure
FIRST_SHRINKAGE = 0.7  # until the first success, since the start is often the maximum already
SUCCESS = 1e-4  # the least relative gain that is worth following
MOST_TRIALS = 90

# From one point for each draw, and the indices of those draws, to the values there.
Objective = Callable[[Array, Array], Array]


def is_higher(new: Array, old: Array) -> Array:
    """Whether `new` exceeds `old` by more than rounding. Each is at least 0, or else -inf."""
    return new > old * (1 + LEAST_GAIN)


def line_search(objective: Objective, grid: Sequence[float], steps: int, draws: Array) -> None:
    """Scan an increasing grid, and refine each draw's highest local maximum by golden sections.

    Each of the `steps` shrinks the interval around the maximum by a factor of about 1.6.
    The two ends of the grid are never refined, so a peak between them is found even if an end is
    higher than all other points of the grid.
    """
    points = np.array(grid, float)
    values = np.array([objective(np.full(len(draws), point), draws) for point in points])
    inner = values[1:-1]
    is_peak = is_higher(inner, values[:-2]) & ~is_higher(values[2:], inner)
    has_peak = is_peak.any(axis=0)
    if not has_peak.any():
        return
    peak = 1 + np.where(is_peak, inner, -np.inf).argmax(axis=0)[has_peak]
    draws, highest = draws[has_peak], values[peak, has_peak]

    # The maximum lies between `one_end` and `other_end`, and `best` is the highest point so far.
    one_end, best, other_end = points[peak - 1], points[peak], points[peak + 1]
    for _ in range(steps):
        is_farther = abs(one_end - best) > abs(other_end - best) * (1 + LEAST_GAIN)
        far, near = np.where(is_farther, [one_end, other_end], [other_end, one_end])
        trial = best + GOLDEN_SECTION * (far - best)
        value = objective(trial, draws)
        has_gained = is_higher(value, highest)
        one_end, best, other_end = np.where(has_gained, [best, trial, far], [near, best, trial])
        highest = np.where(has_gained, value, highest)


def pattern_search(objective: Objective, start: Array, value: Array, draws: Array) -> None:
    """Climb in the plane from the points `start` (draws, 2), where the objective has this `value`.

    After a success, the next step is longer and has the same direction. After a failure, it is
    shorter and turns by the golden angle. No direction is then tried twice, so the search can
    follow the border of a constraint at any slope.
    """
    best, highest = start.copy(), value.copy()
    step, angle = np.full(len(draws), FIRST_STEP), np.zeros(len(draws))
    for _ in range(MOST_TRIALS):
        active = np.flatnonzero(step > LAST_STEP)
        if not len(active):
            return
        direction = np.stack([np.cos(angle[active]), np.sin(angle[active])], axis=1)
        trial = best[active] + step[active, np.newaxis] * direction
        found = objective(trial, draws[active])
        has_gained = found > highest[active] * (1 + SUCCESS)
        gained, failed = active[has_gained], active[~has_gained]
        best[gained], highest[gained] = trial[has_gained], found[has_gained]
        step[gained] = np.minimum(step[gained] * GROWTH, LONGEST_STEP)
        step[failed] *= np.where(highest[failed] > value[failed], SHRINKAGE, FIRST_SHRINKAGE)
        angle[failed] += 2 * np.pi * GOLDEN_SECTION
