"""A fading law of the user's: how it is called, and what it must return."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.errors import InputError, at
from dwpt.model.candidates import Draws
from dwpt.model.channels import Array, complex_array
from dwpt.model.fading import link_number
from dwpt.model.own_model import Visible
from dwpt.schemes.user.calls import call
from dwpt.schemes.user.python_file import UserFunction


@dataclass(frozen=True)
class UsersLaw:
    """A user's fading function at one point, as a `Law` that `Draws` can call."""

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
        return faded
