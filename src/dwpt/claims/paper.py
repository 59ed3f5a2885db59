"""What Section V says about each figure, in our words, as tests.

The paper gives no thresholds for its adjectives. Ours are fixed here, once for all claims.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from dwpt.claims.evidence import (
    Curve,
    Estimate,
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

POWERS = range(10, 55, 5)
ROBUST_POWERS = range(10, 45, 5)
RATIOS = [step / 10 for step in range(1, 10)]
EFFICIENCIES = (0.5, 0.8)
SCHEMES = ("optimal", "zf")
CENTRE, NEAR_DESTINATIONS = [0.0, 0.0], [3.0, 0.0]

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

Declaration = Callable[[Results], Test]
Function = Callable[[float], Estimate]


@dataclass(frozen=True)
class Claim:
    """A statement about a figure, tested on the results of `source`.

    An aside is not the paper's. It varies the claim before it, to show how far that verdict goes.
    """

    figure: str
    statement: str
    test: Declaration
    source: str
    aside: bool


CLAIMS: list[Claim] = []


def claim(
    figure: str, statement: str, aside: bool = False, source: str | None = None
) -> Callable[[Declaration], None]:
    return lambda test: CLAIMS.append(Claim(figure, statement, test, source or figure, aside))


def sources(figure: str | None = None) -> list[str]:
    """The figures whose results the claims of one figure, or all claims, need."""
    return list(dict.fromkeys(c.source for c in CLAIMS if figure in (None, c.figure)))


def gap(upper: Function, lower: Function) -> Function:
    return lambda x: upper(x) - lower(x)


def exceeds(what: str, curve: Function, x: float, other: float, by: float = 0.0) -> Test:
    return above(f"{what}: y({x:g}) − y({other:g})", curve(x) - curve(other), by)


def rises(what: str, curve: Function, xs: Sequence[float]) -> Test:
    """It ends above its start, and no step goes down by more than `SLACK`."""
    steps = [exceeds(what, curve, later, earlier, -SLACK) for earlier, later in pairwise(xs)]
    return all_of([exceeds(what, curve, xs[-1], xs[0]), *steps])


def lowest_among(what: str, curve: Function, inside: list[float]) -> Test:
    """The curve's lowest point is at one of the ratios `inside`."""
    outside = [x for x in RATIOS if x not in inside]
    return any_of(all_of(exceeds(what, curve, x, low) for x in outside) for low in inside)


def baseline(results: Results, measure: str = "su_rate") -> Curve:
    return select(results, "optimal", measure, destination_aided=False, eps_p=0)


def zf_gap(results: Results, measure: str = "su_rate", **parameters: object) -> Function:
    return gap(*(select(results, scheme, measure, **parameters) for scheme in SCHEMES))


def demands(results: Results, up_to: float, scheme: str = "zf") -> list[float]:
    """A region's steps in R_p above 0, short of the scheme's limit."""
    return [x for x in select(results, scheme).series.x[1:-1] if x <= up_to]


@claim("fig3", "Both DWPT rate regions contain that of the baseline.")
def _(r: Results) -> Test:
    inner, tests = baseline(r), []
    for scheme in SCHEMES:
        outer = select(r, scheme)
        reach = outer.limit() - inner.limit()
        tests.append(above(f"largest R_p, {scheme} − baseline", reach))
        for x in inner.series.x[:-1] if reach.value > 0 else ():
            tests.append(above(f"{scheme} − baseline at R_p = {x:g}", outer(x) - inner(x)))
    return all_of(tests)


@claim("fig3", "Optimal is never below ZF.")
def _(r: Results) -> Test:
    return all_of(
        above(f"optimal − ZF at R_p = {x:g}", zf_gap(r)(x), -ROUNDING) for x in demands(r, 1e3)
    )


@claim("fig3", "ZF is close to optimal for R_p up to 1.5.")
def _(r: Results) -> Test:
    return all_of(
        below(f"optimal − ZF at R_p = {x:g}", zf_gap(r)(x), VISIBLE) for x in demands(r, 1.5)
    )


