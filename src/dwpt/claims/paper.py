"""The claims that Section V of the paper makes about each figure, each written as a test.

The paper uses words such as "close" and "tiny" without numbers. This module chooses one threshold
for each such word, and all claims use it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from dwpt.claims.observations import (
    Estimate,
    ObservedCurve,
    Test,
    Threshold,
    above,
    all_of,
    any_of,
    below,
    select,
)
from dwpt.study.results.files import Results

VISIBLE = Threshold(0.1, "visible gap")  # bit/s/Hz: a smaller one is "close", a larger "clear"
TINY_SHARE = Threshold(0.05, "tiny share")  # of the spent power
NEAR_ZERO = Threshold(0.01, "near zero")  # an outage probability
SLACK = Threshold(0.01, "slack")  # one step of a trend may go this far the wrong way
ROUNDING = 1e-6  # bit/s/Hz

POWERS = range(10, 55, 5)  # of the destinations, in dBm
POWERS_UP_TO_30 = range(10, 35, 5)
POWERS_FROM_30 = range(30, 55, 5)
ROBUST_POWERS = range(10, 45, 5)
ROBUST_RADII = (0, 0.005, 0.01, 0.02)  # ε, of the CSI errors
RATIOS = [step / 10 for step in range(1, 10)]  # ST's place, from the destinations (0) to PT (1)
RATIOS_NEAR_DESTINATIONS = [0.1, 0.2]
EFFICIENCIES = (0.5, 0.8)
SCHEMES = ("optimal", "zf")
CENTRE, NEAR_DESTINATIONS = [0.0, 0.0], [3.0, 0.0]  # positions of ST, in metres

# The parameter along the x axis of each figure that a claim is tested on.
X_PARAMETERS = {
    "fig3": "min_pu_rate",
    "fig4": "p_dest_dbm",
    "fig5": "antennas",
    "fig6": "st_ratio",
    "fig7": "p_dest_dbm",
    "fig8": "p_dest_dbm",
    "fig9": "st_ratio",
    "large_eps": "p_dest_dbm",
}

Declaration = Callable[[Results], Test]  # gives a claim's test on a figure's results
CurveLike = Callable[[float], Estimate]  # a curve, or the gap between two: the estimate at each x


@dataclass(frozen=True)
class Claim:
    """A statement about a figure, tested on the results of `source`.

    An `aside` is not in the paper. It is a variation of the claim before it, which shows how
    sensitive that claim's verdict is.
    """

    figure: str
    statement: str
    test: Declaration
    source: str
    aside: bool


CLAIMS: list[Claim] = []


def claim(
    figure: str, statement: str, aside: bool = False, source: str | None = None
) -> Callable[[Declaration], Declaration]:
    """A decorator that adds a claim to `CLAIMS`, with the decorated function as its test."""

    def declare(test: Declaration) -> Declaration:
        """Add the claim, and return its test unchanged."""
        CLAIMS.append(Claim(figure, statement, test, source or figure, aside))
        return test

    return declare


def claim_of(test: Declaration) -> Claim:
    """The claim that was declared with this test."""
    return next(claim for claim in CLAIMS if claim.test is test)


def sources(figure: str | None = None) -> list[str]:
    """The figures whose results the claims of one figure, or all claims, need."""
    claims = [claim for claim in CLAIMS if figure is None or claim.figure == figure]
    return list(dict.fromkeys(claim.source for claim in claims))


def gap(upper: CurveLike, lower: CurveLike) -> CurveLike:
    """The curve `upper` minus the curve `lower`."""
    return lambda x: upper(x) - lower(x)


def exceeds(what: str, curve: CurveLike, x: float, other: float, by: float = 0.0) -> Test:
    """The test that a curve, described by `what`, is higher at `x` than at `other`."""
    return above(f"{what}: y({x:g}) − y({other:g})", curve(x) - curve(other), by)


def rises(what: str, curve: CurveLike, xs: Sequence[float]) -> Test:
    """The test that a curve ends above its start, and that no step falls by more than `SLACK`."""
    steps = [exceeds(what, curve, later, earlier, -SLACK) for earlier, later in pairwise(xs)]
    return all_of([exceeds(what, curve, xs[-1], xs[0]), *steps])


def lowest_among(what: str, curve: CurveLike, inside: list[float]) -> Test:
    """The test that a curve over `RATIOS` has its lowest point at one of the ratios `inside`."""
    outside = [x for x in RATIOS if x not in inside]
    return any_of(all_of(exceeds(what, curve, x, low) for x in outside) for low in inside)


def baseline(results: Results, measure: str = "su_rate") -> ObservedCurve:
    """The curve of the optimal scheme with no destination power, and with perfect CSI."""
    return select(results, "optimal", measure, destination_aided=False, eps_p=0)


def zf_gap(results: Results, measure: str = "su_rate", **parameters: object) -> CurveLike:
    """The curve of the optimal scheme minus that of ZF, both with these parameters."""
    optimal = select(results, "optimal", measure, **parameters)
    return gap(optimal, select(results, "zf", measure, **parameters))


# Fig. 3: the rate regions of one channel


def demands(results: Results, up_to: float = math.inf, scheme: str = "zf") -> list[float]:
    """The PU rates R_p of a region's points, without 0 and without the scheme's limit."""
    return [x for x in select(results, scheme).series.x[1:-1] if x <= up_to]


@claim("fig3", "Both DWPT rate regions contain that of the baseline.")
def regions_contain_baseline(results: Results) -> Test:
    """Each region reaches a larger R_p than the baseline's, and lies above it on the way."""
    inner, tests = baseline(results), []
    for scheme in SCHEMES:
        outer = select(results, scheme)
        reach = outer.limit() - inner.limit()
        tests.append(above(f"largest R_p, {scheme} − baseline", reach))
        if reach.value > 0:  # else the region lacks some of the baseline's points
            for x in inner.series.x[:-1]:
                tests.append(above(f"{scheme} − baseline at R_p = {x:g}", outer(x) - inner(x)))
    return all_of(tests)


