"""Seeded random streams, and the fading distributions that turn them into channel entries."""

import functools
import hashlib
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dwpt.model.channels import LINKS, Array, chunked
from dwpt.model.parameters import MAX_ANTENNAS

# The first entry of a stream's key says what the stream is for. Those of g, h_p and h_s are 0, 1
# and 2. docs/random_numbers.md documents them all, so none may ever change.
ERRORS = (4, 5)  # the noise in ST's estimates of h_p and h_s
PLACES = 6  # a candidate's place in `relay_area`
RANDOM_SELECTION = 7
SHADOWING = 8
SEEDS = 9  # of the random numbers that a custom function draws
DEPTH_LIMIT = 10  # which limit on the depth of a fade a draw takes, under `sampling: deep`
# The noise in ST's estimate of a custom link is drawn like a link whose name has this suffix.
ERROR_SUFFIX = ".error"

TILE = 8  # a link that is a matrix has one stream for each tile of TILE × TILE entries


def link_number(name: str) -> int:
    """The first entry of a link's keys. For a custom link it is 64 bits of its name's SHA-256."""
    if name in LINKS:
        return LINKS.index(name)
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "big")


@functools.lru_cache(maxsize=3 * MAX_ANTENNAS)
def _stream_start(seed: int, key: tuple[int, ...]) -> Any:
    """The first state of a stream. Seeding costs as much as hundreds of draws, so it is kept."""
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)).state


def _unit_interval(words: Array) -> Array:
    """A number from 0 to 1 for each word of 64 bits, from its top 53."""
    return (words >> np.uint64(11)) * 2.0**-53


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
    return [_unit_interval(words[:, word::2]) for word in range(2)]


def _box_muller(u: Array, v: Array) -> Array:
    """A CN(0, 1) entry for each pair of independent numbers from 0 to 1."""
    return np.sqrt(-np.log1p(-u)) * np.exp(2j * np.pi * v)


def _complex_normals(seed: int, keys: Sequence[tuple[int, ...]], draws: slice) -> Array:
    """Independent CN(0, 1) entries: (draws, keys)."""
    return _box_muller(*uniform(seed, keys, draws)).T


def _of_relay(key: tuple[int, ...], relay: int) -> tuple[int, ...]:
    """A stream's key for one candidate. The first candidate has the key of a lone ST."""
    return (*key, relay) if relay else key


def scattering(
    seed: int, antennas: int, draws: slice, relay: int = 0, links: Sequence[int] = (0, 1, 2)
) -> Array:
    """Independent CN(0, 1) entries for the links with these numbers: (links, draws, antennas).

    Each link, antenna and relay has a stream of its own, so more antennas or relays extend fewer.
    """
    entries = np.empty((len(links), draws.stop - draws.start, antennas), complex)
    for row, link in enumerate(links):
        keys = [_of_relay((link, m), relay) for m in range(antennas)]
        entries[row] = _complex_normals(seed, keys, draws)
    return entries


def matrix_scattering(
    seed: int, shape: tuple[int, int], draws: slice, relay: int, link: int
) -> Array:
    """Independent CN(0, 1) entries for a link that is a matrix: (draws, rows, columns).

    Each tile of the matrix has a stream, in which a draw takes two words for each entry of the
    whole tile, row by row. So more antennas at either end extend fewer. A stream for each entry
    would do that too, but starting so many streams costs far more than a short run of draws.
    """
    count, words_a_draw = draws.stop - draws.start, 2 * TILE**2
    stream, words = np.random.PCG64(0), np.empty((count, *shape, 2), np.uint64)
    for top, left in itertools.product(range(0, shape[0], TILE), range(0, shape[1], TILE)):
        stream.state = _stream_start(seed, _of_relay((link, top // TILE, left // TILE), relay))
        stream.advance(words_a_draw * draws.start)
        inside = words[:, top : top + TILE, left : left + TILE]  # a view, cut short at the edges
        _, rows, columns, _ = inside.shape
        for run in chunked(range(count), TILE**2):  # whole tiles may be far larger than the link
            tiles = stream.random_raw((run.stop - run.start, TILE, TILE, 2))
            inside[run] = tiles[:, :rows, :columns]
    return _box_muller(_unit_interval(words[..., 0]), _unit_interval(words[..., 1]))


def shadowing_normals(seed: int, draws: slice, relay: int, link: int) -> Array:
    """The z ~ N(0, 1) of one link's shadowing, which its antennas share: (draws, 1)."""
    return math.sqrt(2) * _complex_normals(seed, [_of_relay((SHADOWING, link), relay)], draws).real


def estimated(x: Array, z: Array, csi_error: float) -> Array:
    """An MMSE estimate of the CN(0, 1) entries x, made with independent CN(0, 1) noise z.

    The error has the variance `csi_error`, τ², and is independent of the estimate.
    """
    return (1 - csi_error) * x + math.sqrt(csi_error * (1 - csi_error)) * z


def nakagami(x: Array, m: float) -> Array:
    """Turn CN(0, 1) entries into Nakagami-m entries of mean power 1, with the same phases.

    |x|² is exponential, so P⁻¹(m, 1 − e^(−|x|²)) / m is Gamma(m) with mean 1. Here P is the
    regularised lower incomplete gamma function. The upper one keeps its digits in the upper tail.
    """
    if m == 1:
        return x
    from scipy.special import gammainccinv, gammaincinv

    power = np.maximum(x.real**2 + x.imag**2, 1e-300)
    is_weak = power < math.log(2)
    gamma = np.empty_like(power)
    gamma[is_weak] = gammaincinv(m, -np.expm1(-power[is_weak]))
    gamma[~is_weak] = gammainccinv(m, np.exp(-power[~is_weak]))
    return x * np.sqrt(gamma / (m * power))


def correlated(x: Array, r: float) -> Array:
    """Give independent entries (draws, ...) the correlation r^|i − j| between antennas i and j.

    A matrix gets it along each of its two axes, which is the Kronecker model.
    """
    if r == 0:
        return x
    x = x.copy()
    for axis in range(1, x.ndim):
        antenna = np.moveaxis(x, axis, 0)  # a view of x
        for m in range(1, len(antenna)):
            antenna[m] = r * antenna[m - 1] + math.sqrt(1 - r**2) * antenna[m]
    return x


def rician(x: Array, k: float, sines: Sequence[float | Array]) -> Array:
    """Add to scattering (draws, ...) a line of sight of k times its power, and keep the total at 1.

    Each further axis of x is the antennas of one node, which lie along the y axis, half a
    wavelength apart. `sines` has for each the sine of the angle between the x axis and that node's
    line of sight to the other end: a number, or (draws, 1).
    """
    if k == 0:
        return x
    phase: Array = np.zeros(1, complex)  # (draws or 1, the axes so far)
    for sine, antennas in zip(sines, x.shape[1:], strict=True):
        steering = 1j * np.pi * sine * np.arange(antennas)
        phase = phase[..., None] + steering.reshape(-1, *[1] * (phase.ndim - 1), antennas)
    return math.sqrt(k / (k + 1)) * np.exp(phase) + math.sqrt(1 / (k + 1)) * x
