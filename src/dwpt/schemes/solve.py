"""`solve`: run a scheme on some channels, and let the evaluator score what it returns."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched
from dwpt.model.columns import Columns
from dwpt.model.design import Design, as_design
from dwpt.model.evaluator import received_power
from dwpt.model.fitting import fitted
from dwpt.model.system import System, constants
from dwpt.schemes.registry import SCHEMES, USER_SECONDS, check_compatible, checked_options, lookup
from dwpt.schemes.result import Result, as_result
from dwpt.schemes.scheme import CALL_SECONDS, PIECE_SECONDS, Scheme, in_order, thread_count
from dwpt.schemes.scoring import scores_of
from dwpt.schemes.user.functions import UserScheme, proposal_of
from dwpt.schemes.user.matlab_file import MatlabFile
from dwpt.schemes.user.python_file import UserFunction, movable

BATCH_SECONDS = 2e-4
ANTENNA_SECONDS = 3e-7
WORST_CASE_SECONDS = 2e-4


def is_file_scheme(scheme: Any) -> bool:
    """True for "my_scheme.py:design" and "my_scheme.m"; False for a name or a function."""
    if not isinstance(scheme, str) or not {".", ":"} & set(scheme):
        return False
    if not re.fullmatch(r".*\.m|.*\.py:\w+", scheme):
        raise InputError(f"scheme {scheme!r} must have the form FILE.py:FUNCTION, or FILE.m")
    return True


def solver_for(
    scheme: str | UserScheme,
    options: Mapping[str, Any],
    locate: Callable[[str], Path] = Path,
    interpreter: str | None = None,
    **manner: bool,
) -> Scheme:
    """Turn a scheme into a solver, and run none of it. `manner` is `batch` and `fit_powers`."""
    if is_file_scheme(scheme) and str(scheme).endswith(".m"):
        matlab = MatlabFile(movable(locate(str(scheme))), interpreter)
        matlab.check(dict(options))
        solver = Scheme(Path(matlab.file).name, dict(options), matlab=matlab)
        takes = ["fit_powers", "interpreter"]
    elif callable(scheme) or is_file_scheme(scheme):
        python = UserFunction.named(scheme, locate)
        solver, takes = Scheme(str(python), dict(options), python=python), ["fit_powers", "batch"]
    else:
        traits, options, takes = lookup(scheme), checked_options(scheme, options), []
        solver = Scheme(
            scheme, options, traits.module, robust=traits.robust, compiled=traits.compiled
        )
    for key, value in (manner | {"interpreter": bool(interpreter)}).items():
        if value and key not in takes:
            raise InputError(f"{key} is not supported with the scheme {scheme}")
    return replace(solver, **manner)  # type: ignore[arg-type]


def seconds_a_draw(solver: Scheme, antennas: int, system: System) -> float:
    """A rough cost, which sizes jobs and pieces and changes no result."""
    solving = SCHEMES[solver.name].seconds if solver.module else USER_SECONDS
    solving = BATCH_SECONDS if solver.batch else solving
    return (
        solving
        + ANTENNA_SECONDS * antennas
        + WORST_CASE_SECONDS * bool(system.eps_p or system.eps_s)
    )


def sharing(
    solver: Scheme, draws: int, seconds: float, threads: int | None, calls: int = 1
) -> tuple[int, int]:
    """The draws in a piece, and the threads. Only our compiled schemes are known to be safe.

    A draw takes `seconds` in all, over so many `calls` of the scheme: one for each point and relay.
    """
    threads = thread_count(threads)
    if not solver.compiled or draws * seconds < 0.01:
        threads = 1
    fair_share = draws if threads == 1 else -(-draws // (4 * threads))
    work = max(PIECE_SECONDS, calls * CALL_SECONDS)
    return max(1, min(fair_share, int(work / seconds))), threads


def beyond_the_table(channels: Channels, system: System) -> str | None:
    """A note, if over a tenth of the draws bring a power that the harvester's table lacks."""
    if (table := (c := constants(system)).harvester.table) is None:
        return None
    power, (first, last) = received_power(*batched(channels), c), table[0, [0, -1]]
    share, where = max(
        (np.mean(power > last), f"above the last row, {last:.4g} mW, where the output stays flat"),
        (np.mean(power < first), f"below the first row, {first:.4g} mW, where the output is 0"),
    )
    return f"{share:.0%} of the draws lie outside harvester_table: {where}" if share > 0.1 else None


def checked_system(system: System | None) -> System:
    if not isinstance(system, System | None):
        raise InputError(f"system must be a dwpt.System, not {type(system).__name__}")
    if system and system.harvester_table and system.harvester != "table":
        warnings.warn("harvester_table has no effect without harvester: table", stacklevel=3)
    return system or System()


def solved_pieces(
    solver: Scheme, channels: Channels, system: System, threads: int | None
) -> Iterator[tuple[Design, Columns]]:
    """The designs and scores of all draws, a short piece at a time."""
    draws, antennas = batched(channels)[0].shape
    check_compatible(solver, antennas, system)
    solver.load()
    if note := beyond_the_table(channels, system):
        warnings.warn(note, stacklevel=3)
    seconds = seconds_a_draw(solver, antennas, system)
    size, threads = sharing(solver, draws, seconds, threads)

    def solved(piece: slice) -> tuple[Design, Columns]:
        part = channels[piece]
        proposal = solver(part, system)
        return proposal.design, scores_of(part, system, proposal)

    return in_order(solved, solver.pieces(range(draws), antennas, size, threads > 1), threads)


def solve(
    channels: Channels,
    system: System | None = None,
    scheme: str | UserScheme = "optimal",
    options: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
) -> Result:
    """Design F, w and ρ for each draw, and score the designs.

    `scheme` is the name of a built-in scheme, or your own function from one draw's channels and
    the system to (F, w, rho), or to None for outage. `options` go to the scheme as keyword
    arguments. An exception fails its draw, and is logged to the "dwpt" logger. The compiled schemes
    run on `threads` cores, by default all, with the same results for any number.
    """
    solver = solver_for(scheme, options or {})
    return as_result(
        channels, list(solved_pieces(solver, channels, checked_system(system), threads))
    )


def score(
    channels: Channels,
    system: System,
    F: ArrayLike | Design,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> Result:
    """Give any designs the statuses and rates of `solve`. They are shaped as for `evaluate`.

    A draw whose rho is NaN, or all of whose F is, is an outage.
    """
    proposal = proposal_of(batch := Channels(*batched(channels)), F, w, rho)
    return as_result(
        channels, [(proposal.design, scores_of(batch, checked_system(system), proposal))]
    )


def fit_powers(
    channels: Channels,
    system: System,
    F: ArrayLike | Design,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> tuple[Array, Array, Any]:
    """(F, w, rho) with the same directions and split, at the powers that give the best SU rate.

    All three are NaN for a draw where no powers serve the PU. CSI errors are not supported.
    """
    best = fitted(channels, checked_system(system), as_design(channels, F, w, rho))
    parts = best.full_matrix(), best.expand(best.b), best.rho
    return parts if channels.g.ndim == 2 else (parts[0][0], parts[1][0], parts[2][0])
