"""What a scheme returns for a batch of draws, and how to fill that in one draw at a time."""

import contextlib
import errno
from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from dwpt.errors import StoppingError, log
from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design, design_of
from dwpt.model.factored import Factored, span
from dwpt.schemes.user.tracebacks import described

MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EIO)

OneDesign = tuple[Array, Array, float] | None


class Proposal(NamedTuple):
    """What a scheme gives for a batch of draws, before a signal model has scored it.

    Where a draw has no `design`, `failed` (draws,) tells a failure from an outage.
    """

    design: Design
    failed: Array
    promised: bool = False  # a design of ours that breaks a constraint is then a failure
    reported: Mapping[str, Array] = MappingProxyType({})  # the scheme's own numbers, each (draws,)
    seconds: Array | None = None  # the wall time of each draw


class SolverError(RuntimeError):
    """A solver gave no usable answer. The draw is `failed`, never an outage."""


def blank(draws: int, size: int) -> tuple[Array, Array, Array, Array]:
    """Arrays to fill: F, w and rho, all NaN as for an outage, and `failed`, all false."""
    return (
        np.full((draws, size, size), np.nan, complex),
        np.full((draws, size), np.nan, complex),
        np.full(draws, np.nan),
        np.zeros(draws, bool),
    )


@contextlib.contextmanager
def failing(failed: Array, draws: int | slice) -> Iterator[None]:
    """Turn an exception into failed draws, unless it says nothing about those draws.

    A fault of the machine, or a slip that every draw would repeat, stops the work instead.
    """
    try:
        yield
    except (MemoryError, StoppingError):
        raise
    except (Exception, SystemExit) as error:
        if getattr(error, "errno", None) in MACHINE_FAULTS:
            raise
        failed[draws] = True
        which = f"draw {draws}" if isinstance(draws, int) else "all"
        log.error(
            "%s of this batch failed: %r",
            which,
            error,
            exc_info=not isinstance(error, SolverError),  # whose message is the whole story
            extra={"cause": described(error)},
        )


def in_span(solve: Callable[[Channels], OneDesign], channels: Channels) -> Proposal:
    """Call `solve` on each draw's channels in the basis of Proposition 1.

    It returns (F, w, rho) in that basis, or None for an outage. An exception fails that draw.
    """
    U, coordinates = span(channels)
    size = U.shape[2]
    A, b, rho, failed = blank(channels.draws, size)
    for draw in range(channels.draws):
        with failing(failed, draw):
            if (design := solve(Channels(*coordinates[draw, ::-1, :size]))) is not None:
                A[draw], b[draw], rho[draw] = design
    return Proposal(design_of(Factored(U, A, b, rho)), failed)
