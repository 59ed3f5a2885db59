"""Call a custom signal model, and check what it returns.

Such a model is a function from (channels, system, design) to a dict of arrays, each (draws,). Its
standard entries are the two rates and the two powers, and any that it leaves out come from the
paper's formulas. `feasible` adds a constraint, and any other entry is a further number to show.
"""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dwpt.errors import InputError, LackingError, at
from dwpt.model import power_search
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import OPTIONAL_BOOL, Columns
from dwpt.model.design import (
    PAPER_VARIABLES,
    Design,
    arrays_of,
    clipped,
    exists,
    has,
    is_finite,
    own_variables,
    silence,
    variables,
)
from dwpt.model.evaluator import Evaluation, evaluate
from dwpt.model.signal_model import Rates
from dwpt.model.system import System
from dwpt.user_code.calling import call_on_draws, real_numbers
from dwpt.user_code.loading import UserFunction

STANDARD_ENTRIES = ("pu_rate", "su_rate", "spent_power", "harvested_power")
QUANTITIES = (*STANDARD_ENTRIES, "relay_power")


class _WatchedDesign(Design):
    """A design that adds the name of each variable that is read from it to the set `read`."""

    def __init__(self, design: Design, read: set[str]) -> None:
        super().__init__(arrays_of(design))
        self._read = read

    def __getattr__(self, name: str) -> Any:
        values = super().__getattr__(name)
        self._read.add(name)
        return values

    def __getitem__(self, draws: Any) -> Any:
        if not isinstance(draws, str):  # a part is not watched, so any variable may be read from it
            self._read.update(variables(self))
        return super().__getitem__(draws)


