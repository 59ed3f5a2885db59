"""The common interface of built-in and custom schemes, from channels and a system to designs."""

import functools
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dwpt import clock
from dwpt.model.channels import Channels
from dwpt.model.proposal import Proposal
from dwpt.model.system import System
from dwpt.unsupported import BUILT_IN_SCHEME, MATLAB_SCHEME, PYTHON_SCHEME
from dwpt.user_code import python_scheme
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.matlab_scheme import MatlabFile
from dwpt.user_code.repeatability import note_if_not_repeatable


@dataclass(frozen=True)
class Scheme:
    """One of three: a built-in `module`, a custom `python` function, or a custom `matlab` file."""

    name: str
    options: dict[str, Any]
    module: str | None = None
    python: UserFunction | None = None
    matlab: MatlabFile | None = None
    robust: bool = False  # it is built in, and designs for the worst channel error
    compiled: bool = False  # it is built in, and can run on several threads
    batch: bool = False  # the custom function takes many draws at once
    fit_powers: bool = False  # F and w are scaled to their best powers before they are scored
    any_variables: bool = False  # a custom signal model scores it, so it may have any variables

    @property
    def built_in(self) -> bool:
        """Whether the scheme is one of dwpt's own."""
        return self.module is not None

    @property
    def custom_code(self) -> UserFunction | MatlabFile | None:
        """The user's function, in either language, or None for a built-in scheme."""
        return self.python or self.matlab

    @functools.cached_property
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

    def __call__(self, channels: Channels, system: System, is_checked: bool = False) -> Proposal:
        """Design for a batch of draws. For a custom scheme, each draw may carry a seed.

        If a custom scheme `is_checked`, it is called again on a few draws. A batch scheme that
        mixes its draws is then refused, and a scheme that keeps state gets a note.
        """
        if (code := self.custom_code) is None:
            module, began = clock.imported(str(self.module)), clock.wall()
            proposal = module.design(channels, system, **self.options)
            seconds = np.empty(len(proposal.failed), np.float32)
            seconds.fill((clock.wall() - began) / len(seconds))
            return Proposal(proposal.design, proposal.failed, seconds=seconds)
        arguments = system, self.options, self.any_variables
        if isinstance(code, MatlabFile):
            proposal = code.design(channels, *arguments)
        elif self.batch:
            return python_scheme.design_batch(code, channels, *arguments, is_checked)
        else:
            proposal = python_scheme.design_each(code, channels, *arguments)
        if is_checked:
            note_if_not_repeatable(
                self.name, code.history, proposal, lambda draws: self(channels[draws], system)
            )
        return proposal