@claim("fig3", "Optimal is never below ZF.")
def optimal_is_never_below_zf(results: Results) -> Test:
    """At no R_p is the gap negative by more than rounding."""
    curve = zf_gap(results)
    return all_of(
        above(f"optimal − ZF at R_p = {x:g}", curve(x), -ROUNDING) for x in demands(results)
    )


@claim("fig3", "ZF is close to optimal for R_p up to 1.5.")
def zf_is_close_at_low_demand(results: Results) -> Test:
    """The gap is below `VISIBLE` at each of those R_p."""
    curve = zf_gap(results)
    return all_of(
        below(f"optimal − ZF at R_p = {x:g}", curve(x), VISIBLE) for x in demands(results, 1.5)
    )


def tiny_relay_share(results: Results, up_to: float) -> Test:
    """The test that relaying takes under `TINY_SHARE` of the spent power, up to this R_p."""
    relay = select(results, "optimal", "relay_power")
    spent = select(results, "optimal", "spent_power")
    tests = []
    for x in demands(results, up_to, "optimal"):
        share = Estimate(relay(x).value / spent(x).value)
        tests.append(below(f"relay's share of the power at R_p = {x:g}", share, TINY_SHARE))
    return all_of(tests)


@claim("fig3", "Relaying takes a tiny share of the power for R_p up to 1.5.")
def relay_share_is_tiny(results: Results) -> Test:
    """The share is below `TINY_SHARE` at each of those R_p."""
    return tiny_relay_share(results, 1.5)


@claim("fig3", "The same, for R_p up to 0.5.", aside=True)
def relay_share_is_tiny_at_lowest_demands(results: Results) -> Test:
    """The share of relaying is below `TINY_SHARE` over that shorter range."""
    return tiny_relay_share(results, 0.5)


