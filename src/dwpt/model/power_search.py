r"""The best powers of F and w under a custom signal model, found by calling that model.

F is scaled by the power gain a, and w by the power gain b. The gains that meet the PU's demand and
the energy budget form a triangle, or a curved shape that is close to one:

    b          corner
    ^            /\
    |    demand /  \ budget
    |          /    \
    +------- foot ---+---> a

At the corner, F has the least power that serves the PU, and w has the rest. The corner is the best
point in the paper's model and in most others, and a few trials tell whether it is. In the other
draws, the search follows the budget's edge. If a lower power may be better, it then follows the
demand's edge, and looks inside the triangle.
"""

import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.derivative_free import is_higher, line_search, pattern_search
from dwpt.model.design import Design, arrays_of, clipped, dropped, either, exists, has, scaled
from dwpt.model.evaluator import sinr_for
from dwpt.model.power_limits import PowerLimits, using_up_the_budget
from dwpt.model.signal_model import Rates, SignalModel
from dwpt.model.system import System
from dwpt.model.tolerances import CONSTRAINT_TOLERANCE, energy_margin, meets_constraints

NEARBY = 0.01  # the relative change of a gain in a trial next to a point
FAINT = 1e-3  # the factor that makes a gain almost zero

# Positions along a line, as logits of the way from its left end to its right end. The best power
# can be a tiny part of the budget, so the positions crowd towards the ends.
FROM_THE_FOOT = (-36, -22, -14, -9, -5.5, -3, -1, 1, 3.5, 9)
FROM_THE_CORNER = (-24, -14, -8, -4.5, -2.5, -1.2, -0.3, 0.5, 1.3, 2.2, 3.3, 5, 9)
# Two lines from the foot cross the inside. They end at these parts of the budget's edge.
INSIDE_LINES = (0.4, 0.93)
EDGE_STEPS, INSIDE_STEPS = 13, 4  # the golden sections that refine the best position on a line


def _logistic(logit: Array) -> Array:
    return 1 / (1 + np.exp(-logit))


