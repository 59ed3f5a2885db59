"""Check what a custom scheme returns, in Python or MATLAB, and convert it to arrays.

A scheme returns a design, or None for an outage. It may add a report, which is a dict of further
numbers such as a count of iterations.
"""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, StoppingError, log
from dwpt.model.channels import Channels, complex_array
from dwpt.model.columns import OPTIONAL_BOOL, Columns
from dwpt.model.design import (
    PAPER_VARIABLES,
    Design,
    arrays_of,
    check_alike,
    dropped,
    exists,
    expanded,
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
from dwpt.user_code.failures import log_failure

MAX_REPORTED = 100  # names in one scheme's reports

Report = Mapping[str, Any]
# A design as the scheme gave it, which is None for an outage, and its report.
Returned = tuple[Mapping[str, Any] | Design | Result | None, Report]

_after_each_draw: ContextVar[Callable[[], object]] = ContextVar("after", default=lambda: None)


@contextlib.contextmanager
def after_each_draw(action: Callable[[], object]) -> Iterator[None]:
    """In this block, `draw_by_draw` calls an action after each draw, as to move a progress bar."""
    token = _after_each_draw.set(action)
    try:
        yield
    finally:
        _after_each_draw.reset(token)


def split_returned(returned: object) -> Returned:
    """Separate what a Python scheme returned into its design and its report."""
    values: list[Any] = list(returned) if isinstance(returned, tuple | list) else [returned]
    has_report = len(values) in (2, 4) and isinstance(values[-1], Mapping)
    report = values.pop() if has_report else {}
    if len(values) == 3 and all(part is not None for part in values):
        return dict(zip(PAPER_VARIABLES, values, strict=True)), report
    if len(values) == 3 and has_report and values[0] is None:
        return None, report
    if len(values) != 1 or not isinstance(values[0], Mapping | Design | Result | None):
        kinds = ", ".join(type(each).__name__ for each in values)
        raise SolverError(
            "a scheme returns (F, w, rho), a dict of variables or None, and may add a dict of "
            f"numbers; not ({kinds:.100})"
        )
    return values[0], report


def _add_report(columns: Columns, report: Report, draws: slice, count: int) -> None:
    """Write what one call reported for its `draws` into columns of `count` draws each.

    A bad report stops the work, because failing its draw would change the scheme's mean rate.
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
        if name not in columns:
            if len(columns) == MAX_REPORTED:
                raise StoppingError(f"a scheme may report at most {MAX_REPORTED} names")
            columns[name] = np.full(count, np.nan, OPTIONAL_BOOL)
        dtype = value.dtype if hasattr(value, "dtype") else np.asarray(value).dtype
        if "bool" not in str(dtype) and not np.isnan(values).all():
            columns[name] = columns[name].astype(float, copy=False)
        columns[name][draws] = values.real.ravel()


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


def _from_solve(channels: Channels, found: Design | Result) -> Proposal:
    """The designs that a scheme got from `dwpt.solve`. A draw that failed there fails here too."""
    proposal = proposal_of(channels, expanded(found if isinstance(found, Design) else found.design))
    if isinstance(found, Design):
        return proposal
    if (failed := np.atleast_1d(found.status) == "failed").any():
        log.warning("dwpt.solve failed in a draw, inside the scheme")
    # A result shows zeros where a silent ST serves the PU, but such a draw has no design.
    has_none = np.isnan(np.atleast_1d(found.harvested_power))
    return Proposal(dropped(proposal.design, has_none), proposal.failed | failed)


def _check_draws_first(given: Mapping[str, Any], draws: int, M: int) -> None:
    """Raise unless a batch's F, w and ρ each serve all draws, or have those as their first axis."""
    for name, one in zip(PAPER_VARIABLES, ((M, M), (M,), ()), strict=True):
        if (values := given.get(name)) is None:
            continue
        array = values if hasattr(values, "shape") else complex_array(name, values)
        shape = tuple(array.shape)
        is_shared = shape == one or (name == "rho" and math.prod(shape) == 1)
        if not is_shared and shape[:1] != (draws,):
            raise InputError(f"{name} must have shape {(draws, *one)}, not {shape}")


def read_batch(returned: object, channels: Channels) -> Proposal:
    """The designs and the report that a batch scheme returned for these channels."""
    (given, report), count = split_returned(returned), channels.draws
    reported: Columns = {}
    _add_report(reported, report, slice(0, count), count)
    if given is None:
        proposal = Proposal(no_design(count, channels.antennas), np.zeros(count, bool))
    elif isinstance(given, Design | Result):
        proposal = _from_solve(channels, given)
    else:
        _check_draws_first(given, count, channels.antennas)
        proposal = proposal_of(channels, given)
    return proposal._replace(reported=reported)


def _read_one(one: Channels, given: Mapping[str, Any] | Design | Result) -> Design:
    """One draw's design. If it is NaN in the way that `solve` gives an outage, it has none."""
    if isinstance(given, Design | Result):
        design, failed, *_ = _from_solve(one, given)
        if failed[0]:
            raise SolverError("dwpt.solve failed inside the scheme")
        return design
    design = as_design(one, given, any_real_rho=True)
    if exists(design)[0]:
        return design
    names = [name for name in given if name in PAPER_VARIABLES] or list(given)
    if all(np.isnan(complex_array(name, given[name])).all() for name in names):
        return dropped(design, np.ones(1, bool))
    name = next(n for n, x in arrays_of(design).items() if np.isnan(x).all())
    raise InputError(f"{name} must be finite; an outage is None, or in MATLAB an empty design")


def draw_by_draw(
    solve: Callable[[int, Channels], Returned], channels: Channels, any_variables: bool
) -> Proposal:
    """Call `solve(index, that draw's channels)` for each draw. An exception fails that draw.

    Unless it may have `any_variables`, a design with others than F, w and ρ stops the work.
    """
    count, first = channels.draws, None
    designs, failed = [no_design(1, channels.antennas)] * count, np.zeros(count, bool)
    reported: Columns = {}
    for draw, one in enumerate(channels):
        try:
            given, report = solve(draw, one)
            if report:
                _add_report(reported, report, slice(draw, draw + 1), count)
            if given is None:
                continue
            design = _read_one(one, given)
            if exists(design)[0]:
                if first is None and not (any_variables or is_papers(design)):
                    refuse_variables(variables(design))
                first = design if first is None else first
                check_alike(first, design)
            if any_variables or exists(design)[0]:  # even an outage may show the shapes
                designs[draw] = design
        except (Exception, SystemExit) as error:
            log_failure(error, draw)
            failed[draw] = True
        finally:
            _after_each_draw.get()()
    return Proposal(joined(designs), failed, reported)
