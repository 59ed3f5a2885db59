"""The table of features that cannot be combined, with the reason for each pair.

A feature is named as a user writes it, such as "eps" or "sampling: deep". This one table gives the
checks and their messages, the table in docs/limitations.md, and the pairs that the tests skip.
"""

import functools
from typing import NamedTuple

from dwpt.errors import InputError

# Features that are not a single key of a study.
DESIGN_RADIUS = "a CSI error radius set by `eps_coverage` or `assume`"
BEST_WITHIN_RADIUS = f"`selection: best` if there is {DESIGN_RADIUS}"
ROBUST_WITHOUT_RADIUS = "a robust scheme that has no radius"
DEMAND_PER_DRAW = "a min_pu_rate for each draw"
DEMAND_ARGUMENT = "the min_pu_rate argument of solve"
MATLAB_SCHEME = "a MATLAB scheme"
BUILT_IN_SCHEME = "a built-in scheme"
PYTHON_SCHEME = "a Python scheme"
SELECTION_RULE = "a custom selection rule"
NESTED_STATISTIC = "another statistic as input"

RELAYS = ("relays", "relay_positions", "relay_area")
RADII = ("eps", DESIGN_RADIUS)
SDR_SCHEMES = ("scheme: optimal-sdr", "scheme: robust-sdr")
CHANGED_DRAWS = (*RELAYS, "csi_error", "sampling: deep", "fading")


class Conflict(NamedTuple):
    """None of the `features` can be combined with any of the `others`."""

    features: tuple[str, ...]
    others: tuple[str, ...]
    reason: str