def tiny_relay_share(r: Results, up_to: float) -> Test:
    relay, spent = (select(r, "optimal", power) for power in ("relay_power", "spent_power"))
    return all_of(
        below(
            f"relay's share of the power at R_p = {x:g}",
            Estimate(relay(x).value / spent(x).value),
            TINY_SHARE,
        )
        for x in demands(r, up_to, "optimal")
    )


claim("fig3", "Relaying takes a tiny share of the power for R_p up to 1.5.")(
    lambda r: tiny_relay_share(r, 1.5)
)
claim("fig3", "The same, for R_p up to 0.5.", aside=True)(lambda r: tiny_relay_share(r, 0.5))


@claim("fig4", "The SU rate rises with destination power, at each ξ.")
def _(r: Results) -> Test:
    return all_of(
        rises(f"{scheme}, ξ = {xi}", select(r, scheme, efficiency=xi), POWERS)
        for scheme in SCHEMES
        for xi in EFFICIENCIES
    )


def clearly_above_zf(r: Results, measure: str) -> Test:
    return all_of(
        above(f"optimal − ZF, ξ = {xi}, {x} dBm", zf_gap(r, measure, efficiency=xi)(x), VISIBLE)
        for xi in EFFICIENCIES
        for x in POWERS[:5]
    )


claim("fig4", "Optimal is clearly above ZF, up to 30 dBm.")(
    lambda r: clearly_above_zf(r, "su_rate")
)
claim("fig4", "The same, if outages are left out instead of counted as 0.", aside=True)(
    lambda r: clearly_above_zf(r, "su_rate_served")
)


@claim("fig4", "That gap narrows as the power rises to 50 dBm.")
def _(r: Results) -> Test:
    return all_of(
        exceeds(f"optimal − ZF, ξ = {xi}", zf_gap(r, efficiency=xi), x, 50)
        for xi in EFFICIENCIES
        for x in (10, 30)
    )


@claim("fig5", "Every scheme gains from more antennas.")
def _(r: Results) -> Test:
    curves = {**{scheme: select(r, scheme) for scheme in SCHEMES}, "baseline": baseline(r)}
    return all_of(rises(name, curve, range(3, 13)) for name, curve in curves.items())


@claim("fig5", "ZF approaches optimal as M grows, and is close from M = 8.")
def _(r: Results) -> Test:
    close = [below(f"optimal − ZF at M = {M}", zf_gap(r)(M), VISIBLE) for M in range(8, 13)]
    return all_of([exceeds("optimal − ZF", zf_gap(r), 4, 8), *close])


@claim("fig6", "DWPT gains most over the baseline near the destinations (ratio 0.1 or 0.2).")
def _(r: Results) -> Test:
    losses = {x: gap(baseline(r), select(r, "optimal", p_pr_dbm=x)) for x in (30, 40)}
    return all_of(
        lowest_among(f"baseline − DWPT, {x} dBm", loss, RATIOS[:2]) for x, loss in losses.items()
    )


@claim("fig6", "Every curve falls, then rises.")
def _(r: Results) -> Test:
    curves = {f"{s}, {x} dBm": select(r, s, p_pr_dbm=x) for s in SCHEMES for x in (30, 40)}
    curves["baseline"] = baseline(r)
    return all_of(lowest_among(name, curve, RATIOS[1:-1]) for name, curve in curves.items())


@claim("fig6", "The worst position moves toward PT as the power rises.")
def _(r: Results) -> Test:
    def moves(scheme: str, cut: int) -> Test:
        return all_of(
            lowest_among(f"{scheme}, {x} dBm", select(r, scheme, p_pr_dbm=x), side)
            for x, side in ((30, RATIOS[:cut]), (40, RATIOS[cut:]))
        )

    return all_of(any_of(moves(scheme, cut) for cut in range(1, 9)) for scheme in SCHEMES)


claim("fig6", "The baseline's worst position is the ratio 0.5.")(
    lambda r: lowest_among("baseline", baseline(r), [0.5])
)
claim("fig6", "The same, if outages are left out instead of counted as 0.", aside=True)(
    lambda r: lowest_among("baseline", baseline(r, "su_rate_served"), [0.5])
)


@claim("fig6", "The DWPT rate at the ratio 0.2 exceeds that at 0.5.")
def _(r: Results) -> Test:
    return all_of(
        exceeds(f"{scheme}, {x} dBm", select(r, scheme, p_pr_dbm=x), 0.2, 0.5)
        for scheme in SCHEMES
        for x in (30, 40)
    )


