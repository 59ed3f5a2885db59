"""What a user's scheme returns, in either language, as checked arrays: a design, and a report."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, log
from dwpt.model.channels import Array, Channels, complex_array
from dwpt.model.columns import Columns
from dwpt.model.factored import Factored, as_factored
from dwpt.schemes.proposal import OneDesign, Proposal, SolverError

PARTS = ("F", "w", "rho")
MAX_REPORTED = 100  # names in one scheme's reports


def split_returned(returned: object) -> tuple[list[Array], Mapping[str, ArrayLike]]:
    """A Python scheme's [F, w, rho], which is [] for an outage, and the numbers that it reports."""
    if returned is None:
        return [], {}
    values: list[Any] = list(returned) if isinstance(returned, tuple | list) else [returned]
    if len(values) == 2 and values[0] is None and isinstance(values[1], Mapping):
        return [], values[1]
    parts, report = values[:3], values[3] if len(values) == 4 else {}
    if len(values) in (3, 4) and isinstance(report, Mapping):
        if all(part is not None for part in parts):
            return list(map(complex_array, PARTS, parts)), report
        if len(values) == 4 and parts[0] is None:
            return [], report
    kinds = ", ".join(type(each).__name__ for each in values)
    raise SolverError(
        f"a scheme returns (F, w, rho) or None, or adds a dict of numbers; not ({kinds:.100})"
    )


class Reports:
    """The numbers that a scheme reports, as a column (draws,) for each name. NaN is no report."""

    def __init__(self, draws: int) -> None:
        self.draws = draws
        self.columns: Columns = {}

    def add(self, report: Mapping[str, ArrayLike], draws: slice) -> None:
        """Take in what one call reported for its draws: a number, or one for each of them."""
        for name, value in report.items():
            if not (isinstance(name, str) and name and name.isprintable()):
                raise SolverError(f"a reported number needs a name in plain text, not {name!r}")
            values = complex_array(f"the reported {name}", value)
            fits = values.size == 1 or values.shape == (draws.stop - draws.start,)
            if not fits or values.imag.any():
                raise SolverError(f"the reported {name} must be one real number for each draw")
            if name not in self.columns:
                if len(self.columns) == MAX_REPORTED:
                    raise SolverError(f"a scheme may report at most {MAX_REPORTED} names")
                self.columns[name] = np.full(self.draws, np.nan)
            self.columns[name][draws] = values.real.ravel()


def checked_draw(one: Channels, F: ArrayLike, w: ArrayLike, rho: ArrayLike) -> OneDesign:
    """One draw's design, or None if all three parts are NaN, as `fit_powers` gives an outage."""
    checked = as_factored(one, F, w, rho, any_real_rho=True)
    if np.isnan(checked.rho[0]):
        if np.isnan(w).all() and np.isnan(rho).all():
            return None
        raise InputError("F must be finite; an outage is None, or in MATLAB an empty F")
    return checked.A[0], checked.b[0], checked.rho[0]


def proposal_of(
    channels: Channels, F: ArrayLike | Factored, w: ArrayLike | None, rho: ArrayLike | None
) -> Proposal:
    """Any batch of designs. NaN marks an outage, and a draw that is only partly finite fails."""
    design = as_factored(channels, F, w, rho, any_real_rho=True, finite=False)
    is_whole = np.isfinite(design.A).all(axis=(1, 2)) & np.isfinite(design.b).all(axis=1)
    is_broken = ~np.isnan(design.rho) & ~(is_whole & np.isfinite(design.rho))
    if is_broken.any():
        count, first = is_broken.sum(), is_broken.argmax()
        log.warning("%d designs are not finite, and failed; the first is draw %d", count, first)
    return Proposal(replace(design, rho=np.where(is_broken, np.nan, design.rho)), is_broken)
