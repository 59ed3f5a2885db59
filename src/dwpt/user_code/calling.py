"""Call a user's measure, model, rule, curve or law. Unlike a scheme's, any fault stops the work."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dwpt.errors import InputError, LackingError, UnlistedError, log
from dwpt.model.channels import Array, complex_array
from dwpt.model.given_design import ROUNDING
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.seeding import seed_generators
from dwpt.user_code.tracebacks import described


def call(
    user: UserFunction, function: Callable[..., Any], arguments: Sequence[object], seed: int
) -> Any:
    """What a `loaded` function returns for copies of the arguments, with its generators seeded."""
    seed_generators(seed)
    try:
        return function(*copy.deepcopy(arguments))
    except UnlistedError:
        raise
    except (Exception, SystemExit) as error:
        log.info("%s raised:", user, exc_info=True)
        kind = LackingError if isinstance(error, LackingError) else InputError
        raise kind(f"{user} raised {described(error)}") from None


def real_numbers(user: object, returned: Any, shape: tuple[int, ...]) -> Array:
    """What a function returned, as real numbers of this shape.

    Booleans and an array of integers keep their type, since that tells whether they are a share.
    """
    wanted = "one number for each draw, as axis=1 gives" if shape else "one number"
    if returned is None:
        raise InputError(f"{user} must return {wanted}, not None")
    values = complex_array(f"what {user} returns", returned)
    if values.shape != shape:
        raise InputError(
            f"{user} must return {wanted}, not shape {values.shape} in place of {shape}"
        )
    if (abs(values.imag) > ROUNDING * abs(values.real)).any():
        raise InputError(f"{user} must return real numbers, not complex ones")
    dtype = str(getattr(returned, "dtype", "")).lower()  # NumPy's, torch's or pandas'
    if isinstance(returned, list | tuple) and all(isinstance(v, bool | np.bool_) for v in returned):
        dtype = "bool"
    if (abs(values) <= 2**53).all():  # no value is masked, and a float holds each exactly
        if "bool" in dtype:
            return values.real > 0
        if "int" in dtype:
            return values.real.astype(np.int64)
    return values.real