CONFLICTS = (
    Conflict(
        ("scheme: robust", *SDR_SCHEMES),
        ("protocol: time_switching",),
        "these schemes solve the power-splitting problem; use optimal, zf or mrt (method: fast)",
    ),
    Conflict(
        SDR_SCHEMES,
        ("harvester: logistic", "harvester: table"),
        "the paper's algorithms need the linear harvester; use optimal, zf or mrt (method: fast)",
    ),
    Conflict(
        RADII,
        ("protocol: time_switching", "harvester: table"),
        "the worst channel error is derived only for power splitting and a smooth harvester",
    ),
    Conflict(
        ("fit_powers",),
        RADII,
        "the powers are fitted to known channels, and not to the worst channel error",
    ),
    Conflict(
        ("eps",),
        ("signal_model",),
        "the worst channel error can be found only for the paper's model; use csi_error instead",
    ),
    Conflict(
        (BEST_WITHIN_RADIUS,),
        ("signal_model",),
        "ranking the relays would need your model's worst channel error; use another selection",
    ),
    Conflict(
        ("eps",),
        ("csi_error",),
        "eps means the worst channel error up to a given size, but csi_error means a random error, "
        "so keep one of them; for a robust design under csi_error, give the series eps_coverage or "
        "`assume: {eps: ...}`",
    ),
    Conflict(
        (ROBUST_WITHOUT_RADIUS,),
        ("csi_error",),
        "it would design for perfect CSI; give the series eps_coverage or `assume: {eps: ...}`",
    ),
    Conflict(
        ("csi_error",),
        ("nakagami_m", "fading"),
        "the estimation error is defined only for Gaussian fading",
    ),
    Conflict(
        ("nakagami_m",),
        ("rician_k", "antenna_correlation"),
        "a line of sight and correlation are defined only for Gaussian fading",
    ),
    Conflict(
        ("eps_coverage",),
        ("antenna_correlation", "shadowing_db"),
        "the radius is derived for independent errors of a fixed power; use `assume: {eps: ...}`",
    ),
    Conflict(
        ("sampling: deep",),
        (*RELAYS, "rician_k", "antenna_correlation", "csi_error", "eps"),
        "the importance weights are verified only for one relay with perfect CSI and independent "
        "antennas",
    ),
    Conflict(
        CHANGED_DRAWS,
        ("channels",),
        "these keys describe random draws, but `channels` fixes the channels; `channels: null` "
        "restores random draws",
    ),
    Conflict(
        (*CHANGED_DRAWS, "assume"),
        ("kind: region",),
        "a region shows one exactly known channel; sweep min_pu_rate instead",
    ),
    Conflict(
        ("certify",),
        (*CHANGED_DRAWS, SELECTION_RULE, "assume", "signal_model", "protocol: time_switching"),
        "the proofs cover only the paper's problem; certify skips a figure that has "
        "`default: false`",
    ),
    Conflict(
        ("batch",),
        (BUILT_IN_SCHEME, MATLAB_SCHEME),
        "batch describes how a Python function is called",
    ),
    Conflict(
        ("interpreter",),
        (BUILT_IN_SCHEME, PYTHON_SCHEME),
        "interpreter names the program that runs a .m file",
    ),
    Conflict(
        (DEMAND_PER_DRAW,),
        ("eps", "scheme: robust", *SDR_SCHEMES, PYTHON_SCHEME, MATLAB_SCHEME),
        "only optimal, zf and mrt with perfect CSI take an array of demands",
    ),
    Conflict(
        (DEMAND_ARGUMENT,),
        ("signal_model",),
        "dwpt cannot tell whether the model should also check this rate; call dwpt.solve without "
        "the model, and then dwpt.score with it",
    ),
    Conflict(
        ("curve",),
        ("against", "kind: bars", "kind: cdf", "kind: map", "kind: region"),
        "a curve gives y at each value of a sweep's x axis",
    ),
    Conflict(
        ("data",),
        ("against", "kind: bars", "kind: cdf", "kind: map"),
        "points from a file are pairs of x and y",
    ),
    Conflict(
        ("targets",),
        ("against",),
        "a target is reached at some value of x, and such a figure does not show x",
    ),
    Conflict(
        ("kind: cdf",),
        ("y: outage",),
        "the outage probability is the step at 0 in the CDF of su_rate",
    ),
    Conflict(
        ("kind: cdf",),
        ("compare_to",),
        "a CDF has no mean from which to take a difference",
    ),
    Conflict(
        ("kind: cdf",),
        ("ratio", "quantile"),
        "a CDF needs a value in each draw, but a ratio or a quantile is one number for all draws",
    ),
    Conflict(
        ("ratio", "quantile"),
        (NESTED_STATISTIC,),
        "a statistic is computed from a measure that has a value in each draw",
    ),
    Conflict(
        ("quantile",),
        ("sampling: deep",),
        "the interval of a quantile needs draws of equal weight",
    ),
)


@functools.cache  # `solve` asks on every call
def first_conflict(*features: str) -> str | None:
    """The message for the first unsupported pair among these features, or None if there is none."""
    present = set(features)
    for conflict in CONFLICTS:
        if not (present.isdisjoint(conflict.features) or present.isdisjoint(conflict.others)):
            feature = next(each for each in conflict.features if each in present)
            other = next(each for each in conflict.others if each in present)
            return f"{feature} is not supported with {other}: {conflict.reason}"
    return None


def check_supported(*features: str) -> None:
    """Raise an InputError if any two of these features cannot be combined."""
    if message := first_conflict(*features):
        raise InputError(message)


def as_markdown() -> str:
    """The table for the documentation."""

    def cell(features: tuple[str, ...]) -> str:
        is_phrase = (len(each.replace(": ", ":").split()) > 1 for each in features)
        pairs = zip(features, is_phrase, strict=True)
        return "; ".join(each if phrase else f"`{each}`" for each, phrase in pairs)

    rows = [
        f"| {cell(features)} | {cell(others)} | {reason} |"
        for features, others, reason in CONFLICTS
    ]
    return "\n".join(["| Any of these | With any of these | Reason |", "|---|---|---|", *rows])
