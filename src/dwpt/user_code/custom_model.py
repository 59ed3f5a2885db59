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

from dwpt.errors import FunctionError, InputError, LackingError, at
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
    # The names that the study lists under `measures`. None accepts any name.
    listed: Collection[str] | None = ()
    is_checked: bool = False  # whether `rates` also checks that it treats each draw alone
    # Whether a custom link could bring a signal to PR while ST is silent.
    has_other_path_to_pr: bool = True
    # Whether dwpt made up the designs: zeros for a silent ST, or the trial powers of a search. A
    # formula may then well give infinity or a negative rate, which is no error.
    is_probing: bool = False

    def _check_known(self, names: Collection[str]) -> None:
        """Raise if an unknown entry may have been meant as a standard entry that is left out."""
        if self.listed is None:
            return
        known = {*QUANTITIES, "feasible", *self.listed}
        unknown = [name for name in names if name not in known]
        left_out = [name for name in STANDARD_ENTRIES if name not in names]
        if unknown and left_out:
            raise InputError(
                f"{self.user} returns the unknown entry {unknown[0]}, and leaves "
                f"{', '.join(left_out)} to the paper's model. If {unknown[0]} is one of those, "
                f"rename it. If it is an extra entry, return all of {', '.join(STANDARD_ENTRIES)}"
                ", or in a study list it under `measures`"
            )

    def _checked_values(self, name: str, values: Array) -> Array:
        """One entry as floats. No rate or power may be negative, and nothing may be infinite."""
        if name == "feasible" and not ((values == 0) | (values == 1)).all():
            raise InputError(f"{self.user} must give true or false")
        if values.dtype == bool and name not in QUANTITIES:
            return values.astype(OPTIONAL_BOOL)
        values = values.astype(float, copy=False)
        is_negative = (values < 0) & (name in QUANTITIES)
        if not (is_bad := is_negative | np.isinf(values)).any():
            return values
        if self.is_probing:
            return np.where(is_bad, np.where(is_negative, 0, np.nan), values)
        if name not in QUANTITIES:
            raise InputError(f"{self.user} gives infinity; give a number, or NaN for none")
        raise InputError(
            f"{self.user} gives {values[is_bad][0]:.3g}, but it must be finite, and not negative"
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
                entries[name] = self._checked_values(name, values)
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

        The model may be unable to say. It may divide by a zero variable, or read one whose shape is
        unknown because no draw has a design. If PR can hear only ST, the draws are then assumed to
        be outages, and their rates are marked as not `proved`.
        """
        if not draws.any():
            return None
        is_checked = self.is_checked and not exists(design).any()
        model = replace(self, is_probing=True, is_checked=is_checked)
        try:
            with at("where ST is silent, with every variable zero"), np.errstate(all="ignore"):
                return model.rates(channels[draws], system, silence(design[draws]))
        except FunctionError as error:
            # A model that fails on the paper's own variables has a mistake, which must be shown.
            has_own = own_variables(design) or isinstance(error, LackingError)
            if has_own and not self.has_other_path_to_pr:
                unknown = np.full(draws.sum(), np.nan)
                return Rates(unknown, unknown, unknown, unknown, unknown, proved=False)
            if not isinstance(error, LackingError):
                raise InputError(f"{error}. The model must accept a design of zeros") from None
            raise InputError(
                f"{error}. None of the {len(design):,} draws in this call has a design that shows "
                "the variable's shape, so the model must say what happens without it"
            ) from None

    def _for_a_search(self, channels: Channels, system: System, design: Design) -> Self:
        """The model without its checks, which are made once here before the many calls."""
        if self.is_checked:
            self.rates(channels, system, clipped(design))
        return replace(self, is_checked=False, is_probing=True)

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
