"""A scheme that is ready to run, whoever wrote it: channels and a system in, designs out."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dwpt import clock
from dwpt.model.channels import Array, Channels
from dwpt.model.proposal import Proposal
from dwpt.model.system import System, has_error_radius
from dwpt.unsupported import BUILT_IN_SCHEME, MATLAB_SCHEME, PYTHON_SCHEME
from dwpt.user_code import python_scheme
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.matlab_scheme import MatlabFile


@dataclass(frozen=True)
class Scheme:
    """One of three: our built-in `module`, a user's `python` function, or their `matlab` file."""

    name: str
    options: dict[str, Any]
    module: str | None = None
    python: UserFunction | None = None
    matlab: MatlabFile | None = None
    robust: bool = False  # it is ours, and designs for the worst case
    compiled: bool = False  # it is ours, and can run on several threads
    batch: bool = False  # the user's function takes many draws at once
    fit_powers: bool = False  # F and w are scaled to their best powers before they are scored
    any_variables: bool = False  # a signal model of the user's scores it

    @property
    def built_in(self) -> bool:
        """Whether the scheme is one of ours."""
        return self.module is not None

    @property
    def users_code(self) -> UserFunction | MatlabFile | None:
        """The user's function, in either language, or None for a built-in scheme."""
        return self.python or self.matlab

    @property
    def features(self) -> list[str]:
        """The features that the scheme uses, by their names in unsupported.py."""
        if self.module:
            features = [BUILT_IN_SCHEME, f"scheme: {self.name}"]
        else:
            features = [MATLAB_SCHEME if self.matlab else PYTHON_SCHEME]
        return [*features, "fit_powers"] if self.fit_powers else features

    def without_option(self, option: str) -> Self:
        """The same scheme, with one of its options left out."""
        return replace(self, options={k: v for k, v in self.options.items() if k != option})

    def load(self) -> None:
        """Import the scheme. Raises if a user's function cannot be, or takes other options."""
        if self.module:
            clock.imported(self.module)
        elif self.python:
            python_scheme.check_signature(self.python, self.options)

    def __call__(self, channels: Channels, system: System, seeds: Array | None = None) -> Proposal:
        """Design for a batch of draws. `seeds` (draws,) are for a user's random numbers."""
        if self.matlab:
            return self.matlab.design(channels, system, self.options, seeds, self.any_variables)
        if self.python:
            design = python_scheme.design_batch if self.batch else python_scheme.design_each
            return design(self.python, channels, system, self.options, seeds, self.any_variables)
        module, began = clock.imported(str(self.module)), clock.wall()
        proposal = module.design(channels, system, **self.options)
        return proposal._replace(
            promised=self.robust or not has_error_radius(system),
            seconds=np.full(channels.draws, (clock.wall() - began) / channels.draws),
        )
