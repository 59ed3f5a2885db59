"""`optimal`: the global optimum of P1, by duality at each ρ and a global search on ρ."""

from dwpt.model.channels import Array, Channels
from dwpt.model.jit import entry_point
from dwpt.model.system import Constants, System
from dwpt.schemes.perfect.batch import batch_solver
from dwpt.schemes.perfect.duality import optimal_directions, optimal_surplus, optimal_value
from dwpt.schemes.perfect.split_search import peak_finder
from dwpt.schemes.proposal import Proposal, compiled

optimal_peaks = peak_finder(optimal_value, optimal_surplus)
_solve = batch_solver(optimal_peaks, optimal_directions)


@entry_point
def _solve_batch(
    coordinates: Array, c: Constants, A: Array, b: Array, rho: Array, failed: Array
) -> None:
    _solve(coordinates, c, A, b, rho, failed)


def design(channels: Channels, system: System) -> Proposal:
    return compiled(_solve_batch, channels, system)
