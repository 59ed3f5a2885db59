"""Check a design that a user gives as (F, w, rho) or as a dict, and convert it to a `Design`."""

import keyword
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, StoppingError
from dwpt.model.channels import (
    Array,
    Channels,
    all_finite,
    batch_shape,
    complex_array,
    number_array,
)
from dwpt.model.design import (
    BASIS,
    EXISTS,
    PAPER_VARIABLES,
    Design,
    arrays_of,
    design_of,
    factored,
)
from dwpt.model.factored import Factored

ROUNDING = 1e-6  # ρ may be this far from a real number in [0, 1], to allow for single precision
MAX_ENTRIES = 2**16  # of all of a design's own variables, in one draw
_ANTENNA_AXES = {"F": 2, "w": 1, "rho": 0}

# The matrix F, to which w and rho belong; or else a whole design, which may be a triple.
GivenDesign = ArrayLike | Design | Factored | Mapping[str, ArrayLike]


def _paper_variable(name: str, values: ArrayLike | None, draws: int, M: int) -> Array:
    """F, w or ρ, with a first axis of draws. A value without that axis is used in every draw."""
    if values is None:
        raise InputError(f"{name} is missing: a design is F, w and rho, or a dict of variables")
    one = (M,) * _ANTENNA_AXES[name]
    array, shapes = complex_array(name, values), (one, (draws, *one))
    if array.shape == shapes[1]:
        return array
    if array.shape == one and draws == 1:
        return array[np.newaxis]
    if name != "F" and array.shape != one:  # MATLAB's columns and rows
        fits = [s for s in shapes if array.squeeze().shape == np.empty(s).squeeze().shape]
        array = array.reshape(fits[0]) if fits else array
    if array.shape not in shapes:
        raise InputError(f"{name} must have shape {shapes[0]} or {shapes[1]}, not {array.shape}")
    if draws == 1 or array.shape == shapes[1]:
        return array.reshape(shapes[1])
    return np.broadcast_to(array, shapes[1])


def _own_variable(name: str, values: Any, channels: Channels) -> Array:
    """A custom variable, with a first axis of draws. A single number is used in every draw."""
    if (
        not (isinstance(name, str) and name.isidentifier())
        or keyword.iskeyword(name)
        or name[0] == "_"
    ):
        raise StoppingError(f"{name!r} cannot name a variable; start with a letter, as in Python")
    array = number_array(f"the variable {name}", values)
    if channels.g.ndim == 1 or array.ndim == 0:
        array = np.broadcast_to(array, (channels.draws, *array.shape))
    if len(array) != channels.draws or array.size == 0:
        raise StoppingError(
            f"{name} must have a first axis of {channels.draws} draws, and be not empty, but it "
            f"has shape {array.shape}"
        )
    return array


def _own_variables(given: Mapping[str, Any], channels: Channels) -> dict[str, Array]:
    """The variables other than F, w and ρ, each with a first axis of draws."""
    own = {n: _own_variable(n, x, channels) for n, x in given.items() if n not in PAPER_VARIABLES}
    if (entries := sum(values[0].size for values in own.values())) > MAX_ENTRIES:
        raise StoppingError(
            f"a design's variables beside F, w and rho have {entries:,} entries in a draw, and the "
            f"limit is {MAX_ENTRIES:,}"
        )
    return own


def _real_split(rho: Array, any_real: bool) -> Array:
    """Convert the split ρ to real numbers, which must lie from 0 to 1 unless `any_real` is set."""
    if len(rho) == 1 and not (only := rho.item()).imag and (any_real or 0 <= only.real <= 1):
        return rho.real.copy()  # one valid number needs none of the array operations below
    real = rho.real if any_real else rho.real.clip(0, 1)
    with np.errstate(invalid="ignore"):
        is_bad = np.isfinite(rho) & (abs(rho - real) > ROUNDING)
    if is_bad.any():
        bad = np.real_if_close(rho[is_bad][0])
        raise InputError(f"rho must be a real number from 0 to 1, not {bad}")
    return real.copy()


def _present(arrays: Mapping[str, Array], is_batch: bool) -> Array:
    """Whether each draw has a design. It has none where a variable is NaN throughout.

    For the paper's design, that variable must be F, or in a batch F or ρ.
    """
    marks = list(arrays)
    if arrays.keys() == set(PAPER_VARIABLES):
        marks = ["F", "rho"] if is_batch else ["F"]
    blanks = [np.isnan(arrays[name]).reshape(len(arrays[name]), -1).all(axis=1) for name in marks]
    return ~np.any(blanks, axis=0)


def _from_variables(
    channels: Channels, given: Mapping[str, Any], any_real_rho: bool, finite: bool
) -> Design:
    draws, M = batch_shape(channels)
    paper = {n: _paper_variable(n, given[n], draws, M) for n in PAPER_VARIABLES if n in given}
    if not given:
        raise InputError("a design needs at least one variable")
    arrays = paper if len(paper) == len(given) else paper | _own_variables(given, channels)
    if all(map(all_finite, arrays.values())):
        present = np.empty(draws, bool)
        present.fill(True)  # three times as fast as np.ones for one draw
    else:
        present = _present(arrays, channels.g.ndim == 2)
        for name, array in arrays.items():
            if finite and not np.isfinite(array[present]).all():
                raise InputError(f"{name} must be finite, but holds NaN or infinity")
        if "rho" in arrays:
            arrays["rho"] = np.where(present, arrays["rho"], np.nan)
    if "rho" in arrays:
        arrays["rho"] = _real_split(arrays["rho"], any_real_rho)
    return Design(arrays | {EXISTS: present})


def as_design(
    channels: Channels,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    any_real_rho: bool = False,
    finite: bool = True,
) -> Design:
    """Check a design against its channels, and convert it to a `Design`.

    With `any_real_rho`, ρ may lie outside [0, 1]. With `finite=False`, a draw that has a design may
    hold NaN or infinity.
    """
    if isinstance(F, tuple) and len(F) == 3 and w is None and rho is None:
        return as_design(channels, F[0], F[1], F[2], any_real_rho, finite)
    if not isinstance(F, (Design, Factored, Mapping)):
        if hasattr(F, "design"):
            raise InputError("F is a whole result; give its `design`, or its F, w and rho")
        return _from_variables(channels, {"F": F, "w": w, "rho": rho}, any_real_rho, finite)
    if w is not None or rho is not None:
        raise InputError("a whole design takes no w or rho beside it")
    if isinstance(F, Mapping):
        return _from_variables(channels, F, any_real_rho, finite)
    arrays = arrays_of(design_of(F) if isinstance(F, Factored) else F)
    wanted = batch_shape(channels)
    at_st = [arrays[name].shape[1] for name in (BASIS, "F", "w") if name in arrays]
    if (size := (len(arrays[EXISTS]), at_st[0] if at_st else wanted[1])) != wanted:
        raise InputError(f"the design is for (draws, M) = {size}, the channels {wanted}")
    return Design(arrays)


def as_factored(
    channels: Channels, F: GivenDesign, w: ArrayLike | None = None, rho: ArrayLike | None = None
) -> Factored:
    """Check a design against its channels, and take its F, w and ρ."""
    return factored(as_design(channels, F, w, rho))
