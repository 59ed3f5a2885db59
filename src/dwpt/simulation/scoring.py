"""The scoring stage, at one point: fit the designs' powers, and apply its signal model."""

import numpy as np

from dwpt.model.candidates import RelayNumber
from dwpt.model.channels import Channels
from dwpt.model.columns import reports_in
from dwpt.model.design import Design
from dwpt.model.proposal import Proposal
from dwpt.model.signal_model import SignalModel
from dwpt.model.system import System, has_error_radius
from dwpt.simulation.chunk import FOR_MODEL, Chunk, with_own_parameters
from dwpt.simulation.paper_model import PAPER
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.solution import Solution
from dwpt.simulation.status import scored
from dwpt.user_code.custom_model import CustomModel


def chosen_relay(point: SweepPoint, solution: Solution) -> RelayNumber:
    """The candidate that each draw's design is for. Where none was chosen, it is the first."""
    if point.settings.candidates == 1:
        return 0
    return np.maximum(solution.columns["relay"], 0)


def model_of(point: SweepPoint, chunk: Chunk, number: RelayNumber) -> SignalModel:
    """The point's signal model, ready for a candidate's draws of a chunk."""
    if point.signal_model is None:
        return PAPER
    seed = int(chunk.seeds(point, FOR_MODEL, number)[0])
    return CustomModel(point.signal_model, seed, point.reported, is_tested=chunk.is_first)


def as_known(point: SweepPoint, chunk: Chunk, number: RelayNumber) -> tuple[Channels, System]:
    """A candidate's channels and the system as ST knows them, as the signal model gets them."""
    known, system = chunk.candidate(point, number).known, point.assumed or point.system
    if point.signal_model is None:
        return known, system
    channels = chunk.with_own_links(known, point, point.own, number)
    return channels, with_own_parameters(system, point, point.own)


def as_they_are(point: SweepPoint, chunk: Chunk, number: RelayNumber) -> tuple[Channels, System]:
    """A candidate's true channels and the real system, with all that the user has added."""
    relay = chunk.candidate(point, number)
    channels = chunk.with_own_links(relay.true, point, point.own, number)
    if point.settings.csi_error:
        estimate = relay.known.extended(links=channels.own_links, positions=channels.positions)
        channels = channels.extended(estimate=estimate)
    return channels, with_own_parameters(point.system, point, point.own)


def with_fitted_powers(
    point: SweepPoint, chunk: Chunk, number: RelayNumber, design: Design
) -> Design:
    """The designs as ST means to send them: under `fit_powers`, with the powers that it expects."""
    if not point.scheme.fit_powers:
        return design
    return model_of(point, chunk, number).fitted(*as_known(point, chunk, number), design)


def score_point(point: SweepPoint, chunk: Chunk, designed: Solution) -> Solution:
    """Some designs as ST sends them, with their scores on the true channels and the real system.

    A design that would spend more than ST truly harvests, because ST's knowledge is wrong, is
    scaled down. With a radius `eps` it is not, since the worst error is scored.
    """
    is_misled = bool(point.assumed or point.settings.csi_error)
    is_as_designed = not (point.signal_model or point.scheme.fit_powers or is_misled)
    has_scores = "status" in designed.columns  # by the paper's model, as ST knew the channels
    if is_as_designed and has_scores:
        return designed
    number = chosen_relay(point, designed)
    model = model_of(point, chunk, number)
    design = with_fitted_powers(point, chunk, number, designed.design)
    if point.signal_model:
        channels, system = as_they_are(point, chunk, number)
    else:  # the paper's model reads none of the user's links, so they need not be drawn
        relay, system = chunk.candidate(point, number), point.system
        channels = relay.true.extended(estimate=relay.known if point.settings.csi_error else None)
    if is_misled and not has_error_radius(system):
        design = model.affordable(channels, system, design)
    proposal = Proposal(design, designed.columns["failed"], reported=reports_in(designed.columns))
    return designed.with_scores(scored(model, channels, system, proposal))