# Fig. 4: the SU rate against destination power


@claim("fig4", "The SU rate rises with destination power, at each ξ.")
def rate_rises_with_power(results: Results) -> Test:
    """The curves of both schemes rise, at both efficiencies."""
    return all_of(
        rises(f"{scheme}, ξ = {xi}", select(results, scheme, efficiency=xi), POWERS)
        for scheme in SCHEMES
        for xi in EFFICIENCIES
    )


def clearly_above_zf(results: Results, measure: str) -> Test:
    """The test that optimal exceeds ZF by `VISIBLE` in a measure, at each power up to 30 dBm."""
    gaps = {xi: zf_gap(results, measure, efficiency=xi) for xi in EFFICIENCIES}
    return all_of(
        above(f"optimal − ZF, ξ = {xi}, {power} dBm", curve(power), VISIBLE)
        for xi, curve in gaps.items()
        for power in POWERS_UP_TO_30
    )


@claim("fig4", "Optimal is clearly above ZF, up to 30 dBm.")
def optimal_is_clearly_above_zf(results: Results) -> Test:
    """The gap exceeds `VISIBLE`, with an outage counted as a rate of 0."""
    return clearly_above_zf(results, "su_rate")


@claim("fig4", "The same, if outages are left out instead of counted as 0.", aside=True)
def optimal_is_clearly_above_zf_when_served(results: Results) -> Test:
    """The gap exceeds `VISIBLE`, with each mean over the draws that its scheme serves."""
    return clearly_above_zf(results, "su_rate_served")


@claim("fig4", "That gap narrows as the power rises to 50 dBm.")
def zf_gap_narrows_with_power(results: Results) -> Test:
    """The gap between optimal and ZF is larger at 10 and at 30 dBm than at 50."""
    return all_of(
        exceeds(f"optimal − ZF, ξ = {xi}", zf_gap(results, efficiency=xi), power, 50)
        for xi in EFFICIENCIES
        for power in (10, 30)
    )


# Fig. 5: the SU rate against the number of antennas M


@claim("fig5", "Every scheme gains from more antennas.")
def rate_rises_with_antennas(results: Results) -> Test:
    """The curves of optimal, ZF and the baseline rise from M = 3 to 12."""
    curves = {scheme: select(results, scheme) for scheme in SCHEMES}
    curves["baseline"] = baseline(results)
    return all_of(rises(name, curve, range(3, 13)) for name, curve in curves.items())


@claim("fig5", "ZF approaches optimal as M grows, and is close from M = 8.")
def zf_approaches_optimal(results: Results) -> Test:
    """The gap is larger at M = 4 than at 8, and below `VISIBLE` from there on."""
    curve = zf_gap(results)
    close = [below(f"optimal − ZF at M = {M}", curve(M), VISIBLE) for M in range(8, 13)]
    return all_of([exceeds("optimal − ZF", curve, 4, 8), *close])


# Fig. 6: the SU rate against ST's position


@claim("fig6", "DWPT gains most over the baseline near the destinations (ratio 0.1 or 0.2).")
def gain_is_largest_near_destinations(results: Results) -> Test:
    """The baseline minus DWPT is lowest at one of those ratios, at both powers."""
    tests = []
    for power in (30, 40):
        loss = gap(baseline(results), select(results, "optimal", p_pr_dbm=power))
        tests.append(lowest_among(f"baseline − DWPT, {power} dBm", loss, RATIOS_NEAR_DESTINATIONS))
    return all_of(tests)


def dwpt_curves(results: Results) -> dict[str, ObservedCurve]:
    """The curves of both schemes at 30 and 40 dBm, by their names in a comparison."""
    return {
        f"{scheme}, {power} dBm": select(results, scheme, p_pr_dbm=power)
        for scheme in SCHEMES
        for power in (30, 40)
    }


