"""Gather what scoring needs at one point of a sweep: the signal model, the channels and the system.

The relay ST may believe something other than the truth. Under `csi_error` it knows only estimates
of the channels, and under `assume` it designs for another system.
"""

import functools

import numpy as np

from dwpt.model.candidates import RelayNumber
from dwpt.model.channels import Channels
from dwpt.model.signal_model import SignalModel
from dwpt.model.solution import Solution
from dwpt.model.system import System
from dwpt.simulation.chunk import FOR_MEASURE, FOR_MODEL, Chunk, with_own_parameters
from dwpt.simulation.paper_model import PAPER
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import Scoring
from dwpt.user_code.custom_measure import CustomMeasure
from dwpt.user_code.custom_model import CustomModel


def model_of(point: SweepPoint, chunk: Chunk) -> SignalModel:
    """The point's signal model: the paper's, or the custom one."""
    if point.signal_model is None:
        return PAPER
    return CustomModel(
        point.signal_model,
        listed=[*point.reported, *point.measures],
        is_checked=chunk.is_first,
        has_other_path_to_pr=any(
            "pr" in ends and "st" not in ends for ends in point.own.links.values()
        ),
    )


def believed_conditions(
    point: SweepPoint, chunk: Chunk, relay: RelayNumber
) -> tuple[Channels, System]:
    """A candidate relay's channels and the system as ST believes them to be, for the model."""
    system = point.assumed or point.system
    if point.signal_model is None:  # the paper's model reads no custom link, so none is drawn
        return chunk.candidate(point, relay).known, system
    channels = chunk.known_channels(point, relay, point.own, FOR_MODEL)
    return channels, with_own_parameters(system, point, point.own)


def actual_conditions(
    point: SweepPoint, chunk: Chunk, relay: RelayNumber
) -> tuple[Channels, System]:
    """A candidate relay's true channels, which carry ST's estimate, and the real system."""
    if point.signal_model or point.measures:
        channels = chunk.true_channels(point, relay, FOR_MODEL)
        return channels, with_own_parameters(point.system, point, point.own)
    candidate = chunk.candidate(point, relay)
    estimate = candidate.known if point.settings.csi_error else None
    return candidate.true.extended(estimate=estimate), point.system


def scoring_of(point: SweepPoint, chunk: Chunk, designed: Solution) -> Scoring:
    """How a point scores the designs for the relays that were selected in a chunk of draws."""
    relay: RelayNumber = 0
    if point.settings.candidates > 1:  # a draw in which none was selected takes the first
        relay = np.maximum(designed.columns["relay"], 0)
    measures = {
        name: CustomMeasure(
            function,
            point.in_outage.get(name),
            chunk.seeds(point, FOR_MEASURE, relay),
            is_checked=chunk.is_first,
        )
        for name, function in point.measures.items()
    }
    believed = functools.partial(believed_conditions, point, chunk, relay)
    return Scoring(
        model_of(point, chunk),
        actual=functools.cache(functools.partial(actual_conditions, point, chunk, relay)),
        believed=believed if point.assumed or point.settings.csi_error else None,
        fit_powers=point.scheme.fit_powers,
        measures=measures,
        is_built_in=point.scheme.built_in,
    )
