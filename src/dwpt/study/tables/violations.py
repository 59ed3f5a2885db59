"""Writes the note that says which constraints a series' designs violate, and how to fix that.

The note uses only the stored rates and powers, so it is valid under any signal model.
"""

from collections import Counter

import numpy as np

from dwpt.model.columns import OK, VIOLATED
from dwpt.model.evaluator import sinr_for
from dwpt.model.tolerances import CONSTRAINT_TOLERANCE, least_sinr
from dwpt.schemes.registry import SCHEMES
from dwpt.study.results.per_draw import SeriesResults
from dwpt.study.tables.samples import PointDraws

# `fit_powers` is advised if at least this fraction of the designs looks scalable. At the paper's
# parameters, matched filters and optimal designs lie above it, and most conjugates below.
ENOUGH_SCALABLE = 1 / 3


def _counts(draws: PointDraws, part: slice, demand: float) -> dict[str, int]:
    """How many of some draws are served, and how many are violated in each way.

    A design is "scalable" if other powers might serve the PU. That is a generous guess: it takes
    the PU's SINR to grow with the power of F, until F has all that ST harvests or now spends.
    """
    status = draws.column("status", part)
    pu_rate, relay, spent, harvested = (
        draws.column(name, part)[status == VIOLATED]
        for name in ("pu_rate", "relay_power", "spent_power", "harvested_power")
    )
    pu_sinr, needed_sinr = sinr_for(pu_rate), sinr_for(demand)
    misses = pu_sinr < least_sinr(needed_sinr)
    overspends = spent > harvested * (1 + CONSTRAINT_TOLERANCE)
    has_wrong_powers = (misses | overspends) & ~np.isnan(relay)  # NaN: the design has no F
    could_serve = ~misses | (pu_sinr * np.maximum(harvested, spent) > needed_sinr * relay)
    found = {
        "served": status == OK,
        "violated": status == VIOLATED,
        "demand": misses & ~overspends,
        "budget": overspends & ~misses,
        "both": misses & overspends,
        "other": ~misses & ~overspends,
        "wrong powers": has_wrong_powers,
        "scalable": has_wrong_powers & could_serve,
    }
    return {name: int(np.count_nonzero(is_found)) for name, is_found in found.items()}


def _has_error_radius(series: SeriesResults) -> bool:
    """Whether any point of a series is scored at the worst CSI error."""
    return any(point.get("eps_p") or point.get("eps_s") for point in series.parameters)


def _designs_on_estimates(series: SeriesResults) -> bool:
    """Whether at any point ST designs for other channels or parameters than the true ones."""
    return any(point.get("csi_error") or point.get("assume") for point in series.parameters)


def _causes(series: SeriesResults, counts: Counter[str]) -> str:
    """The words that count the designs that break each constraint."""
    other = "the range of rho"
    if _has_error_radius(series):
        other = "the budget at the worst CSI error"
    elif series.parameters[0].get("signal_model"):
        other = "the model's `feasible`, which allows for no rounding"
    names = {
        "demand": "the PU's demand",
        "budget": "ST's power budget",
        "both": "both the PU's demand and ST's power budget",
        "other": f"another constraint, such as {other},",
    }
    return "; ".join(f"{names[key]} in {counts[key]:,}" for key in names if counts[key])


def _advice(series: SeriesResults, counts: Counter[str]) -> str:
    """The sentence that says what may fix the designs, or "" if there is no advice."""
    if not counts["wrong powers"]:
        return ""
    if _has_error_radius(series) or _designs_on_estimates(series):
        return ""  # powers that are fitted to what ST knows would still be wrong
    fit = "`fit_powers: true` scales F and w to their best powers"
    conjugated = "F and w may be conjugated: PR hears h_pᴴ F g, and SR hears h_sᴴ w"
    is_scalable = counts["scalable"] >= ENOUGH_SCALABLE * counts["wrong powers"]
    if series.scheme in SCHEMES:  # built-in schemes make no such mistake
        return fit if is_scalable else ""
    if is_scalable:  # a conjugated F that is also far too weak looks scalable too
        return f"{fit}. If nearly all draws are then outages, {conjugated}"
    return f"In most, no other powers would meet the demand. {conjugated}"


def violation_note(series: SeriesResults) -> str:
    """The note on a series that has violated designs, or "" if they are to be expected.

    Some are expected where ST designs on estimates, as long as other draws are served.
    """
    counts: Counter[str] = Counter()
    for point, parameters in enumerate(series.parameters):
        draws = PointDraws(series.columns, point)
        for part in draws.parts:
            counts.update(_counts(draws, part, parameters["min_pu_rate"]))
    if counts["served"] and _designs_on_estimates(series):
        return ""
    note = (
        f"{series.label!r} breaks a constraint in {counts['violated']:,} of its "
        f"{series.codes.size:,} draws, which count as outages: {_causes(series, counts)}"
    )
    advice = _advice(series, counts)
    return f"{note}. {advice}" if advice else note
