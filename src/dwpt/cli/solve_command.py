"""`dwpt solve`: solve a channel file, print a summary, and save the designs."""

import argparse
import warnings
from pathlib import Path

import numpy as np

from dwpt.errors import InputError
from dwpt.io.channel_files import load_channels
from dwpt.io.designs import check_output, save_designs
from dwpt.model.columns import STATUSES
from dwpt.model.result import Result
from dwpt.model.system import System
from dwpt.schemes.registry import scheme_for
from dwpt.simulation.given_draws import design_given_draws
from dwpt.simulation.progress import progress_bar
from dwpt.simulation.solve import result_of
from dwpt.study.config import keys
from dwpt.study.tables.estimates import estimate_mean
from dwpt.study.tables.samples import PointDraws, Sample, built_in_range

FLAGS = {key: each for key, each in keys.PARAMETERS.items() if key in keys.OF_SYSTEM}


def _summary(result: Result) -> str:
    """The lines that count each status, and give the main means with their 95% intervals."""
    status = result.status
    counts = ", ".join(f"{(status == name).sum():,} {name}" for name in STATUSES)
    lines = [f"status          {counts}"]

    codes = np.zeros(len(status), np.uint8)
    for code, name in enumerate(STATUSES):
        codes[status == name] = code
    columns = {name: getattr(result, name) for name in ("su_rate", "pu_rate", "rho")}
    columns["status"] = codes
    draws = PointDraws({name: column[np.newaxis] for name, column in columns.items()}, point=0)

    for heading, measure, unit in (
        ("SU rate", "su_rate", "bit/s/Hz, outage as 0"),
        ("SU rate, served", "su_rate_served", "bit/s/Hz"),
        ("PU rate", "pu_rate", "bit/s/Hz"),
        ("rho", "rho", ""),
    ):
        sample = Sample(draws, measure, built_in_range(measure))
        mean, low, high = estimate_mean(sample)
        is_lopsided = abs((high - mean) - (mean - low)) > 1e-4 * mean  # as on few draws
        if is_lopsided or (sample.failed and sample.moments.count):
            spread = f" [{low:.3g}, {high:.3g}]"
        elif high - mean > 1e-4 * mean:
            spread = f" ± {high - mean:.2g}"
        else:
            spread = ""
        lines.append(f"{heading:<16}{mean:.5g}{spread} {unit}".rstrip())
    return "\n".join(lines)


def solve(arguments: argparse.Namespace) -> None:
    """Run the command with its parsed arguments."""
    given = {key: value for key in FLAGS if (value := getattr(arguments, key)) is not None}
    system = System(**given)
    for note in keys.idle(given, {system.harvester}):
        warnings.warn(note, stacklevel=1)
    scheme = scheme_for(
        arguments.scheme,
        {},
        batch=arguments.batch,
        fit_powers=arguments.fit_powers,
        interpreter=arguments.interpreter,
    )
    channels = load_channels(arguments.file, arguments.axes)[:]
    output = arguments.output or Path(f"{arguments.file.stem}_designs.npz")
    check_output(output, arguments.file, channels, arguments.force)

    shape = f"{channels.draws:,} draws, M = {channels.antennas} antennas"
    print(f"{arguments.file}: {shape}; {arguments.scheme}")
    with progress_bar(channels.draws) as bar:
        designed = design_given_draws(scheme, channels, system, progress=bar.update)
    result = result_of(designed, channels, system, scheme=scheme)
    print(_summary(result))
    if np.all(result.status == "failed"):
        raise InputError("every draw failed, so nothing was saved")
    save_designs(output, {"F": result.F, "w": result.w, **result.table()})
    print(f"Saved F, w and rho in {output}")
