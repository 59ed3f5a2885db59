"""`Channels`: the channel vectors of one draw or of a batch, with any custom links.

This module also converts a user's arrays and tensors to NumPy, and cuts draws into chunks.
"""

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
    """Convert to nested lists, which also works for sparse matrices and for any tensor."""
    if isinstance(values, list | tuple):
        return [_listed(each) for each in values]
    values = values.toarray() if hasattr(values, "toarray") else values
    return values.tolist() if hasattr(values, "tolist") else values


def complex_array(name: str, values: ArrayLike) -> Array:
    """Convert any array or tensor to a new complex array, or raise an error that names it."""
    try:
        if not isinstance(values, (np.ndarray, float)):
            values = _listed(values)
        elif hasattr(values, "mask"):
            values = np.where(values.mask, np.nan, values)
        return np.array(values, complex, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of complex numbers: {error}") from None


def all_finite(array: Array) -> bool:
    """Whether an array has no NaN and no infinity. On a small array, `all()` is twice as slow."""
    return bool(np.count_nonzero(np.isfinite(array)) == array.size)


def number_array(name: str, values: ArrayLike) -> Array:
    """Convert an array or tensor to a new array of bool, int, float or complex numbers."""
    array = complex_array(name, values)
    plain = np.asarray(values if isinstance(values, np.ndarray) else _listed(values))
    kind = plain.dtype.kind
    if kind not in "biufc":
        raise InputError(f"{name} must be an array of numbers, not {values!r:.50}")
    if kind in "biu" and not np.isnan(array).any():  # a masked entry is NaN
        return plain.astype(bool if kind == "b" else np.int64)
    return array if kind == "c" else array.real.copy()


def _link(name: str, values: ArrayLike) -> Array:
    """Check g, h_p or h_s, and return a read-only copy of it."""
    array = complex_array(name, values)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"{name} must have shape (M,) or (draws, M), not {array.shape}")
    if array.shape[-1] > MAX_ANTENNAS:
        raise InputError(
            f"{name} has {array.shape[-1]:,} antennas, and the limit is {MAX_ANTENNAS:,}; "
            "its axes must be (draws, antennas), unless a file's are stated as antennas,draws"
        )
    if not all_finite(array):
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"{name} must be finite, but holds NaN or infinity at index {index}")
    array.setflags(write=False)
    return array


def _read_only_copy(array: Array) -> Array:
    """Copy an array. A view would not protect the original, since PyTorch ignores the flag."""
    array = array.copy()
    array.setflags(write=False)
    return array


class _Extras(NamedTuple):
    """What a study attaches to its channels. Each array has a first axis of draws, even for one."""

    links: Mapping[str, Array]  # the custom links
    positions: Mapping[str, Array]  # of the nodes, each (draws, 2)
    estimate: "Channels | None" = None
    hidden: frozenset[str] = frozenset()  # the custom names that `uses` does not list
    seeds: Array | None = None  # (draws,): for the random numbers of the function that gets them

    def selected(self, rows: Any) -> "_Extras":
        """A copy of some draws. `rows` is an index that keeps the axis of draws."""
        return _Extras(
            {name: values[rows].copy() for name, values in self.links.items()},
            {name: values[rows].copy() for name, values in self.positions.items()},
            None if self.estimate is None else self.estimate[rows],
            self.hidden,
            None if self.seeds is None else self.seeds[rows].copy(),
        )


