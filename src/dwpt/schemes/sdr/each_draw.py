"""Apply a solver that takes one draw at a time to a batch of draws.

Each draw is first reduced to the span of its three channels, by the paper's Proposition 1.
"""

from collections.abc import Callable

from dwpt.model.channels import Array, Channels
from dwpt.model.design import design_of
from dwpt.model.factored import Factored, span
from dwpt.model.proposal import Proposal, blank
from dwpt.user_code.failures import log_failure

OneDesign = tuple[Array, Array, float] | None


def in_span(solve: Callable[[Channels], OneDesign], channels: Channels) -> Proposal:
    """Call `solve` on each draw's channels in the basis of Proposition 1.

    It returns (F, w, rho) in that basis, or None for an outage. An exception fails that draw.
    """
    U, coordinates = span(channels)
    size = U.shape[2]
    A, b, rho, failed = blank(channels.draws, size)
    for draw in range(channels.draws):
        try:
            if (design := solve(Channels(*coordinates[draw, ::-1, :size]))) is not None:
                A[draw], b[draw], rho[draw] = design
        except Exception as error:
            log_failure(error, draw)
            failed[draw] = True
    return Proposal(design_of(Factored(U, A, b, rho)), failed)
