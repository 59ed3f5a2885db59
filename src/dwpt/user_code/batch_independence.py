"""Check that a batch scheme's design for one draw depends on that draw alone.

A deterministic scheme must give the same designs in a smaller batch. Two kinds of honest scheme do
not, so each has a test of its own:

- A random scheme's design depends on its position in the batch. It must only keep its designs when
  other draws are replaced.
- An iteration that stops when all draws have converged runs longer in a larger batch. Where the
  objective is flat, its design can then move far without becoming better or worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array
from dwpt.user_code.independence import (
    DESIGN_TOLERANCE,
    CallAgain,
    Values,
    count_of,
    find_difference,
    find_mixing,
    norms,
    rounding_noise,
    rows_of,
    small_batches,
)

EXACT = 1e-5  # a relative difference that only rounding explains, in single precision too
NORM_TOLERANCE = 0.1  # by which an iteration that stops early may change the norm of a variable


class SchemeUnderTest(NamedTuple):
    """What the checks know about a batch scheme, and how they call it."""

    values: Values  # its designs for the whole batch
    call: CallAgain  # every call has the same seed
    is_random: bool  # it has used a generator that dwpt tracks
    random_progress: Callable[[], object]  # tells how many random numbers the last call drew
    tolerance: float = DESIGN_TOLERANCE


class NotRepeatableError(Exception):
    """Two equal calls gave different designs, so nothing can be checked."""


def _mixing_under_replacement(scheme: SchemeUnderTest, in_smaller_batch: str | None) -> str | None:
    """Call the scheme on the draws [x y a b c z], and then on [c c a b c c], and compare a, b, c.

    `in_smaller_batch` describes a difference that has been seen already. It is dismissed if the
    scheme turns out to be random after all, by a generator that dwpt does not track.
    """
    kept = small_batches(scheme.values)[0]
    others = np.setdiff1d(np.arange(count_of(scheme.values)), kept)[: len(kept)]
    before = (len(others) + 1) // 2
    original = np.r_[others[:before], kept, others[before:]]
    is_kept = np.isin(original, kept)
    replaced = np.where(is_kept, original, kept[-1])
    first, first_progress = scheme.call(original, 1), scheme.random_progress()
    second, second_progress = scheme.call(replaced, 1), scheme.random_progress()
    if first_progress != second_progress:  # a, b and c got other random numbers, so they may differ
        return None

    abc = rows_of(first, is_kept), rows_of(second, is_kept)
    if find_difference(*abc, scheme.tolerance):
        if find_difference(first, scheme.call(original, 1), scheme.tolerance):
            raise NotRepeatableError
        noise = rounding_noise(scheme.call, original, first)
        if changed := find_difference(*abc, scheme.tolerance, noise):
            return f"a draw's {changed.name} changes when other draws are replaced"
    copies = rows_of(second, replaced == kept[-1])
    each, the_next = rows_of(copies, slice(-1)), rows_of(copies, slice(1, None))
    copies_differ = find_difference(each, the_next, scheme.tolerance)
    return None if copies_differ else in_smaller_batch


def _mixing(scheme: SchemeUnderTest) -> str | None:
    """Describe how a draw's design depends on other draws, or return None if it does not."""
    if scheme.is_random:
        return _mixing_under_replacement(scheme, None)
    in_smaller_batch = find_mixing(scheme.values, scheme.call, scheme.tolerance)
    return in_smaller_batch and _mixing_under_replacement(scheme, in_smaller_batch)


def _ignores_duplicates(scheme: SchemeUnderTest) -> bool:
    """Whether a duplicate of one draw leaves the other designs exactly as they are.

    That holds if only the slowest draw matters, and not for a mean, a sum or a running total. A
    random start can make the duplicate the slowest, so several are tried.
    """
    draws = np.arange(min(count_of(scheme.values), 20))

    def after(duplicate: Array) -> Values:
        return rows_of(scheme.call(np.r_[duplicate, draws], 1), slice(len(duplicate), None))

    # A random scheme must keep the size of its batch, so it is compared with another duplicate.
    return any(
        not find_difference(after(draws[:1] if scheme.is_random else draws[:0]), after(each), EXACT)
        for each in draws[1:4, np.newaxis]
    )


def _only_norms(scheme: SchemeUnderTest) -> SchemeUnderTest:
    """The same scheme, with each variable replaced by its norm."""

    def of(values: Values) -> Values:
        return {name: norms(each) for name, each in values.items()}

    return scheme._replace(
        values=of(scheme.values),
        call=lambda draws, factor: of(scheme.call(draws, factor)),
        tolerance=NORM_TOLERANCE,
    )


def check_batch_scheme(name: object, scheme: SchemeUnderTest) -> None:
    """Raise an InputError if a batch scheme mixes its draws, or else NotRepeatableError."""
    if count_of(scheme.values) < 2 or not (mixing := _mixing(scheme)):
        return
    # Dividing by a maximum over the batch ignores duplicates too, but changes the norms.
    if _ignores_duplicates(scheme) and not _mixing(_only_norms(scheme)):
        return
    raise InputError(
        f"{name} must treat each draw alone, but {mixing}. Look for a sum, norm or np.vdot over "
        "all draws, a value carried from draw to draw, or a network in training mode (call its "
        ".eval()). Or drop `batch: true`, so that the scheme gets one draw at a time"
    )
