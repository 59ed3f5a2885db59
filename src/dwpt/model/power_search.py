"""The powers of F and w under any signal model, found from nothing but the model's answers.

F is scaled to the power gain a, and w to the power gain b. The search takes it that more gain
spends more power. It is quickest if spent and harvested power are affine in a and b, as they are
with a circuit's power, an amplifier's efficiency or recycled energy.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design, arrays_of, clipped, dropped, either, exists, has, scaled
from dwpt.model.evaluator import sinr_for
from dwpt.model.signal_model import Rates, SignalModel
from dwpt.model.system import System

# The shares of the budget that F tries in turn. The search is between the first that serves the PU
# and the one before it, so the PU's rate need not rise all the way.
SHARES = (0, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1)
PRECISION = 1e-12  # relative, of a gain and of the PU's SINR
BUDGET_PRECISION = 1e-10  # relative

# From some gains, and the numbers of the draws that they are for, to the model's answer.
RatesAt = Callable[[Array, Array], Rates]


def _margin(rates: Rates) -> Array:
    """The power that is harvested and not spent, in mW."""
    return rates.harvested_power - rates.spent_power


def _using_up(
    rates_at: RatesAt, guess: Array, draws: Array, can_move: Array
) -> tuple[Array, Array]:
    """The gain at which ST spends just what it harvests, and the PU's rate there.

    Where the `guess` is not that gain and `can_move`, a search finds it, or else gives NaN.
    """
    rates = rates_at(guess, draws)
    gain, pu_rate = guess.copy(), rates.pu_rate.copy()
    is_off = can_move & (abs(_margin(rates)) > BUDGET_PRECISION * rates.harvested_power)
    if is_off.any():
        from scipy.optimize.elementwise import bracket_root, find_root

        def margin(gain: Array, draws: Array) -> Array:
            return _margin(rates_at(gain, draws))

        off = (draws[is_off],)
        start = np.maximum(guess[is_off], 1e-30)
        bracket = bracket_root(margin, 0.0, start, xmin=0.0, args=off, maxiter=200).bracket
        found = find_root(margin, bracket, args=off, tolerances={"xrtol": PRECISION})
        gain[is_off] = np.where(found.success, found.x, np.nan)
        pu_rate[is_off] = rates_at(gain[is_off], *off).pu_rate
    return gain, pu_rate


class _Fitting:
    """The search in a batch whose draws all have a design. Each array is (draws,)."""

    def __init__(
        self, model: SignalModel, channels: Channels, system: System, design: Design
    ) -> None:
        self.model, self.channels, self.system = model, channels, system
        F, w = (abs(arrays_of(design)[name]).reshape(len(design), -1).max(axis=1) for name in "Fw")
        self.has_F, self.has_w = F > 0, w > 0
        self.unit = scaled(design, F=1 / np.where(F > 0, F, 1), w=1 / np.where(w > 0, w, 1))

        every, zero, one = np.arange(len(design)), np.zeros(len(design)), np.ones(len(design))
        idle = self._rates(zero, zero, every)
        self.budget = _margin(idle)  # what is left for F and w
        a = self._affine_gain("F", self.has_F, idle, self._rates(one, zero, every))
        self.most_b = self._affine_gain("w", self.has_w, idle, self._rates(zero, one, every))
        can_move = self.has_F & (self.budget > 0)
        self.most_a, _ = _using_up(lambda a, at: self._rates(a, 0 * a, at), a, every, can_move)

    def _rates(self, a: Array, b: Array, draws: Array) -> Rates:
        design = scaled(self.unit[draws], F=np.sqrt(a), w=np.sqrt(b))
        return self.model.rates(self.channels[draws], self.system, design)

    def _affine_gain(self, name: str, is_nonzero: Array, idle: Rates, at_unit_gain: Rates) -> Array:
        """The gain at which F or w alone would use up the budget, if powers were affine in it."""
        cost = at_unit_gain.spent_power - idle.spent_power
        cost -= at_unit_gain.harvested_power - idle.harvested_power
        if (is_nonzero & (cost <= 0)).any():
            raise InputError(f"fit_powers needs a model in which more power in {name} spends more")
        return np.where(is_nonzero, np.maximum(self.budget, 0) / np.where(is_nonzero, cost, 1), 0)

    def gains(self, share: Array, draws: Array) -> tuple[Array, Array, Array]:
        """The gains a and b, and the PU's rate, if F has a share of the budget and w the rest."""
        a = np.zeros(len(self.unit))
        a[draws] = share * self.most_a[draws]
        guess = (1 - share) * self.most_b[draws]
        can_move = self.has_w[draws] & (guess > 0)
        b, pu_rate = _using_up(lambda b, at: self._rates(a[at], b, at), guess, draws, can_move)
        return a[draws], b, pu_rate

    def surplus(self, share: Array, draws: Array) -> Array:
        """By how much 2^rate − 1 exceeds the PU's demand Γ. That is nearly linear in the share."""
        *_, pu_rate = self.gains(share, draws)
        surplus = sinr_for(pu_rate) - self.system.min_pu_sinr * (1 - 2 * PRECISION)
        return np.where((share == 0) & np.isnan(surplus), -1, surplus)  # F = 0 may give 0 / 0

    def least_share(self) -> Array:
        """The least share that serves the PU: infinite if none does, and NaN if the model is."""
        from scipy.optimize.elementwise import find_root

        low, high = np.zeros(len(self.unit)), np.where(np.isnan(self.budget), np.nan, np.inf)
        waiting = np.flatnonzero(self.budget >= 0)
        for share in SHARES:
            if len(waiting):
                surplus = self.surplus(np.full(len(waiting), share), waiting)
                high[waiting[surplus >= 0]], high[waiting[np.isnan(surplus)]] = share, np.nan
                waiting = waiting[surplus < 0]
                low[waiting] = share
        between = np.flatnonzero(np.isfinite(high) & (high > 0))
        if len(between):
            near: Any = {
                "xatol": 1e-30,
                "xrtol": PRECISION,
                "fatol": PRECISION * self.system.min_pu_sinr,
            }
            ends = low[between], high[between]
            found = find_root(self.surplus, ends, args=(between,), tolerances=near, maxiter=200)
            # If the PU's rate rises in steps, only the upper end of the last bracket serves it.
            least = np.where(found.f_x >= -near["fatol"], found.x, found.bracket[1])
            high[between] = np.where(found.success, least, np.nan)
        return high