class _Search:
    """The search in a batch whose draws all have a design.

    `a`, `b` and `su_rate` are each (draws,), and describe the best point so far that meets all
    constraints. Until there is one, the gains are NaN and the rate is -inf. An argument `draws`
    holds indices into the batch.
    """

    def __init__(
        self, model: SignalModel, channels: Channels, system: System, design: Design
    ) -> None:
        self.limits = PowerLimits(model, channels, system, design)
        self.system, self.rho = system, arrays_of(design).get("rho")
        self.a, self.b = np.full((2, len(design)), np.nan)
        self.su_rate = np.full(len(design), -np.inf)
        self.gave_nan = np.zeros(len(design), bool)  # at the corner, or in the search for it
        self.was_infeasible = np.zeros(len(design), bool)  # by `feasible`, at any recorded point

    def value(self, rates: Rates, draws: Array) -> Array:
        """The SU's rate where all constraints are met, and -inf elsewhere."""
        is_ok = meets_constraints(rates, self.system, None if self.rho is None else self.rho[draws])
        return np.where(is_ok & ~np.isnan(rates.su_rate), rates.su_rate, -np.inf)

    def record(self, a: Array, b: Array, rates: Rates, draws: Array) -> Array:
        """Keep these gains where they are the best so far, and return their value."""
        value = self.value(rates, draws)
        self.was_infeasible[draws] |= np.logical_not(rates.feasible)
        is_best = is_higher(value, self.su_rate[draws])
        best = draws[is_best]
        self.a[best], self.b[best], self.su_rate[best] = a[is_best], b[is_best], value[is_best]
        return value

    def attempt(self, a: Array, b: Array, draws: Array) -> Array:
        """Call the model at these gains, and `record` the result."""
        return self.record(a, b, self.limits.rates(a, b, draws), draws)

    def may_gain_far_away(self, a: Array, b: Array, corner: Rates, draws: Array) -> Array:
        """Whether two trials with a faint w suggest a better point far from the corner (a, b).

        They do if the SU gains from a strong F, or if its SINR falls less than w's power does.
        Both happen where SR cancels the PU's signal, once that is strong enough to decode.
        """
        strong_a = a + (1 - NEARBY) * (self.limits.most_a[draws] - a)
        weak, strong = (self.limits.rates(each, FAINT * b, draws).su_rate for each in (a, strong_a))
        time = (
            1 if self.rho is None or self.system.protocol == "power_splitting" else self.rho[draws]
        )
        in_proportion = FAINT * sinr_for(corner.su_rate / time)
        return is_higher(strong, weak) | (sinr_for(weak / time) > (1 + NEARBY) * in_proportion)

    def rises_from_the_corner(
        self, a: Array, b: Array, corner: Rates, draws: Array
    ) -> tuple[Array, Array]:
        """Whether the SU's rate rises from (a, b) along the demand's edge, and the budget's."""
        most_a = self.limits.most_a[draws]
        # The part of w's power that goes to F. It changes neither gain by much, unless a is 0.
        moved = NEARBY * np.fmin(np.maximum(a, FAINT**2 * most_a) / (most_a - a), 1)
        more_F = self.limits.rates(a + moved * (most_a - a), (1 - moved) * b, draws)
        less_of_both = self.limits.rates((1 - NEARBY) * a, (1 - NEARBY) * b, draws)

        # To first order, the second step and so many of the first keep the PU's rate as it is.
        pu_gain, pu_loss = more_F.pu_rate - corner.pu_rate, corner.pu_rate - less_of_both.pu_rate
        steps = np.where((a > 0) & (pu_gain > 0), pu_loss / pu_gain, 0)
        on_demand_edge = less_of_both.su_rate + steps * (more_F.su_rate - corner.su_rate)
        return is_higher(on_demand_edge, corner.su_rate), is_higher(more_F.su_rate, corner.su_rate)

    def search_from_the_foot(self, foot: Array, end: Array, steps: int, draws: Array) -> None:
        """Search the straight line from the foot to a point on the budget's edge.

        `foot` and `end` are F's fractions of the budget at the two ends, for the whole batch.
        """
        end_b = np.zeros(len(end))
        _, end_b[draws], _ = self.limits.with_the_rest_in_w(end[draws], draws)

        def on_the_line(logit: Array, draws: Array) -> Array:
            way = _logistic(logit)
            fraction = foot[draws] + way * (end[draws] - foot[draws])
            return self.attempt(fraction * self.limits.most_a[draws], way * end_b[draws], draws)

        line_search(on_the_line, FROM_THE_FOOT, steps, draws)

    def search_from_the_corner(self, corner: Array, draws: Array) -> None:
        """Search the budget's edge. `corner` is F's fraction of the budget, for the whole batch."""

        def on_the_edge(logit: Array, draws: Array) -> Array:
            fraction = corner[draws] + _logistic(logit) * (1 - corner[draws])
            return self.record(*self.limits.with_the_rest_in_w(fraction, draws), draws)

        line_search(on_the_edge, FROM_THE_CORNER, EDGE_STEPS, draws)

    def climb(self, draws: Array) -> None:
        """Search in all directions from the best point so far, in the logarithms of the gains."""
        draws = draws[self.su_rate[draws] > 0]
        # The gain a = 0 has no logarithm, so it is shifted by a tenth of w's part of the budget.
        shift = np.zeros(len(self.a))
        if len(no_F := draws[self.a[draws] == 0]):
            _, most_b, _ = self.limits.with_the_rest_in_w(shift[no_F], no_F)
            shift[no_F] = 0.1 * self.limits.most_a[no_F] * np.fmin(self.b[no_F] / most_b, 1)

        def at_logarithms(logarithms: Array, draws: Array) -> Array:
            a, b = np.exp(logarithms).T
            return self.attempt(np.maximum(a - shift[draws], 0), b, draws)

        start = np.log(np.stack([self.a + shift, self.b], axis=1)[draws])
        pattern_search(at_logarithms, start, self.su_rate[draws], draws)

    def try_the_corner(self, corner: Array, draws: Array) -> tuple[Array, Array]:
        """Record the corner, and return whether a better point may lie along each of its edges.

        `corner` is F's fraction of the budget there, for the whole batch. The demand's edge comes
        first in the result, and the budget's edge second.
        """
        a, b, rates = self.limits.with_the_rest_in_w(corner[draws], draws)
        self.gave_nan[draws] = np.isnan(rates.su_rate)
        has_no_rate = self.record(a, b, rates, draws) <= 0
        on_demand_edge, on_budget_edge = self.rises_from_the_corner(a, b, rates, draws)
        on_demand_edge |= has_no_rate
        return on_demand_edge, on_demand_edge | on_budget_edge | self.may_gain_far_away(
            a, b, rates, draws
        )

    def gains_from_less_w(self, draws: Array) -> Array:
        """Whether the SU's rate rises if w gets less power than at the best point so far."""
        less_w = self.limits.rates(self.a[draws], (1 - NEARBY) * self.b[draws], draws)
        return is_higher(less_w.su_rate, self.su_rate[draws])

    def search_below_the_budget(self, corner: Array, draws: Array) -> None:
        """Search the demand's edge and two lines through the inside, and then climb."""
        foot = np.full(len(corner), np.nan)
        foot[draws] = self.limits.least_fraction(draws, with_w=False)
        # If only one end of the demand's edge exists, that edge is taken to be vertical.
        foot = np.where(np.isfinite(foot), foot, corner)
        corner = np.where(np.isfinite(corner), corner, foot)
        if not len(draws := draws[np.isfinite(foot[draws])]):
            return
        self.search_from_the_foot(foot, corner, EDGE_STEPS, draws)
        # If the PU needs no F until w grows strong, the line a = 0 is a further edge.
        if len(unaided := draws[(foot[draws] == 0) & (corner[draws] > 0)]):
            self.search_from_the_foot(foot, 0 * corner, EDGE_STEPS, unaided)
        for way in INSIDE_LINES:
            self.search_from_the_foot(foot, corner + way * (1 - corner), INSIDE_STEPS, draws)
        self.climb(draws)

    def run(self, given: Rates) -> None:
        """Search every draw. `given` holds the rates of the designs as they were given."""
        every = np.arange(len(self.a))
        corner = self.limits.least_fraction(every, with_w=True)
        self.gave_nan = np.isnan(corner)
        looks_below, follows_budget = np.isinf(corner), np.zeros(len(every), bool)
        if len(draws := np.flatnonzero(np.isfinite(corner))):
            looks_below[draws], follows_budget[draws] = self.try_the_corner(corner, draws)

        # A given design that is clearly better also shows that the corner is not the best point.
        beats_corner = np.isfinite(corner) & (
            self.value(given, every) > (1 + NEARBY) * self.su_rate
        )
        self.record(self.limits.given_a, self.limits.given_b, given, every)
        looks_below |= beats_corner

        if len(draws := np.flatnonzero(follows_budget | beats_corner)):
            before = self.su_rate[draws]
            self.search_from_the_corner(corner, draws)
            if len(moved := draws[self.su_rate[draws] > before]):
                looks_below[moved] |= self.gains_from_less_w(moved)
        looks_below |= follows_budget & self.was_infeasible
        self.search_below_the_budget(corner, np.flatnonzero(looks_below))


