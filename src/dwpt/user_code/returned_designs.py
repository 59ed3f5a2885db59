"""What a user's scheme returns, in either language, as checked arrays: a design, and a report."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, StoppingError, log
from dwpt.model.channels import Channels, complex_array
from dwpt.model.columns import Columns
from dwpt.model.design import (
    PAPER_VARIABLES,
    Design,
    arrays_of,
    check_alike,
    dropped,
    exists,
    is_finite,
    is_papers,
    joined,
    no_design,
    refuse_variables,
    variables,
)
from dwpt.model.given_design import GivenDesign, as_design
from dwpt.model.proposal import Proposal, SolverError
from dwpt.model.result import Result
from dwpt.user_code.failures import failing

MAX_REPORTED = 100  # names in one scheme's reports

Variables = Mapping[str, Any]  # of a design, as the user gave them


def _variables_of(found: Design | Result) -> Variables:
    """The variables of what `solve` has found. A failed draw is infinite, so it fails again."""
    if isinstance(found, Design):
        return {name: found[name] for name in variables(found)}
    given, failed = dict(_variables_of(found.design)), np.asarray(found.status) == "failed"
    if failed.any():
        for name, values in given.items():
            given[name] = np.where(failed, np.inf, values.T).T  # transposed, the draws come last
    return given


def split_returned(returned: object) -> tuple[Variables | None, Mapping[str, ArrayLike]]:
    """A Python scheme's design, which is None for an outage, and the numbers that it reports."""
    values: list[Any] = list(returned) if isinstance(returned, tuple | list) else [returned]
    has_report = len(values) in (2, 4) and isinstance(values[-1], Mapping)
    report = values.pop() if has_report else {}
    if len(values) == 3 and all(part is not None for part in values):
        return dict(zip(PAPER_VARIABLES, values, strict=True)), report
    if len(values) == 3 and has_report and values[0] is None:
        return None, report
    if len(values) != 1 or not isinstance(design := values[0], Mapping | Design | Result | None):
        kinds = ", ".join(type(each).__name__ for each in values)
        raise SolverError(
            "a scheme returns (F, w, rho), a dict of variables or None, and may add a dict of "
            f"numbers; not ({kinds:.100})"
        )
    return _variables_of(design) if isinstance(design, Design | Result) else design, report


class Reports:
    """The numbers that a scheme reports, as a column (draws,) for each name. NaN is no report."""

    def __init__(self, draws: int) -> None:
        self.draws = draws
        self.columns: Columns = {}

    def add(self, report: Mapping[str, ArrayLike | None], draws: slice) -> None:
        """Take in what one call reported for its draws: a number, or one for each of them.

        A bad report stops the work. To fail its draw would change the scheme's mean rate.
        """
        for name, value in report.items():
            if not (isinstance(name, str) and name and name.isprintable()):
                raise StoppingError(f"a reported number needs a name in plain text, not {name!r}")
            complaint = f"the reported {name} must be one finite real number for each draw, or None"
            try:
                values = complex_array(name, np.nan if value is None else value)
            except InputError:
                raise StoppingError(f"{complaint}, not {value!r:.50}") from None
            fits = values.size == 1 or values.shape == (draws.stop - draws.start,)
            if not fits or np.nan_to_num(values.imag).any() or np.isinf(values).any():
                raise StoppingError(f"{complaint}, not {value!r:.50}")
            if name not in self.columns:
                if len(self.columns) == MAX_REPORTED:
                    raise StoppingError(f"a scheme may report at most {MAX_REPORTED} names")
                self.columns[name] = np.full(self.draws, np.nan)
            self.columns[name][draws] = values.real.ravel()


def _checked_draw(one: Channels, given: Variables) -> Design | None:
    """One draw's design, or None if it is NaN in the way that `solve` gives an outage."""
    design = as_design(one, given, any_real_rho=True)
    if exists(design)[0]:
        return design
    names = [name for name in given if name in PAPER_VARIABLES] or list(given)
    if all(np.isnan(complex_array(name, given[name])).all() for name in names):
        return None
    name = next(n for n, x in arrays_of(design).items() if np.isnan(x).all())
    raise InputError(f"{name} must be finite; an outage is None, or in MATLAB an empty design")


def draw_by_draw(
    solve: Callable[[int, Channels], Variables | None], channels: Channels, any_variables: bool
) -> Proposal:
    """Call `solve(draw, its channels)` for each draw's design. An exception fails that draw.

    Unless it may have `any_variables`, the first design that is not the paper's stops the work.
    """
    nothing, first = no_design(1, channels.antennas), None
    designs, failed = [nothing] * channels.draws, np.zeros(channels.draws, bool)
    for draw, one in enumerate(channels):
        with failing(failed, draw):
            given = solve(draw, one)
            if given is not None and (design := _checked_draw(one, given)) is not None:
                if not (any_variables or is_papers(design)):
                    refuse_variables(variables(design))
                first = first or design
                check_alike(first, design)
                designs[draw] = design
    return Proposal(joined(designs), failed)


def proposal_of(
    channels: Channels, F: GivenDesign, w: ArrayLike | None = None, rho: ArrayLike | None = None
) -> Proposal:
    """Any batch of designs. NaN marks an outage, and a draw that is only partly finite fails."""
    design = as_design(channels, F, w, rho, any_real_rho=True, finite=False)
    is_broken = exists(design) & ~is_finite(design)
    if is_broken.any():
        count, first = is_broken.sum(), is_broken.argmax()
        log.warning("%d designs are not finite, and failed; the first is draw %d", count, first)
    return Proposal(dropped(design, is_broken | ~exists(design)), is_broken)
