"""The one path from a scheme's designs to a series' final numbers.

`final_solution` takes three steps. With `fit_powers`, it scales the relay matrix F and the
beamformer w to their best powers. It then applies the signal model, which gives each draw its rates
and its status. Last, it computes the custom measures. The rules solve_block and measure_block call
it, and so do `dwpt.sweep`, `dwpt.solve` and `dwpt.score`.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from dwpt.errors import at
from dwpt.model.channels import Channels
from dwpt.model.columns import FAILED, FROM_MEASURE, VIOLATED
from dwpt.model.result import as_result
from dwpt.model.signal_model import SignalModel
from dwpt.model.solution import Solution, solution_of
from dwpt.model.system import System, has_error_radius
from dwpt.schemes.scheme import Scheme
from dwpt.simulation.paper_model import PAPER
from dwpt.simulation.status import scored
from dwpt.user_code.custom_measure import CustomMeasure

# A function that gives the channels of the draws and the system. It is a function because drawing
# channels takes time, and they are not always needed.
Conditions = Callable[[], tuple[Channels, System]]


def fixed_conditions(channels: Channels, system: System) -> Conditions:
    """The conditions of channels that are already at hand."""
    return lambda: (channels, system)


class Scoring(NamedTuple):
    """Everything that decides the final numbers of some designs."""

    model: SignalModel
    actual: Conditions  # the true channels and the real system
    # What the relay ST believes them to be, if that differs: under `csi_error` or `assume`.
    believed: Conditions | None = None
    fit_powers: bool = False
    measures: Mapping[str, CustomMeasure] = MappingProxyType({})
    is_built_in: bool = False  # the designs come from `run_scheme` with a built-in scheme


def run_scheme(
    scheme: Scheme, channels: Channels, system: System, is_checked: bool = False
) -> Solution:
    """Have a scheme design for a batch of draws.

    If a custom scheme `is_checked`, extra calls test that it treats each draw alone.

    A built-in scheme guarantees the paper's constraints for the channels that it was given. So its
    designs are verified at once by scoring them, and a broken constraint is a solver failure.
    """
    designed = solution_of(scheme(channels, system, is_checked))
    if not scheme.built_in:
        return designed
    # A scheme for perfect CSI guarantees nothing within an error radius, so there a broken
    # constraint is only a violation.
    has_guarantee = scheme.robust or not has_error_radius(system)
    verified = scored(
        designed, PAPER, channels, system, violation=FAILED if has_guarantee else VIOLATED
    )
    # Any later scoring replaces the status, but keeps these draws failed.
    verified.columns["failed"] = verified.columns["status"] == FAILED
    return verified


def _scored_as_sent(designed: Solution, scoring: Scoring) -> Solution:
    """The designs as ST really sends them, scored on the true channels and the real system."""
    model, design = scoring.model, designed.design
    channels, system = scoring.actual()
    if scoring.fit_powers:
        believed = scoring.believed() if scoring.believed else (channels, system)
        design = model.fitted(*believed, design)
    # ST cannot spend more than it really harvests. With an error radius, the worst case is scored
    # instead, and overspending there is a violation.
    if scoring.believed and not has_error_radius(system):
        design = model.affordable(channels, system, design)
    return scored(Solution(designed.columns, design), model, channels, system)


def final_solution(designed: Solution, scoring: Scoring) -> Solution:
    """Add to some designs their statuses, rates and powers, and the values of the measures."""
    # `run_scheme` has already scored a built-in scheme under the paper's model. If nothing differs
    # from that, its scores are kept, because finding the worst channel error again is slow.
    is_plain = scoring.model is PAPER and not (scoring.fit_powers or scoring.believed)
    is_scored = scoring.is_built_in and is_plain
    solution = designed if is_scored else _scored_as_sent(designed, scoring)
    if not scoring.measures:
        return solution

    (channels, system), result = scoring.actual(), as_result(solution)
    columns = dict(solution.columns)
    for name, measure in scoring.measures.items():
        with at(f"measures.{name}"):
            columns[FROM_MEASURE + name] = measure(channels, system, result)
    return Solution(columns, solution.design)
