"""The three channel vectors of one draw, or of a batch."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dwpt.errors import InputError
from dwpt.model.parameters import MAX_ANTENNAS

Array = NDArray[Any]
LINKS = ("g", "h_p", "h_s")


def _listed(values: Any) -> Any:
    """Sparse matrices, and tensors with a gradient or on a device, give their values if asked."""
    if isinstance(values, list | tuple):
        return [_listed(each) for each in values]
    values = values.toarray() if hasattr(values, "toarray") else values
    return values.tolist() if hasattr(values, "tolist") else values


def complex_array(name: str, values: ArrayLike) -> Array:
    """Any array or tensor as a new complex array, or an error that names it."""
    try:
        if isinstance(values, np.ndarray) and hasattr(values, "mask"):
            values = np.where(values.mask, np.nan, values)
        plain = values if isinstance(values, np.ndarray) else _listed(values)
        return np.array(plain, dtype=complex, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of complex numbers: {error}") from None


def _link(name: str, values: ArrayLike) -> Array:
    array = complex_array(name, values)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"{name} must have shape (M,) or (draws, M), not {array.shape}")
    if array.shape[-1] > MAX_ANTENNAS:
        raise InputError(
            f"{name} has {array.shape[-1]:,} antennas, and the limit is {MAX_ANTENNAS:,}; "
            "its axes must be (draws, antennas), unless a file's are stated as antennas,draws"
        )
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"{name} must be finite, but holds NaN or infinity at index {index}")
    array.flags.writeable = False
    return array


class Channels:
    """Channels to ST from PT (`g`), PR (`h_p`) and SR (`h_s`), path loss included.

    Each is complex and read-only, with shape (M,) for one draw or (draws, M) for a batch.
    With imperfect CSI, `h_p` and `h_s` are the estimates. Indexing selects draws.
    """

    def __init__(self, g: ArrayLike, h_p: ArrayLike, h_s: ArrayLike) -> None:
        self.g, self.h_p, self.h_s = _link("g", g), _link("h_p", h_p), _link("h_s", h_s)
        if not self.g.shape == self.h_p.shape == self.h_s.shape:
            raise InputError(
                "g, h_p and h_s must have one shape, not "
                f"{self.g.shape}, {self.h_p.shape} and {self.h_s.shape}"
            )

    @property
    def antennas(self) -> int:
        return int(self.g.shape[-1])

    @property
    def draws(self) -> int:
        return len(self.g) if self.g.ndim == 2 else 1

    def __len__(self) -> int:
        return self.draws

    def __getitem__(self, draws: Any) -> "Channels":
        return Channels(*(link[draws] for link in batched(self)))

    def __iter__(self) -> Iterator["Channels"]:
        return (self[draw] for draw in range(self.draws))

    def __repr__(self) -> str:
        return f"Channels(draws={self.draws}, antennas={self.antennas})"


def batched(channels: Channels) -> tuple[Array, Array, Array]:
    """(g, h_p, h_s), each with shape (draws, M)."""
    if not isinstance(channels, Channels):
        raise InputError(f"channels must be a dwpt.Channels, not {type(channels).__name__}")
    return np.atleast_2d(channels.g), np.atleast_2d(channels.h_p), np.atleast_2d(channels.h_s)


def chunks(draws: range, entries: int, most: int = 4096, probe: bool = False) -> Iterator[slice]:
    """Cut draws of so many `entries` each into pieces whose arrays take a few tens of MB at most.

    With `probe`, the first piece is a single draw.
    """
    return cut(draws, min(most, 4096, 2**18 // entries), probe)


def cut(draws: range, size: int, probe: bool = False) -> Iterator[slice]:
    starts = [draws.start] * probe + [*range(draws.start + probe, draws.stop, max(size, 1))]
    return (slice(*pair) for pair in itertools.pairwise([*starts, draws.stop]))