@claim("fig6", "Every curve falls, then rises.")
def curves_fall_then_rise(results: Results) -> Test:
    """No curve has its lowest point at either end."""
    curves = dwpt_curves(results) | {"baseline": baseline(results)}
    return all_of(lowest_among(name, curve, RATIOS[1:-1]) for name, curve in curves.items())


@claim("fig6", "The worst position moves toward PT as the power rises.")
def worst_position_moves_toward_pt(results: Results) -> Test:
    """For each scheme, some cut has the lowest point before it at 30 dBm, and after it at 40."""
    tests = []
    for scheme in SCHEMES:
        weak, strong = (select(results, scheme, p_pr_dbm=power) for power in (30, 40))
        cuts = []
        for cut in range(1, len(RATIOS)):
            before = lowest_among(f"{scheme}, 30 dBm", weak, RATIOS[:cut])
            after = lowest_among(f"{scheme}, 40 dBm", strong, RATIOS[cut:])
            cuts.append(all_of([before, after]))
        tests.append(any_of(cuts))
    return all_of(tests)


@claim("fig6", "The baseline's worst position is the ratio 0.5.")
def baseline_is_worst_midway(results: Results) -> Test:
    """The baseline's rate at every other ratio exceeds that at 0.5."""
    return lowest_among("baseline", baseline(results), [0.5])


@claim("fig6", "The same, if outages are left out instead of counted as 0.", aside=True)
def baseline_is_worst_midway_when_served(results: Results) -> Test:
    """The baseline's mean over served draws is lowest at the ratio 0.5."""
    return lowest_among("baseline", baseline(results, "su_rate_served"), [0.5])


@claim("fig6", "The DWPT rate at the ratio 0.2 exceeds that at 0.5.")
def near_destinations_beats_midway(results: Results) -> Test:
    """The rate at 0.2 is the higher one for both schemes, at both powers."""
    return all_of(exceeds(name, curve, 0.2, 0.5) for name, curve in dwpt_curves(results).items())


# Fig. 7: the PU's outage against destination power


def outage(results: Results, scheme: str, position: list[float]) -> ObservedCurve:
    """The outage curve of a scheme, with ST at this position."""
    return select(results, scheme, "outage", st_position=position)


@claim("fig7", "Outage falls as destination power rises.")
def outage_falls_with_power(results: Results) -> Test:
    """Each outage curve rises when it is read from the highest power to the lowest."""
    return all_of(
        rises(
            f"{scheme}, ST at x = {position[0]:g}", outage(results, scheme, position), POWERS[::-1]
        )
        for scheme in SCHEMES
        for position in (CENTRE, NEAR_DESTINATIONS)
    )


@claim("fig7", "With ST at (0, 0), outage is close to zero from 30 dBm.")
def outage_is_near_zero(results: Results) -> Test:
    """The optimal scheme's outage is below `NEAR_ZERO` at each of those powers."""
    curve = outage(results, "optimal", CENTRE)
    return all_of(
        below(f"outage of optimal at {power} dBm", curve(power), NEAR_ZERO)
        for power in POWERS_FROM_30
    )


@claim("fig7", "Optimal has less outage than ZF up to 30 dBm, and the gap narrows as power rises.")
def optimal_has_less_outage(results: Results) -> Test:
    """ZF's excess is positive up to 30 dBm, above −`SLACK` beyond, and larger at 10 than at 50."""
    tests: list[Test] = []
    for position in (CENTRE, NEAR_DESTINATIONS):
        what = f"ZF − optimal, ST at x = {position[0]:g}"
        excess = gap(outage(results, "zf", position), outage(results, "optimal", position))
        for power in POWERS:
            least = 0 if power <= 30 else -SLACK
            tests.append(above(f"{what}, {power} dBm", excess(power), least))
        tests.append(exceeds(what, excess, 10, 50))
    return all_of(tests)