class Channels:
    """The channels to ST from PT, PR and SR, for one draw or for a batch of draws.

    Indexing selects draws, and iterating gives one draw at a time. In a study or a sweep, each
    custom link is an attribute too, such as `channels.h_e`.

    Parameters
    ----------
    g, h_p, h_s : array_like
        The complex channels to ST from PT, PR and SR, path loss included. All three have the
        shape (M,) for one draw, or (draws, M) for a batch, where ST has M antennas. If the system
        has an error radius, `h_p` and `h_s` are the estimates.

    Attributes
    ----------
    g, h_p, h_s : ndarray
        Read-only copies of the three channels.
    antennas : int
        The number of antennas at ST, M.
    draws : int
        The number of draws, which `len` also gives.
    own_links : dict of ndarray
        The custom links by name. Each has an axis of draws, and then an axis for each end that
        has antennas. A single draw has no axis of draws.
    positions : dict of ndarray
        The position of each node by name, in metres: (draws, 2), or (2,) for a single draw. The
        positions are NaN in a study whose channels come from a file.
    estimate : Channels or None
        Under `csi_error`, what ST knew of these true channels. Otherwise None.

    Examples
    --------
    >>> import dwpt
    >>> dwpt.Channels(g=[0.2, 0.1j], h_p=[0.1, 0.3], h_s=[0.2j, 0.1])
    Channels(draws=1, antennas=2)
    >>> channels = dwpt.draw_channels(100)
    >>> channels[:10].g.shape, channels[0].g.shape
    ((10, 4), (4,))
    """

    __slots__ = ("__dict__", "_extras")  # so that `vars` gives only g, h_p and h_s

    def __init__(self, g: ArrayLike, h_p: ArrayLike, h_s: ArrayLike) -> None:
        self.g, self.h_p, self.h_s = _link("g", g), _link("h_p", h_p), _link("h_s", h_s)
        self._extras = _Extras({}, {})
        if not self.g.shape == self.h_p.shape == self.h_s.shape:
            raise InputError(
                "g, h_p and h_s must have one shape, not "
                f"{self.g.shape}, {self.h_p.shape} and {self.h_s.shape}"
            )

    def extended(self, **extras: Any) -> "Channels":
        """The same arrays with other `links`, `positions`, `estimate`, `hidden` or `seeds`."""
        return _unchecked(self.g, self.h_p, self.h_s, self._extras._replace(**extras))

    def with_links(self, **links: ArrayLike) -> "Channels":
        """Return a copy in which some links are replaced or added.

        The copy keeps the other links, the positions and the `estimate`. ST's estimate of a
        replaced link changes by the same amount as the link, so the estimation error stays the
        same. An added link has no estimation error.

        Parameters
        ----------
        **links : array_like
            The new links by name. `g`, `h_p` and `h_s` must keep their shape. In a batch, a custom
            link needs a first axis of draws.

        Returns
        -------
        Channels

        Examples
        --------
        >>> import dwpt
        >>> channels = dwpt.draw_channels(100)
        >>> changed = channels.with_links(g=2 * channels.g, f=channels.g[:, 0])
        >>> changed.f.shape
        (100,)
        """
        channels = Channels(*(links.pop(name, getattr(self, name)) for name in LINKS))
        if channels.g.shape != self.g.shape:
            raise InputError(f"g must keep its shape {self.g.shape}, not {channels.g.shape}")
        custom = {}
        for name, values in links.items():
            array = number_array(name, values).astype(complex, copy=False)
            custom[name] = array if self.g.ndim == 2 else array[np.newaxis]
            if custom[name].shape[:1] != (self.draws,):
                raise InputError(f"{name} must have a first axis of {self.draws} draws")
        channels._extras = self._extras._replace(
            links={**self._extras.links, **custom},
            estimate=self._estimate_after_change(channels, custom),
        )
        return channels

    def _estimate_after_change(
        self, changed: "Channels", custom: Mapping[str, Array]
    ) -> "Channels | None":
        """ST's estimate of the `changed` channels and new `custom` links, with the same errors."""
        estimate = self._extras.estimate
        if estimate is None:
            return None
        links = dict(estimate._extras.links)
        for name, new in custom.items():
            old, known = self._extras.links.get(name), links.get(name)
            if old is None or (known is not None and np.array_equal(known, old)):
                links[name] = new.copy()
            elif known is not None:
                if new.shape != old.shape:
                    raise InputError(f"{name} must keep its shape, since ST has an estimate of it")
                links[name] = known + (new - old)
        versions = zip(batched(estimate), batched(self), batched(changed), strict=True)
        moved = Channels(*(known + (new - old) for known, old, new in versions))
        moved._extras = estimate._extras._replace(links=links)
        return moved

    def _shaped(self, arrays: Mapping[str, Array]) -> Visible[Array]:
        """Arrays as a user gets them: without their axis of draws, if this is a single draw."""
        if self.g.ndim == 1:
            arrays = {name: values[0] for name, values in arrays.items()}
        return Visible(arrays, self._extras.hidden)

    @property
    def own_links(self) -> Visible[Array]:
        """The custom links by name: (draws, ...), with an axis for each end that has antennas."""
        return self._shaped(self._extras.links)

    @property
    def positions(self) -> Visible[Array]:
        """The position of each node by name: (draws, 2), in metres."""
        return self._shaped(self._extras.positions)

    @property
    def estimate(self) -> "Channels | None":
        """What ST knew of these true channels under `csi_error`, or None under perfect CSI."""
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
        """The number of antennas at ST, M."""
        return self.g.shape[-1]

    @property
    def draws(self) -> int:
        """The number of draws."""
        return len(self.g) if self.g.ndim == 2 else 1

    def __len__(self) -> int:
        return self.draws

    def __getitem__(self, draws: Any) -> "Channels":
        """A copy of some draws, which shares no array with these channels."""
        g, h_p, h_s = batched(self)
        try:
            g = g[draws]
        except (IndexError, TypeError, ValueError) as error:
            if isinstance(draws, int | np.integer):
                raise  # out of range, as for a list
            raise InputError(f"channels cannot be indexed with {draws!r:.50}: {error}") from None
        if g.ndim not in (1, 2) or g.size == 0:
            raise InputError(f"an index must select one or more draws, and {draws!r:.50} does not")
        rows = draws if g.ndim == 2 else (draws, np.newaxis)
        return _unchecked(
            _read_only_copy(g),
            _read_only_copy(h_p[draws]),
            _read_only_copy(h_s[draws]),
            self._extras.selected(rows),
        )

    def __iter__(self) -> Iterator["Channels"]:
        return map(self.__getitem__, range(self.draws))

    def __copy__(self) -> "Channels":
        return _unchecked(self.g, self.h_p, self.h_s, self._extras)

    def __deepcopy__(self, _: object) -> "Channels":
        extras = self._extras.selected(slice(None))
        return _unchecked(self.g.copy(), self.h_p.copy(), self.h_s.copy(), extras)

    def __repr__(self) -> str:
        return f"Channels(draws={self.draws}, antennas={self.antennas})"


def _unchecked(g: Array, h_p: Array, h_s: Array, extras: _Extras) -> Channels:
    """Make `Channels` from arrays that have been checked before."""
    channels = object.__new__(Channels)
    channels.g, channels.h_p, channels.h_s, channels._extras = g, h_p, h_s, extras
    return channels


def batch_shape(channels: Channels) -> tuple[int, int]:
    """(draws, M), also for a single draw. Raises if the argument is not a `Channels`."""
    if not isinstance(channels, Channels):
        raise InputError(f"channels must be a dwpt.Channels, not {type(channels).__name__}")
    shape = channels.g.shape
    return (1, shape[0]) if len(shape) == 1 else (shape[0], shape[1])


def batched(channels: Channels) -> tuple[Array, Array, Array]:
    """(g, h_p, h_s), each with shape (draws, M). Raises if the argument is not a `Channels`."""
    if batch_shape(channels) == channels.g.shape:
        return channels.g, channels.h_p, channels.h_s
    return channels.g[np.newaxis], channels.h_p[np.newaxis], channels.h_s[np.newaxis]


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
