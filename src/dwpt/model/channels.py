"""The three channel vectors of one draw, or of a batch."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dwpt.errors import InputError
from dwpt.model.own_model import Visible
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


def number_array(name: str, values: ArrayLike) -> Array:
    """Any array or tensor as a new array of booleans, integers, or real or complex numbers."""
    array = complex_array(name, values)
    plain = np.asarray(values if isinstance(values, np.ndarray) else _listed(values))
    kind = plain.dtype.kind
    if kind not in "biufc":
        raise InputError(f"{name} must be an array of numbers, not {values!r:.50}")
    if kind in "biu" and not np.isnan(array).any():  # a masked entry is NaN
        return plain.astype(bool if kind == "b" else np.int64)
    return array if kind == "c" else array.real.copy()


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


class _Extras(NamedTuple):
    """What travels with a batch of channels in a study. Every array has a first axis of draws."""

    links: Mapping[str, Array]  # the user's own
    positions: Mapping[str, Array]  # of the nodes, each (draws, 2)
    estimate: "Channels | None" = None
    hidden: frozenset[str] = frozenset()  # the user's names that `uses` leaves out
    seeds: Array | None = None  # (draws,): for the random numbers of the function that gets them


class Channels:
    """Channels to ST from PT (`g`), PR (`h_p`) and SR (`h_s`), path loss included.

    Each is complex and read-only, with shape (M,) for one draw or (draws, M) for a batch.
    With an error radius, `h_p` and `h_s` are the estimates. Indexing selects draws.
    In a study, each of the user's own links is an attribute too.
    """

    __slots__ = ("__dict__", "_extras")  # so `vars` holds just the three links

    def __init__(self, g: ArrayLike, h_p: ArrayLike, h_s: ArrayLike) -> None:
        self.g, self.h_p, self.h_s = _link("g", g), _link("h_p", h_p), _link("h_s", h_s)
        self._extras = _Extras({}, {})
        if not self.g.shape == self.h_p.shape == self.h_s.shape:
            raise InputError(
                "g, h_p and h_s must have one shape, not "
                f"{self.g.shape}, {self.h_p.shape} and {self.h_s.shape}"
            )

    def extended(self, **extras: Any) -> "Channels":
        """The same batch with further `links`, `positions`, an `estimate` or `hidden` names."""
        channels = copy.copy(self)
        channels._extras = self._extras._replace(**extras)
        return channels

    def with_links(self, **links: ArrayLike) -> "Channels":
        """A copy with these links in place of its own, or beside them.

        If g, h_p or h_s changes, ST's `estimate` of it changes alike, so its error stays.
        """
        paper = {name: links.pop(name, getattr(self, name)) for name in LINKS}
        channels, own = Channels(**paper), dict(self._extras.links)
        if channels.g.shape != self.g.shape:
            raise InputError(f"g must keep its shape {self.g.shape}, not {channels.g.shape}")
        for name, values in links.items():
            array = complex_array(name, values)
            own[name] = array if self.g.ndim == 2 else array[np.newaxis]
            if own[name].shape[:1] != (self.draws,):
                raise InputError(f"{name} must have a first axis of {self.draws} draws")
        estimate = self._extras.estimate
        if estimate is not None:
            versions = zip(batched(estimate), batched(self), batched(channels), strict=True)
            estimate = Channels(*(known + (new - old) for known, old, new in versions))
        channels._extras = self._extras._replace(links=own, estimate=estimate)
        return channels

    def _shaped(self, arrays: Mapping[str, Array]) -> Visible[Array]:
        """Arrays as a user gets them: without their axis of draws, if this is a single draw."""
        if self.g.ndim == 1:
            arrays = {name: values[0] for name, values in arrays.items()}
        return Visible(arrays, self._extras.hidden)

    @property
    def own_links(self) -> Visible[Array]:
        """The user's own links by name: (draws, ...), with an axis for each end with antennas."""
        return self._shaped(self._extras.links)

    @property
    def positions(self) -> Visible[Array]:
        """Where each node stands, by its name: (draws, 2), in metres."""
        return self._shaped(self._extras.positions)

    @property
    def estimate(self) -> "Channels | None":
        """What ST knew of these true channels under `csi_error`, or None if it knew them."""
        estimate = self._extras.estimate
        if estimate is not None and self.g.ndim == 1:
            return estimate[0]
        return estimate

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_") or not (name in self._extras.links or name in self._extras.hidden):
            raise AttributeError(f"these channels have no {name!r}")
        return self.own_links[name]

    @property
    def antennas(self) -> int:
        return int(self.g.shape[-1])

    @property
    def draws(self) -> int:
        return len(self.g) if self.g.ndim == 2 else 1

    def __len__(self) -> int:
        return self.draws

    def __getitem__(self, draws: Any) -> "Channels":
        chosen = Channels(*(link[draws] for link in batched(self)))
        rows = [draws] if chosen.g.ndim == 1 else draws
        links, positions, estimate, hidden, seeds = self._extras
        chosen._extras = _Extras(
            {name: values[rows].copy() for name, values in links.items()},
            {name: values[rows].copy() for name, values in positions.items()},
            None if estimate is None else estimate[rows],
            hidden,
            None if seeds is None else seeds[rows],
        )
        return chosen

    def __iter__(self) -> Iterator["Channels"]:
        return (self[draw] for draw in range(self.draws))

    def __repr__(self) -> str:
        return f"Channels(draws={self.draws}, antennas={self.antennas})"


def batched(channels: Channels) -> tuple[Array, Array, Array]:
    """(g, h_p, h_s), each with shape (draws, M)."""
    if not isinstance(channels, Channels):
        raise InputError(f"channels must be a dwpt.Channels, not {type(channels).__name__}")
    return np.atleast_2d(channels.g), np.atleast_2d(channels.h_p), np.atleast_2d(channels.h_s)


def seeds_of(channels: Channels) -> Array | None:
    """The seed (draws,) that each draw carries for a custom function, or None outside a study."""
    return channels._extras.seeds


def chunked(draws: range, entries: int, most: int = 4096, probe: bool = False) -> Iterator[slice]:
    """Cut draws of so many `entries` each into chunks whose arrays take tens of MB at most."""
    return cut(draws, min(most, 4096, 2**18 // entries), probe)


def cut(draws: range, size: int, probe: bool = False) -> Iterator[slice]:
    """Cut draws into chunks of at most `size`. With `probe`, the first chunk is a single draw."""
    size = max(size, 1)
    if probe:
        yield slice(draws.start, draws.start + 1)
        draws = draws[1:]
    for start in draws[::size]:
        yield slice(start, min(start + size, draws.stop))