def fitted(model: SignalModel, channels: Channels, system: System, design: Design) -> Design:
    """The designs with the least share of the budget in F that serves the PU, and the rest in w.

    A draw in which no share serves the PU loses its design. One for which the model gives NaN
    becomes NaN, and so fails. One whose ρ is out of range stays as it is, and so is violated.
    """
    draws = np.flatnonzero(exists(design))
    if not len(draws):
        return design
    within = clipped(design)
    fitting = _Fitting(model, channels[draws], system, within[draws])
    share = fitting.least_share()
    a, b = np.full((2, len(draws)), np.nan)
    if len(served := np.flatnonzero(np.isfinite(share))):
        a[served], b[served], _ = fitting.gains(share[served], served)
    best = dropped(scaled(fitting.unit, F=np.sqrt(a), w=np.sqrt(b)), np.isinf(share))

    is_fitted = exists(design).copy()
    if has(design, "rho"):
        is_fitted &= abs(arrays_of(design)["rho"] - arrays_of(within)["rho"]) <= 1e-6
    # `best` has only the draws with a design. Any other points at a neighbour, which is not taken.
    place_in_best = np.maximum(np.cumsum(exists(design)) - 1, 0)
    return either(is_fitted, best[place_in_best], design)


def affordable(model: SignalModel, channels: Channels, system: System, design: Design) -> Design:
    """The designs with F and w scaled down alike, where that ends their overspending."""
    within = clipped(design)

    def rates_at(gain: Array, draws: Array) -> Rates:
        smaller = scaled(within[draws], F=np.sqrt(gain), w=np.sqrt(gain))
        return model.rates(channels[draws], system, smaller)

    rates, gain = model.rates(channels, system, within), np.ones(len(design))
    if len(over := np.flatnonzero(_margin(rates) < 0)):
        guess = rates.harvested_power[over] / rates.spent_power[over]
        gain[over], _ = _using_up(rates_at, guess, over, np.ones(len(over), bool))
    amplitude = np.sqrt(np.fmin(gain, 1))
    return scaled(design, F=amplitude, w=amplitude)