def outage(r: Results, scheme: str, position: list[float]) -> Curve:
    return select(r, scheme, "outage", st_position=position)


@claim("fig7", "Outage falls as destination power rises.")
def _(r: Results) -> Test:
    return all_of(
        rises(f"{scheme}, ST at x = {at[0]:g}", outage(r, scheme, at), POWERS[::-1])
        for scheme in SCHEMES
        for at in (CENTRE, NEAR_DESTINATIONS)
    )


@claim("fig7", "With ST at (0, 0), outage is close to zero from 30 dBm.")
def _(r: Results) -> Test:
    curve = outage(r, "optimal", CENTRE)
    return all_of(below(f"outage of optimal at {x} dBm", curve(x), NEAR_ZERO) for x in POWERS[4:])


@claim("fig7", "Optimal has less outage than ZF up to 30 dBm, and the gap narrows as power rises.")
def _(r: Results) -> Test:
    tests: list[Test] = []
    for at in (CENTRE, NEAR_DESTINATIONS):
        what = f"ZF − optimal, ST at x = {at[0]:g}"
        excess = gap(outage(r, "zf", at), outage(r, "optimal", at))
        tests += [above(f"{what}, {x} dBm", excess(x), 0 if x <= 30 else -SLACK) for x in POWERS]
        tests.append(exceeds(what, excess, 10, 50))
    return all_of(tests)


def centre_is_better(r: Results, start: int) -> Test:
    return all_of(
        above(
            f"{scheme} at {x} dBm: outage at (3, 0) − at (0, 0)",
            outage(r, scheme, NEAR_DESTINATIONS)(x) - outage(r, scheme, CENTRE)(x),
        )
        for scheme in SCHEMES
        for x in range(start, 55, 5)
    )


claim("fig7", "From 30 dBm, ST at (0, 0) has less outage than at (3, 0), in both schemes.")(
    lambda r: centre_is_better(r, 30)
)
claim("fig7", "The same, from 35 dBm.", aside=True)(lambda r: centre_is_better(r, 35))


def with_radius(r: Results, eps: float, aided: bool = True) -> Curve:
    return select(r, "robust" if eps else "optimal", eps_p=eps, destination_aided=aided)


@claim("fig8", "The worst-case SU rate rises with destination power, for ε up to 0.02.")
def _(r: Results) -> Test:
    radii = (0, 0.005, 0.01, 0.02)
    return all_of(rises(f"ε = {eps}", with_radius(r, eps), ROBUST_POWERS) for eps in radii)


@claim(
    "fig8",
    "The same at ε = 0.04, where the residual interference P ε² is larger.",
    True,
    "large_eps",
)
def _(r: Results) -> Test:
    return rises("ε = 0.04", with_radius(r, 0.04), (30, 35, 40))


@claim("fig8", "It falls as ε grows.")
def _(r: Results) -> Test:
    return all_of(
        above(
            f"rate at ε = {less} − rate at ε = {more}, {x} dBm",
            with_radius(r, less)(x) - with_radius(r, more)(x),
        )
        for less, more in pairwise((0, 0.005, 0.01, 0.02))
        for x in ROBUST_POWERS
    )


def dwpt_gain(r: Results, eps: float, x: float) -> tuple[str, Estimate]:
    gain = with_radius(r, eps)(x) - with_radius(r, eps, aided=False)(x)
    return f"DWPT − baseline, ε = {eps}, ratio {x}", gain


@claim("fig9", "Near the destinations, robust DWPT is clearly above its baseline, at each ε.")
def _(r: Results) -> Test:
    return all_of(above(*dwpt_gain(r, eps, x), VISIBLE) for eps in (0.01, 0.02) for x in RATIOS[:2])


@claim("fig9", "At the ratio 0.9, DWPT is close to its baseline, with and without CSI errors.")
def _(r: Results) -> Test:
    gains = [dwpt_gain(r, eps, 0.9) for eps in (0, 0.01, 0.02)]
    return all_of(all_of([below(*gain, VISIBLE), above(*gain, -VISIBLE)]) for gain in gains)
