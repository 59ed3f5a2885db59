"""What a scheme returns, and the two ways to fill it: a compiled loop, or a draw at a time."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design, span
from dwpt.model.system import System, constants

log = logging.getLogger("dwpt")

OneDesign = tuple[Array, Array, float] | None


class Proposal(NamedTuple):
    """A design for each draw. Where it is NaN, `failed` (draws,) tells failure from outage."""

    design: Design
    failed: Array


class SolverError(RuntimeError):
    """A solver gave no usable answer. The draw is `failed`, never an outage."""


def _blank(draws: int, size: int) -> tuple[Array, Array, Array, Array]:
    return (
        np.full((draws, size, size), np.nan, complex),
        np.full((draws, size), np.nan, complex),
        np.full(draws, np.nan),
        np.zeros(draws, bool),
    )


def compiled(solve: Callable[..., None], channels: Channels, system: System) -> Proposal:
    """Run `solve(coordinates, constants, A, b, rho, failed)`, which fills the last four in C³."""
    U, coordinates = span(channels)
    A, b, rho, failed = _blank(channels.draws, 3)
    solve(coordinates, constants(system), A, b, rho, failed)
    size = U.shape[2]
    return Proposal(Design(U, A[:, :size, :size], b[:, :size], rho), failed)


def draw_by_draw(solve: Callable[[int], OneDesign], draws: int, size: int) -> Proposal:
    """Call `solve(draw)` for (F, w, rho), or None for outage. An exception fails that draw."""
    F, w, rho, failed = _blank(draws, size)
    for draw in range(draws):
        try:
            if (design := solve(draw)) is not None:
                F[draw], w[draw], rho[draw] = design
        except (Exception, SystemExit):
            failed[draw] = True
            log.exception("draw %d of this batch failed", draw)
    return Proposal(Design(None, F, w, rho), failed)


def in_span(solve: Callable[[Channels], OneDesign], channels: Channels) -> Proposal:
    """Like `draw_by_draw`, on each draw's channels in the basis of Proposition 1."""
    U, coordinates = span(channels)
    size = U.shape[2]
    design, failed = draw_by_draw(
        lambda draw: solve(Channels(*coordinates[draw, ::-1, :size])), channels.draws, size
    )
    return Proposal(Design(U, design.A, design.b, design.rho), failed)
