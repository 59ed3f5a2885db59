"""Check that a custom function's result for one draw depends on that draw alone.

Measures, signal models, selection rules and batch schemes get many draws in one call, and the size
of the jobs decides which draws those are. If a function mixed its draws, as a median or a missing
`axis=1` does, its results would depend on the job size. Each check here calls the function again on
a few draws, and compares the values. batch_independence.py adds what a batch scheme needs.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array

FEW = 5  # the draws in an extra call
# The relative differences that are allowed, so that single precision and iterative methods pass.
NUMBER_TOLERANCE = 1e-4
DESIGN_TOLERANCE = 1e-2  # of the norm of a scheme's variable, such as a beamformer
NUDGE = 1e-6  # a relative change of the channels that is just visible in single precision

Values = Mapping[str, Array]  # by name, each (draws, ...)
# Calls the function on the draws with these indices, with all channels multiplied by a factor.
# A batch scheme gets the same seed in every such call. If the function raises an exception, which
# says nothing about mixing, there are no values.
CallAgain = Callable[[Array, float], Values]


class Difference(NamedTuple):
    """A value that differed between two calls, in the draw at this `row` of both."""

    name: str
    row: int


def count_of(values: Values) -> int:
    """The number of draws."""
    return len(next(iter(values.values())))


def norms(values: Array) -> Array:
    """The norm of each draw's entries, (draws,). Entries that are not finite count as 0."""
    entries = np.where(np.isfinite(values), abs(values), 0).reshape(len(values), -1)
    return np.hypot.reduce(entries.astype(float), axis=1, initial=0)


def _distances(first: Array, second: Array) -> Array:
    """‖first − second‖ in each draw. It is infinite where only one of them is NaN or infinite."""
    if first.shape != second.shape:
        return np.full(len(first), np.inf)
    first, second = first.astype(complex), second.astype(complex)
    is_same = (first == second) | (np.isnan(first) & np.isnan(second))
    with np.errstate(invalid="ignore"):
        gaps = np.where(is_same, 0, abs(first - second)).reshape(len(first), -1)
    return np.where(np.isfinite(gaps).all(axis=1), norms(gaps), np.inf)


def rows_of(values: Values, rows: Array | slice) -> Values:
    """The values of some of the draws."""
    return {name: each[rows] for name, each in values.items()}


def find_difference(
    first: Values, second: Values, tolerance: float, noise: Mapping[str, float] | None = None
) -> Difference | None:
    """The first value that differs by more than a relative `tolerance`, plus its `noise`."""
    for name in (name for name in first if name in second):
        allowed = tolerance * norms(first[name]) + (noise or {}).get(name, 0)
        if (differs := _distances(first[name], second[name]) > allowed).any():
            return Difference(name, int(differs.argmax()))
    return None


def rounding_noise(call: CallAgain, draws: Array, values: Values) -> dict[str, float]:
    """For each value, ten times the change that a tiny change of the channels causes.

    A value such as the leakage into a perfect null consists of nothing but rounding errors. It may
    then differ by any factor between two honest calls.
    """
    noise = dict.fromkeys(values, 0.0)
    if find_difference(values, call(draws, 1), NUMBER_TOLERANCE):
        return noise  # it changes even without a cause, which is no matter of rounding
    for factor in (1 - NUDGE, 1 + NUDGE):
        nudged = call(draws, factor)
        for name in values.keys() & nudged.keys():
            noise[name] = max(noise[name], 10 * _distances(values[name], nudged[name]).max())
    return noise


def small_batches(values: Values) -> list[Array]:
    """The last few draws that have a value, and the few with the largest values.

    The largest ones expose a comparison with the other draws, such as `gain > np.median(gain)`.
    The first named array decides, and NaN there marks a draw with no value, such as an outage.
    """
    first = next(iter(values.values()))
    few = min(FEW, len(first) // 2)
    has_value = np.isfinite(first).reshape(len(first), -1).all(axis=1)
    size = np.nan_to_num(first.real.astype(float)) if first.ndim == 1 else norms(first)
    last = np.argsort(has_value, kind="stable")  # both orders put the draws with a value last
    largest = np.lexsort((size, has_value))
    return [np.sort(order[-few:]) for order in (last, largest)] if few else []


def find_mixing(values: Values, call: CallAgain, tolerance: float) -> str | None:
    """Describe how a draw's value changes in a smaller batch, or return None if no value does."""
    for draws in small_batches(values) if values else ():
        among_all, among_few = rows_of(values, draws), call(draws, 1)
        if find_difference(among_all, among_few, tolerance) is None:
            continue
        noise = rounding_noise(call, draws, among_few)
        if difference := find_difference(among_all, among_few, tolerance, noise):
            name, row = difference
            before, after, count = among_all[name][row], among_few[name][row], len(values[name])
            if np.ndim(before) > 0:
                return f"a draw's {name} among {count:,} draws differs from that among {len(draws)}"
            return (
                f"a draw's {name} is {float(before.real):.6g} among {count:,} draws and "
                f"{float(after.real):.6g} among {len(draws)}"
            )
    return None


def check_independent(function: object, values: Values, call: CallAgain) -> None:
    """Raise if a measure, model or selection rule that has given these `values` mixes its draws."""
    if mixing := find_mixing(values, call, NUMBER_TOLERANCE):
        raise InputError(
            f"{function} must treat each draw alone, but {mixing}. Look for a sum, norm or median "
            "without axis=1. For random numbers, create the generator inside the function, with "
            "np.random.default_rng() and no seed"
        )
