"""A signal model of the user's: how it is called, and what it must return."""

import difflib
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dwpt.errors import InputError, LackingError, at
from dwpt.model import power_search
from dwpt.model.channels import Array, Channels
from dwpt.model.design import (
    PAPER_VARIABLES,
    Design,
    clipped,
    exists,
    has,
    is_finite,
    silence,
    unread_variables,
    variables,
)
from dwpt.model.evaluator import Evaluation, evaluate
from dwpt.model.signal_model import Rates
from dwpt.model.system import System
from dwpt.user_code.calling import call, real_numbers
from dwpt.user_code.independence import refuse_mixed_draws
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.seeding import used_random_numbers

NEEDED = ("pu_rate", "su_rate", "spent_power", "harvested_power")
QUANTITIES = (*NEEDED, "relay_power")
LIKENESS = 0.8  # of a name that we take for a misspelt entry
MEANT = {"pu_sinr": "pu_rate", "su_sinr": "su_rate"}  # by a name that a model may give instead


@dataclass(frozen=True)
class CustomModel:
    """The `SignalModel` of a function from (channels, system, design) to a dict of arrays.

    Use it inside `borrowed_generators`.
    """

    user: UserFunction
    seed: int
    measures: Collection[str] = ()  # the numbers that the study lists under `measures`
    is_tested: bool = False  # whether `rates` also tests that it treats each draw alone

    def _refuse_misspelt(self, name: str, given: Collection[str]) -> None:
        """Raise if a further number has nearly the name of an entry that the model leaves out."""
        near = difflib.get_close_matches(name.lower(), [*NEEDED, "feasible"], 1, LIKENESS)
        meant = MEANT.get(name) or next(iter(near), None)
        if meant and meant not in given and name not in self.measures:
            raise InputError(
                f"{self.user} gives {name} and no {meant}; did you mean {meant!r}? If it is a "
                f"further number, give {meant} too, or list {name} under `measures`"
            )

    def _checked(self, returned: Any, draws: int) -> dict[str, Array]:
        """The entries that the function returned, each as (draws,)."""
        if isinstance(returned, Evaluation):
            returned = {name: getattr(returned, name) for name in QUANTITIES}
        if not isinstance(returned, Mapping):
            raise InputError(
                f"{self.user} must return a dict such as {{'pu_rate': ...}}, or what dwpt.evaluate "
                f"gives, not {type(returned).__name__}"
            )
        entries = {}
        for name, values in returned.items():
            if not (isinstance(name, str) and name and name.isprintable()):
                raise InputError(f"{self.user} must name its entries in plain text, not {name!r}")
            if name not in (*QUANTITIES, "feasible"):
                self._refuse_misspelt(name, returned)
            with at(name):
                entries[name] = real_numbers(self.user, values, (draws,)).astype(float)
                is_bad = (entries[name] < 0) | np.isinf(entries[name])
                if name in QUANTITIES and is_bad.any():
                    bad = entries[name][is_bad][0]
                    raise InputError(
                        f"{self.user} gives {bad:.3g}, but it must be finite, and not negative"
                    )
                if name == "feasible" and not np.isin(entries[name], (0, 1)).all():
                    raise InputError(f"{self.user} must give true or false")
        return entries

    def _entries(self, channels: Channels, system: System, design: Design) -> dict[str, Array]:
        """The function's entries for draws that all have a design, and else the paper's."""
        with at("signal_model"), self.user.loaded() as function:

            def entries_of(channels: Channels, design: Design) -> dict[str, Array]:
                returned = call(self.user, function, (channels, system, design), self.seed)
                return self._checked(returned, len(design))

            entries = entries_of(channels, design)
            if self.is_tested:
                refuse_mixed_draws(self.user, entries, lambda i: entries_of(channels[i], design[i]))
        if has(design, *PAPER_VARIABLES) and not entries.keys() >= set(QUANTITIES):
            with np.errstate(all="ignore"):
                paper = evaluate(channels, system, design)
            return {name: getattr(paper, name) for name in QUANTITIES} | entries
        if missing := [name for name in NEEDED if name not in entries]:
            raise InputError(
                f"signal_model: {self.user} must also give {', '.join(missing)}, since the paper's "
                f"formulas need F, w and rho, and this design has {', '.join(variables(design))}"
            )
        return entries

    def rates(self, channels: Channels, system: System, design: Design) -> Rates:
        """The function sees only the draws that have a design."""
        is_real = exists(design) & is_finite(design)
        columns = {name: np.full(len(design), np.nan) for name in QUANTITIES}
        if is_real.any():
            real = design[is_real]
            entries = self._entries(channels if is_real.all() else channels[is_real], system, real)
            for name, values in entries.items():
                columns[name] = np.full(len(design), np.nan)
                columns[name][is_real] = values
            for name in unread_variables(real) if self.is_tested else ():
                warnings.warn(
                    f"{self.user} does not read the design's {name}, so that changes no rate and "
                    "no power",
                    stacklevel=1,
                )
        quantities = {name: columns.pop(name) for name in QUANTITIES}
        feasible = columns.pop("feasible", np.ones(len(design))) == 1
        return Rates(**quantities, feasible=feasible, reported=columns)

    def rates_in_silence(self, channels: Channels, system: System, draws: Array) -> Rates | None:
        """The marked draws' rates with F = 0 and w = 0, or None if it asks for another variable."""
        design = silence(int(draws.sum()), channels.antennas)
        try:
            with at("where ST is silent, with F = 0 and w = 0"), np.errstate(all="ignore"):
                return self.rates(channels[draws], system, design)
        except LackingError:
            return None

    def _for_a_search(self, key: str, channels: Channels, system: System, design: Design) -> Self:
        """The model, to be called again and again on some of the draws, which `key` needs.

        Raises unless a draw then always gets the same answer.
        """
        self.rates(channels, system, clipped(design))  # if it `is_tested`, this refuses mixed draws
        if exists(design).any() and used_random_numbers():
            raise InputError(
                f"{key} is not supported with a signal model that draws random numbers, as "
                f"{self.user} does; take them from one of your `links` instead"
            )
        return replace(self, is_tested=False)

    def fitted(self, channels: Channels, system: System, design: Design) -> Design:
        if exists(design).any() and not has(design, "F", "w"):
            raise InputError(
                f"fit_powers scales F and w, but this design has {', '.join(variables(design))}"
            )
        with np.errstate(all="ignore"):  # the search also tries F = 0 and w = 0
            model = self._for_a_search("fit_powers", channels, system, design)
            return power_search.fitted(model, channels, system, design)

    def affordable(self, channels: Channels, system: System, design: Design) -> Design:
        model = self._for_a_search("csi_error or assume", channels, system, design)
        return power_search.affordable(model, channels, system, design)
