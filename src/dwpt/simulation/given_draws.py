"""Run a scheme on channels that a program has given, as `dwpt.solve` and the command line do."""

import contextlib
import warnings
from collections.abc import Callable

import numpy as np

from dwpt.errors import logging_each_cause_once
from dwpt.model.channels import Array, Channels, batch_shape, batched
from dwpt.model.features import system_features
from dwpt.model.solution import Solution, joined_solutions
from dwpt.model.system import DemandingSystem, System, constants
from dwpt.model.transmission import received_power
from dwpt.schemes.registry import check_antennas
from dwpt.schemes.scheme import Scheme
from dwpt.simulation import costs
from dwpt.simulation.scoring import run_scheme
from dwpt.simulation.threads import in_order
from dwpt.unsupported import check_supported
from dwpt.user_code.calling import with_default_seeds
from dwpt.user_code.failures import describing_draws
from dwpt.user_code.seeding import borrowed_generators


def beyond_the_table(channels: Channels, system: System) -> tuple[float, str] | None:
    """The fraction of the draws whose RF power lies outside the harvester's table, and a note.

    It is None unless that fraction is over a tenth.
    """
    if system.harvester != "table":
        return None
    c = constants(system)
    assert c.harvester.table is not None
    power, (first, last) = received_power(*batched(channels), c), c.harvester.table[0, [0, -1]]
    fraction, where = max(
        (np.mean(power > last), f"above the last row, {last:.4g} mW, where the output stays flat"),
        (np.mean(power < first), f"below the first row, {first:.4g} mW, where the output is 0"),
    )
    if fraction <= 0.1:
        return None
    return float(fraction), f"{fraction:.0%} of the draws lie outside harvester_table: {where}"


def design_given_draws(
    scheme: Scheme,
    channels: Channels,
    system: System,
    threads: int | None = None,
    demands: Array | None = None,
    progress: Callable[[int], object] = lambda draws: None,
) -> Solution:
    """The scheme's designs for all draws, made a short chunk at a time and on several threads.

    `demands` (draws,) replaces the system's demand, and `progress` is told each chunk's size. A
    custom scheme for single draws is not seeded here, so it continues the program's own random
    numbers.
    """
    draws, antennas = batch_shape(channels)
    check_supported(*scheme.features, *system_features(system))
    check_antennas(scheme, antennas)
    if outside := beyond_the_table(channels, system):
        warnings.warn(outside[1], stacklevel=3)
    if draws == 1 and scheme.compiled and threads is None:  # there is nothing to divide
        return run_scheme(
            scheme, channels, system if demands is None else DemandingSystem(system, demands)
        )

    seconds = costs.seconds_a_draw(scheme, antennas, system)
    size, threads = costs.chunk_size_and_threads(scheme.compiled, draws, seconds, threads)
    channels = with_default_seeds(channels) if scheme.batch else channels.extended(seeds=None)

    def design(chunk: slice) -> Solution:
        here = system if demands is None else DemandingSystem(system, demands[chunk])
        with describing_draws(lambda index: f"draw {chunk.start + index}"):
            return run_scheme(scheme, channels[chunk], here, scheme.batch and chunk.start == 0)

    parts = []
    seeding = borrowed_generators() if scheme.batch else contextlib.nullcontext()
    with logging_each_cause_once(), seeding:
        scheme.load()
        chunks = costs.chunks(scheme, range(draws), antennas, size, threads)
        for part in in_order(design, chunks, threads):
            parts.append(part)
            progress(len(part.design))
    if scheme.custom_code:
        scheme.custom_code.history.warnings.reissue()
    return joined_solutions(parts)