@dataclass(frozen=True)
class CustomModel:
    """The `SignalModel` of a custom function. Each draw of its channels must carry a seed.

    Use it inside `borrowed_generators`.
    """

    user: UserFunction
    listed: Collection[str] = ()  # the names that the study lists under `measures`
    is_checked: bool = False  # whether `rates` also checks that it treats each draw alone
    # Whether a silent draw is surely an outage, and nothing else about it is needed. That is so if
    # every link ends at ST, since PR then hears nothing while ST is silent.
    silence_is_outage: bool = False
    is_silent: bool = False  # it is being called with zeros, where a formula may well divide by 0

    def _check_known(self, names: Collection[str]) -> None:
        """Raise if an unknown entry may have been meant as a standard entry that is left out."""
        known = {*QUANTITIES, "feasible", *self.listed}
        unknown = [name for name in names if name not in known]
        left_out = [name for name in STANDARD_ENTRIES if name not in names]
        if unknown and left_out:
            raise InputError(
                f"{self.user} returns the unknown entry {unknown[0]}, and leaves "
                f"{', '.join(left_out)} to the paper's model. If {unknown[0]} is one of those, "
                "rename it. If it is a further number, list it under `measures`, or return all of "
                f"{', '.join(STANDARD_ENTRIES)}"
            )

    def _read(self, returned: Any, channels: Channels) -> Columns:
        """The entries that the function returned, each as (draws,)."""
        if isinstance(returned, Evaluation):
            returned = {name: getattr(returned, name) for name in QUANTITIES}
        if not isinstance(returned, Mapping):
            raise InputError(
                f"{self.user} must return a dict such as {{'pu_rate': ...}}, or what dwpt.evaluate "
                f"gives, not {type(returned).__name__}"
            )
        entries = {}
        for name, given in returned.items():
            if not (isinstance(name, str) and name and name.isprintable()):
                raise InputError(f"{self.user} must name its entries in plain text, not {name!r}")
            with at(name):
                values = real_numbers(self.user, given, (channels.draws,))
                is_bad = np.isinf(values) | ((values < 0) & (name in QUANTITIES))
                if self.is_silent and is_bad.any():
                    values = np.where(is_bad, np.nan, values)
                elif name in QUANTITIES and is_bad.any():
                    raise InputError(
                        f"{self.user} gives {values[is_bad][0]:.3g}, but it must be finite, and "
                        "not negative"
                    )
                elif is_bad.any():
                    raise InputError(f"{self.user} gives infinity; give a number, or NaN for none")
                if name == "feasible" and not ((values == 0) | (values == 1)).all():
                    raise InputError(f"{self.user} must give true or false")
            is_flag = values.dtype == bool and name not in QUANTITIES
            entries[name] = values.astype(OPTIONAL_BOOL if is_flag else float, copy=False)
        self._check_known(entries)
        return entries

    def _entries(self, channels: Channels, system: System, design: Design, draws: Array) -> Columns:
        """The function's entries in the draws with these indices, which all have a design."""
        read: set[str] = set()

        def designs_of(rows: Array) -> Design:
            return _WatchedDesign(design[rows], read) if self.is_checked else design[rows]

        with at("signal_model"):
            entries = call_on_draws(
                self.user, channels, system, designs_of, self._read, self.is_checked, draws
            )
        for name in own_variables(design) if self.is_checked else ():
            if name not in read:
                warnings.warn(
                    f"{self.user} does not read the design's {name}, so that variable changes no "
                    "rate and no power",
                    stacklevel=1,
                )
        if has(design, *PAPER_VARIABLES) and not entries.keys() >= set(QUANTITIES):
            with np.errstate(all="ignore"):
                paper = evaluate(channels, system, design)
            return {name: getattr(paper, name)[draws] for name in QUANTITIES} | entries
        if missing := [name for name in STANDARD_ENTRIES if name not in entries]:
            raise InputError(
                f"signal_model: {self.user} must also give {', '.join(missing)}, since the paper's "
                f"formulas need F, w and rho, and this design has {', '.join(variables(design))}"
            )
        return entries

    def rates(self, channels: Channels, system: System, design: Design) -> Rates:
        """What the designs achieve. The function sees only the draws that have a design."""
        columns = {name: np.full(len(design), np.nan) for name in QUANTITIES}
        if len(draws := np.flatnonzero(exists(design) & is_finite(design))):
            for name, values in self._entries(channels, system, design, draws).items():
                columns[name] = np.full(len(design), np.nan, values.dtype)
                columns[name][draws] = values
        quantities = {name: columns.pop(name) for name in QUANTITIES}
        feasible = columns.pop("feasible", np.ones(len(design))) == 1
        return Rates(**quantities, feasible=feasible, reported=columns)

    def rates_in_silence(
        self, channels: Channels, system: System, design: Design, draws: Array
    ) -> Rates | None:
        """The rates of the marked `draws` when each variable of the design is zero, and ρ is 1.

        If no draw has a design, the shapes of a custom scheme's own variables are unknown.
        """
        if not draws.any():
            return None
        model = replace(
            self, is_silent=True, is_checked=self.is_checked and not exists(design).any()
        )
        try:
            with at("where ST is silent, with every variable zero"), np.errstate(all="ignore"):
                return model.rates(channels[draws], system, silence(design[draws]))
        except LackingError as error:
            if exists(design).any():
                raise
            if self.silence_is_outage:
                return None
            raise InputError(
                f"{error}. None of the {len(design):,} draws in this call has a design that shows "
                "the variable's shape, so the model must say what happens without it"
            ) from None

    def _for_a_search(self, channels: Channels, system: System, design: Design) -> Self:
        """The model without its checks, which are made once here before the many calls."""
        if self.is_checked:
            self.rates(channels, system, clipped(design))
        return replace(self, is_checked=False)

    def fitted(self, channels: Channels, system: System, design: Design) -> Design:
        """The designs with the powers of F and w that give the highest SU rate."""
        if exists(design).any() and not has(design, "F", "w"):
            raise InputError(
                f"fit_powers scales F and w, but this design has {', '.join(variables(design))}"
            )
        with self.user.in_place(), np.errstate(all="ignore"):  # it also tries F = 0 and w = 0
            model = self._for_a_search(channels, system, design)
            return power_search.fitted(model, channels, system, design)

    def affordable(self, channels: Channels, system: System, design: Design) -> Design:
        """The designs with F and w scaled down by one factor, where they would overspend."""
        model = self._for_a_search(channels, system, design)
        with self.user.in_place():
            return power_search.affordable(model, channels, system, design)