def fitted(model: SignalModel, channels: Channels, system: System, design: Design) -> Design:
    """The designs with the powers of F and w that give the highest SU rate within all constraints.

    A design that meets the constraints is returned as it is, unless better powers are found. A
    draw in which no powers meet them loses its design. If the model gives NaN instead, F and w
    become NaN, so that the draw fails. A design whose ρ is out of range stays as it is, and so is
    violated.
    """
    draws = np.flatnonzero(exists(design))
    if not len(draws):
        return design
    within = clipped(design)
    batch = channels[draws], system, within[draws]
    with np.errstate(all="ignore"):  # a gain may be 0, and a rate NaN or -inf
        search, given = _Search(model, *batch), model.rates(*batch)
        search.run(given)
        given_rate = search.value(given, np.arange(len(draws)))
    best = scaled(search.limits.unit, F=np.sqrt(search.a), w=np.sqrt(search.b))
    best = dropped(best, np.isinf(search.su_rate) & ~search.gave_nan)

    is_fitted = exists(design).copy()
    is_given = (search.a == search.limits.given_a) & (search.b == search.limits.given_b)
    is_fitted[draws] = ~(is_given | (given_rate > search.su_rate))
    if has(design, "rho"):
        is_fitted &= (
            abs(arrays_of(design)["rho"] - arrays_of(within)["rho"]) <= CONSTRAINT_TOLERANCE
        )
    # `best` has only the draws with a design. Any other points at a neighbour, which is not taken.
    place_in_best = np.maximum(np.cumsum(exists(design)) - 1, 0)
    return either(is_fitted, best[place_in_best], design)


def affordable(model: SignalModel, channels: Channels, system: System, design: Design) -> Design:
    """The designs with F and w scaled down by one factor, where they would overspend."""
    within = clipped(design)

    def rates_at(gain: Array, draws: Array) -> Rates:
        smaller = scaled(within[draws], F=np.sqrt(gain), w=np.sqrt(gain))
        return model.rates(channels[draws], system, smaller)

    rates, gain = model.rates(channels, system, within), np.ones(len(design))
    if len(over := np.flatnonzero(energy_margin(rates) < 0)):
        guess = rates.harvested_power[over] / rates.spent_power[over]
        gain[over], _ = using_up_the_budget(rates_at, guess, over, can_move=True)
    amplitude = np.sqrt(np.fmin(gain, 1))
    return scaled(design, F=amplitude, w=amplitude)
