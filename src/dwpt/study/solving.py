"""A solve job: one series over one block of draws, in pieces of bounded memory."""

import dataclasses
import logging
import math
import time
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from dwpt.errors import InputError
from dwpt.files.atomic import atomic, remove_leftovers
from dwpt.model.channels import Array, Channels, chunks
from dwpt.model.propagation import Propagation, faded, scattering
from dwpt.model.system import System, constants
from dwpt.schemes.scoring import FAILED, OK, QUANTITIES, Designer, designer, score
from dwpt.study.plan import Task, solver_code

log = logging.getLogger("dwpt")

Source = Propagation | Path  # of a point's channels
LIMIT_TOLERANCE = 1e-10  # bit/s/Hz
MAX_REGION_POINTS = 1000


def _antennas(source: Source) -> int:
    if isinstance(source, Path):
        return int(np.load(source, mmap_mode="r").shape[2])
    return source.antennas


def _channels(sources: list[Source], draws: slice) -> Iterator[Channels]:
    """The channels of each point. Points with one seed share one set of random numbers."""
    most = max(map(_antennas, sources))
    seed, scattered = None, np.empty(0)
    for index, source in enumerate(sources):
        if index == 0 or source != sources[index - 1]:
            if isinstance(source, Path):
                channels = Channels(*np.load(source, mmap_mode="r")[:, draws])
            else:
                if source.seed != seed:
                    seed, scattered = source.seed, scattering(source.seed, most, draws)
                channels = faded(source, scattered)
        yield channels


def region_demands(design: Designer, channels: Channels, system: System, step: float) -> Array:
    """Demands R_p from 0 in steps, and last the largest that the scheme can meet on one draw.

    That limit comes from a bisection on the scheme's own feasibility test: for P1, (24).
    """
    low = 0.0
    high = math.log2(1 + system.p_pt_mw * np.linalg.norm(channels.g) ** 2 / system.noise_antenna_mw)
    while high - low > LIMIT_TOLERANCE:
        trial = dataclasses.replace(system, min_pu_rate=(low + high) / 2)
        # A solver failure is never an outage.
        met = score(channels, trial, design(channels, trial))["status"][0] in (OK, FAILED)
        low, high = (trial.min_pu_rate, high) if met else (low, trial.min_pu_rate)
    step *= max(1, math.ceil(low / step / MAX_REGION_POINTS))
    return np.append(np.arange(0, low, step).round(12), low)


def solve_block(task: Task, start: int, stop: int, output: Path) -> None:
    """Write each draw's status and `QUANTITIES`, with shape (points, draws)."""
    if task.code != solver_code(task.scheme, task.scheme_file):
        raise InputError("the source of the scheme changed after this job was planned; run again")
    name = f"{task.scheme_file}:{task.scheme}" if task.scheme_file else task.scheme
    design = designer(name, task.options)
    systems = [System(**point["system"]) for point in task.points]
    sources = [
        Path(point["channels"]) if "channels" in point else Propagation(**point["propagation"])
        for point in task.points
    ]
    remove_leftovers(output)
    with atomic(output) as partial, h5py.File(partial, "w", locking=False) as file:
        if task.region_step:
            channels = next(_channels(sources, slice(0, 1)))
            file["x"] = demands = region_demands(design, channels, systems[0], task.region_step)
            systems = [dataclasses.replace(systems[0], min_pu_rate=rate) for rate in demands]
            sources *= len(demands)
        shape = (len(systems), stop - start)
        datasets = {name: file.create_dataset(name, shape, float) for name in QUANTITIES}
        datasets["status"] = file.create_dataset("status", shape, np.uint8)

        began, seconds = time.monotonic(), 0.0
        for draws in chunks(start, stop, max(map(_antennas, sources)), bool(task.scheme_file)):
            solved = None
            for point, channels in enumerate(_channels(sources, draws)):
                log.info(
                    "%7.1f s: point %d of %d, draws %d to %d",
                    *(time.monotonic() - began, point + 1, shape[0], draws.start, draws.stop - 1),
                )
                before = time.process_time()
                # A baseline is the same problem at every destination power.
                if (problem := (channels, constants(systems[point]))) != solved or task.scheme_file:
                    scores = score(channels, systems[point], design(channels, systems[point]))
                    solved = problem
                seconds += time.process_time() - before
                for name, values in scores.items():
                    datasets[name][point, draws.start - start : draws.stop - start] = values
        file.attrs["seconds"] = seconds
