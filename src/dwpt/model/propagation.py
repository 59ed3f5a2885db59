"""Geometry, fading, and the seeded draws that every study sees."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.channels import Array, Channels
from dwpt.model.parameters import (
    COORDINATE,
    MAX_ANTENNAS,
    MAX_DRAWS,
    Count,
    Number,
    Pair,
    Parameter,
    declared,
    parameter,
)

Position = tuple[float, float]

DRAWS = Parameter(Count(1, MAX_DRAWS), "Channel draws at each point.")
# Other ways to place ST.
PLACEMENTS = {
    "st_ratio": Parameter(
        Number(0, 1), "Puts ST on the line from the midpoint of PR and SR (0) to PT (1)."
    ),
    "st_x": Parameter(COORDINATE, "Replaces the first coordinate of ST, in metres."),
    "st_y": Parameter(COORDINATE, "Replaces the second coordinate of ST, in metres."),
}


@dataclass(frozen=True, kw_only=True)
class Propagation:
    """What decides the random channels. The defaults are those of Section V."""

    seed: int = parameter(1, Count(0, 2**53 - 1), "Seed of the draws.")
    antennas: int = parameter(4, Count(1, MAX_ANTENNAS), "Antennas at ST.")
    pt_position: Position = parameter((-5.0, 0.0), Pair(), "Where PT stands, in metres.")
    st_position: Position = parameter((0.0, 0.0), Pair(), "Where ST stands, in metres.")
    pr_position: Position = parameter((5.0, -1.0), Pair(), "Where PR stands, in metres.")
    sr_position: Position = parameter((5.0, 1.0), Pair(), "Where SR stands, in metres.")
    path_loss_exponent: float = parameter(
        2.0, Number(0, 10), "Mean gain falls as distance to this power."
    )
    reference_loss_db: float = parameter(0.0, Number(-100, 200), "Path loss at 1 m.")
    rician_k: float = parameter(
        0.0,
        Number(0, 1e12),
        "Ratio of line-of-sight to scattered power, not in dB. 0 is Rayleigh fading.",
    )
    antenna_correlation: float = parameter(
        0.0,
        Number(0, 1),
        "Scattering at antennas i and j has this correlation to the power of their distance i − j.",
    )

    def __post_init__(self) -> None:
        for name, declaration in declared(self).items():
            object.__setattr__(self, name, declaration.checked(name, getattr(self, name)))

    @property
    def occupied(self) -> str | None:
        """The position that ST shares with another node, if any: the path gain is infinite."""
        names = ("pt_position", "pr_position", "sr_position")
        return next(
            (n for n in names if math.dist(getattr(self, n), self.st_position) < 1e-6), None
        )

    def check_apart(self) -> None:
        if self.occupied:
            raise InputError(
                f"st_position (or st_ratio) puts ST on {self.occupied} {self.st_position}, "
                "where the path gain is infinite"
            )


def propagation(**values: Any) -> Propagation:
    """Build a `Propagation`. `st_position` beats `st_ratio`, and `st_x` and `st_y` beat both."""
    known = [*declared(Propagation), *PLACEMENTS]
    for name in values.keys() - known:
        raise InputError(unknown("parameter", name, known))
    placed = {
        name: each.checked(name, value)
        for name, each in PLACEMENTS.items()
        if (value := values.pop(name, None)) is not None
    }
    model = Propagation(**values)
    x, y = model.st_position
    if "st_ratio" in placed and "st_position" not in values:
        middle = np.add(model.pr_position, model.sr_position) / 2
        x, y = (middle + placed["st_ratio"] * (model.pt_position - middle)).round(12)
    return replace(model, st_position=(placed.get("st_x", x), placed.get("st_y", y)))


@functools.lru_cache(maxsize=3 * MAX_ANTENNAS)
def _stream_start(seed: int, key: tuple[int, ...]) -> Any:
    """The first state of a stream. Seeding costs as much as hundreds of draws, so it is kept."""
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)).state


def uniform(seed: int, keys: Sequence[tuple[int, ...]], draws: slice) -> list[Array]:
    """Two arrays (keys, draws) of numbers from 0 to 1.

    Each (seed, key) has a PCG64 stream, and draw i takes its words 2i and 2i + 1. So a draw depends
    on the seed and i alone. NumPy keeps raw streams stable across versions, unlike its normals.
    """
    count = 2 * (draws.stop - draws.start)
    stream, words = np.random.PCG64(0), np.empty((len(keys), count), np.uint64)
    for row, key in enumerate(keys):
        stream.state = _stream_start(seed, key)
        words[row] = stream.advance(2 * draws.start).random_raw(count)
    return [(words[:, word::2] >> np.uint64(11)) * 2.0**-53 for word in range(2)]


def scattering(
    seed: int, antennas: int, draws: slice, relay: int = 0, links: Sequence[int] = (0, 1, 2)
) -> Array:
    """Independent CN(0, 1) entries, by the Box-Muller transform: (links, draws, antennas).

    Each link, antenna and relay has a stream of its own, so more antennas or relays extend fewer.
    """
    entries = np.empty((len(links), draws.stop - draws.start, antennas), complex)
    for row, link in enumerate(links):
        keys = [(link, m, relay) if relay else (link, m) for m in range(antennas)]
        first, second = uniform(seed, keys, draws)
        entries[row] = (np.sqrt(-np.log1p(-first)) * np.exp(2j * np.pi * second)).T
    return entries


def paths(model: Propagation, position: Any) -> Iterator[tuple[Any, Any]]:
    """The mean gain, and the sine of the direction, from ST to each of PT, PR and SR.

    `position` is a pair, which gives numbers, or (draws, 2), which gives arrays (draws, 1).
    """
    for node in (model.pt_position, model.pr_position, model.sr_position):
        if isinstance(position, tuple):
            distance, across = math.dist(node, position), node[1] - position[1]
        else:
            along, across = (node - position).T[:, :, None]
            distance = np.hypot(along, across)
        gain = 10 ** (-model.reference_loss_db / 10) * distance**-model.path_loss_exponent
        yield gain, across / distance


def faded(model: Propagation, scattered: Array, position: Any) -> Channels:
    """Turn `scattering` into channels: correlation, then line of sight, then path loss.

    ST's array is a line along the y axis, with half a wavelength between antennas.
    """
    if r := model.antenna_correlation:
        scattered = scattered.copy()
        for m in range(1, model.antennas):
            scattered[..., m] = r * scattered[..., m - 1] + math.sqrt(1 - r**2) * scattered[..., m]
    links = []
    for (gain, sine), fading in zip(paths(model, position), scattered, strict=True):
        if k := model.rician_k:
            line_of_sight = np.exp(1j * np.pi * sine * np.arange(model.antennas))
            fading = math.sqrt(k / (k + 1)) * line_of_sight + math.sqrt(1 / (k + 1)) * fading
        links.append(np.sqrt(gain) * fading)
    return Channels(*links)


def draw_channels(draws: int = 500, seed: int = 1, antennas: int = 4, **model: Any) -> Channels:
    """The very draws that a study sees, with shape (draws, antennas).

    `model` takes a study's keys for geometry and fading: the four positions, `st_ratio`, `st_x`,
    `st_y`, `path_loss_exponent`, `reference_loss_db`, `rician_k` and `antenna_correlation`.
    """
    draws = DRAWS.checked("draws", draws)
    resolved = propagation(seed=seed, antennas=antennas, **model)
    resolved.check_apart()
    if draws * resolved.antennas > 10**8:
        raise InputError(
            f"draws × antennas is {draws * resolved.antennas:,}, and the limit in memory is "
            "100,000,000; a study has no such limit"
        )
    scattered = scattering(resolved.seed, resolved.antennas, slice(0, draws))
    return faded(resolved, scattered, resolved.st_position)
