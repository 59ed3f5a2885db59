"""The limits that the energy budget and the PU's demand set on the powers of F and w.

The signal model is a black box here. F is scaled by the power gain a, and w by the power gain b,
and a higher gain must spend more power. The limits are found fastest if the spent and harvested
powers are affine in a and b, as they are with a circuit's power or an amplifier's efficiency.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design, arrays_of, scaled
from dwpt.model.evaluator import sinr_for
from dwpt.model.signal_model import Rates, SignalModel
from dwpt.model.system import System
from dwpt.model.tolerances import energy_margin

# The fractions of the budget that are tried for F, in turn. The root is sought between the first
# that serves the PU and the one before it, so the PU's rate need not rise all the way.
FRACTIONS = (0, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)
PRECISION = 1e-12  # relative, of a gain and of the PU's SINR
BUDGET_PRECISION = 1e-10  # relative

# From one number for each draw, and the indices of those draws, to the model's rates.
RatesAt = Callable[[Array, Array], Rates]


def using_up_the_budget(
    rates_at: RatesAt, guess: Array, draws: Array, can_move: Array | bool
) -> tuple[Array, Rates]:
    """The gain at which ST spends exactly what it harvests, and the rates at that gain.

    Where `guess` is not that gain and `can_move` is true, a root search finds it or gives NaN.
    """
    rates = rates_at(guess, draws)
    is_off = can_move & (abs(energy_margin(rates)) > BUDGET_PRECISION * rates.harvested_power)
    if not is_off.any():
        return guess, rates
    from scipy.optimize.elementwise import bracket_root, find_root

    def margin(gain: Array, draws: Array) -> Array:
        return energy_margin(rates_at(gain, draws))

    off = (draws[is_off],)
    start = np.maximum(guess[is_off], 1e-30)
    bracket = bracket_root(margin, 0.0, start, xmin=0.0, args=off, maxiter=200).bracket
    found = find_root(margin, bracket, args=off, tolerances={"xrtol": PRECISION})
    gain = guess.copy()
    gain[is_off] = np.where(found.success, found.x, np.nan)
    return gain, rates_at(gain, draws)


def _first_root(surplus: Callable[[Array, Array], Array], draws: Array, tolerance: float) -> Array:
    """The least fraction at which `surplus(fraction, draws)` reaches 0, or else infinity."""
    from scipy.optimize.elementwise import find_root

    low, high = np.zeros(len(draws)), np.full(len(draws), np.inf)
    at_low, at_high = np.zeros((2, len(draws)))
    waiting = np.arange(len(draws))
    for fraction in FRACTIONS:
        if len(waiting):
            at_high[waiting] = value = surplus(np.full(len(waiting), fraction), draws[waiting])
            high[waiting[value >= 0]], high[waiting[np.isnan(value)]] = fraction, np.nan
            waiting = waiting[value < 0]
            low[waiting], at_low[waiting] = fraction, at_high[waiting]

    def in_the_bracket(fraction: Array, rows: Array) -> Array:
        """The surplus, without a second call of the model at the two ends."""
        for end, known in ((low, at_low), (high, at_high)):
            if np.array_equal(fraction, end[rows]):
                return known[rows]
        return surplus(fraction, draws[rows])

    if len(rows := np.flatnonzero(np.isfinite(high) & (high > 0))):
        near: Any = {"xatol": 1e-30, "xrtol": PRECISION, "fatol": tolerance}
        ends = low[rows], high[rows]
        found = find_root(in_the_bracket, ends, args=(rows,), tolerances=near, maxiter=200)
        # If the PU's rate rises in steps, only the upper end of the last bracket serves the PU.
        root = np.where(found.f_x >= -tolerance, found.x, found.bracket[1])
        high[rows] = np.where(found.success, root, np.nan)
    return high


class PowerLimits:
    """A model's rates as a function of the gains a and b, in a batch whose draws all have a design.

    Each array is (draws,), and an argument `draws` holds indices into the batch. A `fraction` is
    the gain a divided by `most_a`.

    Attributes
    ----------
    unit : The design at a = b = 1, where the largest entries of F and of w have magnitude 1.
    given_a, given_b : The gains of the design as it was given.
    budget : The power in mW that is left for F and w.
    most_a : The gain at which F alone uses up the budget.
    """

    def __init__(
        self, model: SignalModel, channels: Channels, system: System, design: Design
    ) -> None:
        self.model, self.channels, self.system = model, channels, system
        F, w = (abs(arrays_of(design)[name]).reshape(len(design), -1).max(axis=1) for name in "Fw")
        self.given_a, self.given_b = F**2, w**2
        self.unit = scaled(design, F=1 / np.where(F > 0, F, 1), w=1 / np.where(w > 0, w, 1))

        every, zero, one = np.arange(len(design)), np.zeros(len(design)), np.ones(len(design))
        self._last_subset = every, channels, self.unit
        idle = self.rates(zero, zero, every)
        self.budget = energy_margin(idle)
        a = self._affine_gain("F", F > 0, idle, self.rates(one, zero, every))
        self._affine_b = self._affine_gain("w", w > 0, idle, self.rates(zero, one, every))
        self.most_a, _ = using_up_the_budget(
            lambda a, at: self.rates(a, 0 * a, at), a, every, a > 0
        )

    def rates(self, a: Array, b: Array, draws: Array) -> Rates:
        """The model's rates and powers at these gains."""
        if not np.array_equal(draws, self._last_subset[0]):  # a search often repeats its draws
            self._last_subset = draws.copy(), self.channels[draws], self.unit[draws]
        _, channels, unit = self._last_subset
        return self.model.rates(channels, self.system, scaled(unit, F=np.sqrt(a), w=np.sqrt(b)))

    def _affine_gain(self, name: str, is_nonzero: Array, idle: Rates, at_unit_gain: Rates) -> Array:
        """The gain at which F or w alone would use up the budget, if powers were affine in it."""
        cost = at_unit_gain.spent_power - idle.spent_power
        cost -= at_unit_gain.harvested_power - idle.harvested_power
        if (is_nonzero & (cost <= 0)).any():
            raise InputError(f"fit_powers needs a model in which more power in {name} spends more")
        return np.where(is_nonzero, np.maximum(self.budget, 0) / np.where(is_nonzero, cost, 1), 0)

    def with_the_rest_in_w(self, fraction: Array, draws: Array) -> tuple[Array, Array, Rates]:
        """The gains a and b and the rates, if F gets a fraction of the budget and w the rest."""
        a = np.zeros(len(self.unit))
        a[draws] = fraction * self.most_a[draws]
        guess = (1 - fraction) * self._affine_b[draws]
        b, rates = using_up_the_budget(
            lambda b, at: self.rates(a[at], b, at), guess, draws, guess > 0
        )
        return a[draws], b, rates

    def least_fraction(self, draws: Array, with_w: bool) -> Array:
        """The least fraction of the budget with which F serves the PU.

        w gets the rest of the budget if `with_w` is true, and otherwise nothing. The result is
        infinite where no fraction serves the PU, and NaN where the model gives NaN.
        """
        demand = self.system.min_pu_sinr

        def surplus(fraction: Array, draws: Array) -> Array:
            """By how much 2^rate − 1 exceeds the demand. This is nearly linear in the fraction."""
            if with_w:
                *_, rates = self.with_the_rest_in_w(fraction, draws)
            else:
                rates = self.rates(fraction * self.most_a[draws], 0 * fraction, draws)
            excess = sinr_for(rates.pu_rate) - demand * (1 - 2 * PRECISION)
            return np.where((fraction == 0) & np.isnan(excess), -1, excess)  # F = 0 may give 0 / 0

        budget = self.budget[draws]
        least = np.where(np.isnan(budget), np.nan, np.inf)
        least[budget >= 0] = _first_root(surplus, draws[budget >= 0], PRECISION * demand)
        return least
