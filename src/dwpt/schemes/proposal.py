"""What a scheme returns, and the two ways to fill it: a compiled loop, or a draw at a time."""

import contextlib
import errno
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dwpt.cache.record import depend_on
from dwpt.errors import log
from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design, span

MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EIO)

OneDesign = tuple[Array, Array, float] | None


class Proposal(NamedTuple):
    """A design for each draw. Where it is NaN, `failed` (draws,) tells failure from outage."""

    design: Design
    failed: Array
    promised: bool = False  # a design of ours that breaks a constraint is then a failure


class SolverError(RuntimeError):
    """A solver gave no usable answer. The draw is `failed`, never an outage."""


def blank(draws: int, size: int) -> tuple[Array, Array, Array, Array]:
    return (
        np.full((draws, size, size), np.nan, complex),
        np.full((draws, size), np.nan, complex),
        np.full(draws, np.nan),
        np.zeros(draws, bool),
    )


@contextlib.contextmanager
def failing(failed: Array, draws: int | slice) -> Iterator[None]:
    """Turn an exception into failed draws. A fault of the machine says nothing about a draw."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) in MACHINE_FAULTS:
            raise
        if isinstance(error, FileNotFoundError):  # NumPy looks for it unseen, and never opens it
            depend_on(Path(str(error.filename or error).removesuffix(" not found.")))
        failed[draws] = True
        which = f"draw {draws}" if isinstance(draws, int) else "all"
        said = isinstance(error, SolverError)  # its message is the whole story
        cause = {"cause": repr(error)}
        log.error("%s of this batch failed: %r", which, error, exc_info=not said, extra=cause)


def draw_by_draw(solve: Callable[[int], OneDesign], draws: int, size: int) -> Proposal:
    """Call `solve(draw)` for (F, w, rho), or None for outage. An exception fails that draw."""
    F, w, rho, failed = blank(draws, size)
    for draw in range(draws):
        with failing(failed, draw):
            if (design := solve(draw)) is not None:
                F[draw], w[draw], rho[draw] = design
    return Proposal(Design(None, F, w, rho), failed)


def in_span(solve: Callable[[Channels], OneDesign], channels: Channels) -> Proposal:
    """Like `draw_by_draw`, on each draw's channels in the basis of Proposition 1."""
    U, coordinates = span(channels)
    size = U.shape[2]
    design, failed, _ = draw_by_draw(
        lambda draw: solve(Channels(*coordinates[draw, ::-1, :size])), channels.draws, size
    )
    return Proposal(Design(U, design.A, design.b, design.rho), failed)
