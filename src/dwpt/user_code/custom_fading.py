"""Call a custom fading function, and check what it returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.errors import InputError, at, console
from dwpt.model.candidates import Draws
from dwpt.model.channels import Array, complex_array
from dwpt.model.fading import link_number
from dwpt.model.own_model import Visible
from dwpt.user_code.calling import call
from dwpt.user_code.loading import UserFunction

LEAST_DRAWS = 30  # from which a mean power can be judged


def _likely_mistake(faded: Array, weight: Array | None) -> str | None:
    """Any sign that a function's output (draws, ...) is not complex fading of mean power 1.

    `weight` (draws,) undoes the deep fades of `sampling: deep`.
    """
    if not faded.imag.any() and np.ptp(faded.real) > 0:
        return (
            "has no imaginary part, as if it were magnitudes or powers, so all antennas are in "
            "phase; multiply magnitudes by x / abs(x)"
        )
    power = np.mean(abs(faded.reshape(len(faded), -1)) ** 2, axis=1)
    normalised = np.full(len(power), 1 / len(power)) if weight is None else weight / weight.sum()
    if 1 / np.sum(normalised**2) < LEAST_DRAWS:
        return None
    mean = normalised @ power
    standard_error = np.linalg.norm(normalised * (power - mean))
    # The margin is a factor, since most samples of a heavy-tailed distribution fall below its mean.
    if mean == 0 or abs(np.log(mean)) > 0.1 + 7 * standard_error / mean:
        return f"has a mean power of {mean:.2g} and not 1, which changes the link's path loss"
    return None


@dataclass(frozen=True)
class CustomFading:
    """A user's fading function at one point, as a `FadingFunction` that `Draws` can call."""

    user: UserFunction
    parameters: Visible[Any]
    seed: int
    purpose: int  # keeps its random numbers apart from those of the user's other functions

    def __call__(
        self, x: Array, link: str, draws: slice, relay: int, weight: Array | None
    ) -> Array:
        first = Draws(slice(draws.start, draws.start + 1), 1)
        (seed,) = first.seeds(self.seed, (self.purpose, link_number(link)), relay)
        with at("fading"), self.user.loaded() as function:
            returned = call(self.user, function, (x, link, self.parameters), int(seed))
            faded = complex_array(f"what {self.user} returns", returned)
            if returned is None or faded.shape != x.shape:
                found = "None" if returned is None else faded.shape
                raise InputError(
                    f"{self.user} must return the shape of x, {x.shape} for {link}, not {found}"
                )
            if not np.isfinite(faded).all():
                raise InputError(f"{self.user} gives NaN or infinity for {link}")
        is_first_run = draws.start == 0 and relay == 0
        if is_first_run and (mistake := _likely_mistake(faded, weight)):
            console.warning(
                f"Note: fading: what {self.user} returns for {link} {mistake}.",
                extra={"cause": f"a mistake in {self.user}"},
            )
        return faded