def centre_is_better(results: Results, start: int) -> Test:
    """The test that both schemes have less outage at (0, 0) than at (3, 0), from `start` dBm on."""
    tests = []
    for scheme in SCHEMES:
        excess = gap(outage(results, scheme, NEAR_DESTINATIONS), outage(results, scheme, CENTRE))
        for power in range(start, 55, 5):
            what = f"{scheme} at {power} dBm: outage at (3, 0) − at (0, 0)"
            tests.append(above(what, excess(power)))
    return all_of(tests)


@claim("fig7", "From 30 dBm, ST at (0, 0) has less outage than at (3, 0), in both schemes.")
def centre_is_better_from_30(results: Results) -> Test:
    """The outage at (3, 0) is the higher one at each power from 30 to 50 dBm."""
    return centre_is_better(results, 30)


@claim("fig7", "The same, from 35 dBm.", aside=True)
def centre_is_better_from_35(results: Results) -> Test:
    """The outage at (3, 0) is the higher one at each power from 35 to 50 dBm."""
    return centre_is_better(results, 35)


# Figs. 8 and 9: the worst-case SU rate under CSI errors


def with_radius(results: Results, eps: float, aided: bool = True) -> ObservedCurve:
    """The curve of the best scheme for CSI errors of radius `eps`: robust, or optimal at 0."""
    scheme = "robust" if eps > 0 else "optimal"
    return select(results, scheme, eps_p=eps, destination_aided=aided)


@claim("fig8", "The worst-case SU rate rises with destination power, for ε up to 0.02.")
def robust_rate_rises_with_power(results: Results) -> Test:
    """The curve of each radius rises from 10 to 40 dBm."""
    return all_of(
        rises(f"ε = {eps}", with_radius(results, eps), ROBUST_POWERS) for eps in ROBUST_RADII
    )


@claim(
    "fig8",
    "The same at ε = 0.04, where the residual interference P ε² is larger.",
    aside=True,
    source="large_eps",
)
def robust_rate_rises_at_large_radius(results: Results) -> Test:
    """The curve of that radius rises from 30 to 40 dBm."""
    return rises("ε = 0.04", with_radius(results, 0.04), (30, 35, 40))


@claim("fig8", "It falls as ε grows.")
def robust_rate_falls_with_radius(results: Results) -> Test:
    """At each power, each radius has a higher worst-case rate than the next larger one."""
    tests = []
    for smaller, larger in pairwise(ROBUST_RADII):
        loss = gap(with_radius(results, smaller), with_radius(results, larger))
        for power in ROBUST_POWERS:
            what = f"rate at ε = {smaller} − rate at ε = {larger}, {power} dBm"
            tests.append(above(what, loss(power)))
    return all_of(tests)


def dwpt_gain(results: Results, eps: float, ratio: float) -> tuple[str, Estimate]:
    """The name and the estimate of DWPT's rate minus its baseline's, at one radius and position."""
    gain = with_radius(results, eps)(ratio) - with_radius(results, eps, aided=False)(ratio)
    return f"DWPT − baseline, ε = {eps}, ratio {ratio}", gain


@claim("fig9", "Near the destinations, robust DWPT is clearly above its baseline, at each ε.")
def robust_gain_is_clear_near_destinations(results: Results) -> Test:
    """The gain exceeds `VISIBLE` at the ratios 0.1 and 0.2."""
    gains = [
        dwpt_gain(results, eps, ratio) for eps in (0.01, 0.02) for ratio in RATIOS_NEAR_DESTINATIONS
    ]
    return all_of(above(what, gain, VISIBLE) for what, gain in gains)


@claim("fig9", "At the ratio 0.9, DWPT is close to its baseline, with and without CSI errors.")
def gain_vanishes_near_pt(results: Results) -> Test:
    """The gain lies within ±`VISIBLE`, at each radius."""
    tests = []
    for eps in (0, 0.01, 0.02):
        what, gain = dwpt_gain(results, eps, 0.9)
        tests += [below(what, gain, VISIBLE), above(what, gain, -VISIBLE)]
    return all_of(tests)
