"""Draw the random channels of each candidate relay: the true ones, and ST's estimates.

All random channels come from the class `Draws`, which combines the random streams and fading
distributions of fading.py with path loss, shadowing and importance sampling.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from dwpt.model import fading
from dwpt.model.channels import LINKS, Array, Channels
from dwpt.model.deep_fades import deepened, deepened_link
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.own_model import Link
from dwpt.model.propagation import Place, Position, Propagation, path

# The number of one candidate, or an array (draws,) with the number of one for each draw.
RelayNumber = int | Array
# A custom fading distribution. It takes the unit fading x, the link's name, the draws, the
# candidate's number and the importance weights of x (or None), and returns a new x.
FadingFunction = Callable[[Array, str, slice, int, Array | None], Array]

FADING_ENTRIES = 2**14  # entries of x in one call of a custom fading distribution


class Candidate(NamedTuple):
    """One relay in each draw: its estimated (`known`) and `true` channels, and its position.

    `position` is (draws, 2), in metres. Under `sampling: deep`, `weight` (draws,) is each draw's
    importance weight.
    """

    known: Channels
    true: Channels
    position: Array
    weight: Array | None = None


def _for_relay(relay: RelayNumber, of_one: Callable[[int], Array]) -> Array:
    """Each draw's values for its own relay. `of_one` gives one relay's as (links, draws, ...)."""
    if isinstance(relay, int):
        return of_one(relay)
    first, *others = np.unique(relay).tolist()
    values = of_one(first).copy()
    for number in others:
        values[:, relay == number] = of_one(number)[:, relay == number]
    return values


class Draws:
    """A range of draws, for sweep points that have at most the given `antennas` and `relays`.

    The random numbers are cached, so that the points of a sweep do not draw them again.
    """

    def __init__(self, draws: slice, antennas: int, relays: int = 1) -> None:
        self.draws = draws
        self.count = draws.stop - draws.start
        self.antennas = antennas
        # Each relay has channels and errors of its own; the other 16 are for custom links.
        self._scattering = functools.lru_cache(2 * relays + 16)(
            lambda seed, relay, links, size: fading.scattering(seed, size, draws, relay, links)
        )
        # Links that are matrices can be large, so only a few are kept.
        self._matrices = functools.lru_cache(4)(
            lambda seed, relay, link, shape: fading.matrix_scattering(
                seed, shape, draws, relay, link
            )
        )
        self._uniforms = functools.lru_cache(4 * relays)(
            lambda seed, key: np.concatenate(fading.uniform(seed, [key], draws)).T
        )
        self._last: tuple[object, Candidate] | None = None

    def _place(self, model: Propagation, settings: DrawSettings, relay: RelayNumber) -> Place:
        """Where a relay stands: a pair, or (draws, 2) if that differs from draw to draw."""
        if not isinstance(relay, int):
            return _for_relay(relay, lambda k: self.position(model, settings, k)[None])[0]
        if settings.relay_area:
            low, high = np.sort(settings.relay_area, axis=0)
            return low + (high - low) * self._uniforms(model.seed, (fading.PLACES, relay))
        if settings.relay_positions:
            return settings.relay_positions[relay]
        return model.st_position

    def position(self, model: Propagation, settings: DrawSettings, relay: RelayNumber) -> Array:
        """Where a relay stands in each draw: (draws, 2), in metres."""
        return np.broadcast_to(self._place(model, settings, relay), (self.count, 2))

    def _normals(self, model: Propagation, relay: RelayNumber, links: tuple[int, ...]) -> Array:
        """The CN(0, 1) entries of the links with these numbers: (links, draws, M)."""
        return _for_relay(
            relay,
            lambda k: self._scattering(model.seed, k, links, self.antennas)[..., : model.antennas],
        )

    def _link_normals(self, seed: int, link: Link, relay: RelayNumber) -> Array:
        """The CN(0, 1) entries of a custom link: (draws, *its shape)."""
        number, entries = fading.link_number(link.name), math.prod(link.shape)

        def of_one(k: int) -> Array:
            if len(link.shape) == 2:
                return self._matrices(seed, k, number, link.shape)[None]
            # All antennas of ST are drawn, so that a sweep over them draws only once.
            size = self.antennas if "st" in link.ends else entries
            vectors = self._scattering(seed, k, (number,), size)[..., :entries]
            return vectors.reshape(1, self.count, *link.shape)

        return _for_relay(relay, of_one)[0]

    def _paper_normals(
        self, model: Propagation, settings: DrawSettings, relay: RelayNumber, has_deep_links: bool
    ) -> tuple[Array, Array | None]:
        """The entries of g, h_p and h_s, as (3, draws, M), and each draw's weight if it has one."""
        x = self._normals(model, relay, (0, 1, 2))
        if settings.sampling != "deep":
            return x, None
        if has_deep_links:
            return deepened(x, self._uniforms(model.seed, (fading.DEPTH_LIMIT,))[:, 0])
        return deepened(x)

    def _amplitude(
        self, model: Propagation, name: str, gain: float | Array, relay: RelayNumber
    ) -> Array:
        """The square root of a link's power `gain` after shadowing: a number, or (draws, 1)."""
        if not model.shadowing_db:
            return np.sqrt(gain)
        number = fading.link_number(name)
        (z,) = _for_relay(
            relay, lambda k: fading.shadowing_normals(model.seed, self.draws, k, number)[None]
        )
        return np.sqrt(gain * 10 ** (model.shadowing_db * z / 10))

    def _in_fixed_runs(
        self,
        model: Propagation,
        relay: RelayNumber,
        of_run: Callable[["Draws", int], Array],
        entries: int = 1,
    ) -> Array:
        """Join what `of_run` gives, as (links, draws, ...), for runs of draws with fixed bounds.

        A custom fading distribution is called on such runs. It then gets the same input however
        the draws are cut into jobs, and so gives the same channels, even if it draws random numbers
        itself. The runs are shorter for a link with many `entries` in a draw.
        """
        size = max(1, FADING_ENTRIES // max(model.antennas, entries))
        skipped = self.draws.start % size
        starts = range(self.draws.start - skipped, self.draws.stop, size)

        def of_one(number: int) -> Array:
            runs = (Draws(slice(start, start + size), model.antennas) for start in starts)
            joined = np.concatenate([of_run(run, number) for run in runs], axis=1)
            return joined[:, skipped : skipped + self.count]

        return _for_relay(relay, of_one)

    def _candidate(
        self,
        model: Propagation,
        settings: DrawSettings,
        relay: RelayNumber,
        custom_fading: FadingFunction | None,
        deep_links: tuple[Link, ...],
    ) -> Candidate:
        place = self._place(model, settings, relay)
        gains = [path(model, place, node)[0] for node in model.far_ends]
        amplitudes = [
            self._amplitude(model, name, gain, relay)
            for name, gain in zip(LINKS, gains, strict=True)
        ]

        def channels(unit: list[Array] | Array) -> Channels:
            return Channels(*(a * x for a, x in zip(amplitudes, unit, strict=True)))

        x, weight = self._paper_normals(model, settings, relay, bool(deep_links))
        for link in deep_links:
            weight = weight * deepened_link(self._link_normals(model.seed, link, relay))[1]
        if custom_fading:

            def with_custom_fading(run: Draws, k: int) -> Array:
                normals, weights = run._paper_normals(model, settings, k, bool(deep_links))
                unit = _paper_fading(model, normals, run._place(model, settings, k))
                return np.array(
                    [
                        custom_fading(unit[n], name, run.draws, k, weights)
                        for n, name in enumerate(LINKS)
                    ]
                )

            true = channels(self._in_fixed_runs(model, relay, with_custom_fading))
        else:
            true = channels(_paper_fading(model, x, place))

        known = true
        if settings.csi_error:
            z = self._normals(model, relay, fading.ERRORS)
            estimate = fading.estimated(x[1:], z, settings.csi_error)
            known = channels(_paper_fading(model, np.concatenate([x[:1], estimate]), place))
        return Candidate(known, true, np.broadcast_to(place, (self.count, 2)), weight)

    def candidate(
        self,
        model: Propagation,
        settings: DrawSettings,
        relay: RelayNumber = 0,
        custom_fading: FadingFunction | None = None,
        deep_links: tuple[Link, ...] = (),
    ) -> Candidate:
        """A relay's g, h_p and h_s in each draw. The most recent result is cached.

        The weights include those of the `deep_links`, the custom links that get deep fades.
        """
        key = model, settings, np.asarray(relay, np.int64).tobytes(), custom_fading, deep_links
        if self._last is None or self._last[0] != key:
            self._last = key, self._candidate(model, settings, relay, custom_fading, deep_links)
        return self._last[1]

    def _path(
        self, model: Propagation, settings: DrawSettings, link: Link, relay: RelayNumber
    ) -> tuple[float | Array, list[float | Array]]:
        """A link's mean power gain, and for each of its axes the sine of the line of sight.

        A link from a node to itself has no path loss, and its line of sight is broadside.
        """
        first, second = link.ends
        gain: float | Array
        sine: float | Array  # from the first end to the second
        if first == second:
            gain, sine = 1.0, 0.0
        elif first == "st":
            gain, sine = path(model, self._place(model, settings, relay), link.positions[1])
        elif second == "st":
            gain, back = path(model, self._place(model, settings, relay), link.positions[0])
            sine = -back
        else:
            gain, sine = path(model, *link.positions)
        sines = zip((sine, -sine), link.antennas, strict=True)
        return gain, [each for each, antennas in sines if antennas]

    def link(
        self,
        model: Propagation,
        settings: DrawSettings,
        link: Link,
        relay: RelayNumber = 0,
        custom_fading: FadingFunction | None = None,
        is_deep: bool = False,
        estimate: bool = False,
    ) -> Array:
        """A custom link in each draw: (draws, *its shape). `is_deep` gives it deep fades.

        A link that ends at ST differs between the candidate relays. Any other link is the same for
        all of them. With `estimate`, the result is the candidate's estimate of the link under
        `settings.csi_error`. Each candidate has its own estimation error, even in a shared link.
        """
        noise = None
        if estimate and settings.csi_error:
            assert not custom_fading, "csi_error is refused together with a custom distribution"
            noise_link = link._replace(name=link.name + fading.ERROR_SUFFIX)
            noise = self._link_normals(model.seed, noise_link, relay)
        if "st" not in link.ends:
            relay = 0

        def unit(run: Draws, k: RelayNumber) -> tuple[Array, Array | None]:
            x, weight = run._link_normals(model.seed, link, k), None
            if is_deep:
                x, weight = deepened_link(x)
            if noise is not None:
                x = fading.estimated(x, noise, settings.csi_error)
            _, sines = run._path(model, settings, link, k)
            return _unit_fading(model, x, sines), weight

        if custom_fading:

            def with_custom_fading(run: Draws, k: int) -> Array:
                x, weight = unit(run, k)
                return custom_fading(x, link.name, run.draws, k, weight)[None]

            (x,) = self._in_fixed_runs(model, relay, with_custom_fading, math.prod(link.shape))
        else:
            x, _ = unit(self, relay)
        if link.ends[0] == link.ends[1]:  # it has neither path loss nor shadowing
            return x.copy()
        gain, _ = self._path(model, settings, link, relay)
        amplitude = self._amplitude(model, link.name, gain, relay)
        return np.reshape(amplitude, (-1, *[1] * len(link.shape))) * x

    def seeds(self, seed: int, purpose: tuple[int, ...], relay: RelayNumber) -> Array:
        """A seed of 32 bits in each draw, for the random numbers of a custom function."""
        (u,) = _for_relay(
            relay, lambda k: self._uniforms(seed, (fading.SEEDS, *purpose, k))[None, :, 0]
        )
        return (u * 2**32).astype(np.uint32)

    def merit(
        self,
        model: Propagation,
        settings: DrawSettings,
        relay: int,
        custom_fading: FadingFunction | None = None,
    ) -> Array:
        """A candidate's merit in each draw, under `nearest`, `max_min` or `random`."""
        if settings.selection == "nearest":
            position = self.position(model, settings, relay)
            to_pr, to_sr = (position - model.pr_position).T, (position - model.sr_position).T
            return -np.hypot(*to_pr) - np.hypot(*to_sr)
        if settings.selection == "max_min":
            known = self.candidate(model, settings, relay, custom_fading).known
            return np.minimum(norm(known.g, axis=1), norm(known.h_p, axis=1))
        return self._uniforms(model.seed, (fading.RANDOM_SELECTION, relay))[:, 0]


def _unit_fading(model: Propagation, x: Array, sines: Sequence[float | Array]) -> Array:
    """Apply the built-in fading distributions to CN(0, 1) entries x (draws, ...), at power 1.

    `sines` gives the direction of the line of sight for each further axis of x.
    """
    x = fading.nakagami(x, model.nakagami_m)
    x = fading.correlated(x, model.antenna_correlation)
    return fading.rician(x, model.rician_k, sines)


def _paper_fading(model: Propagation, x: Array, place: Place) -> list[Array]:
    """The unit fading of g, h_p and h_s, from their entries x (3, draws, M), for ST at `place`."""
    sines = [path(model, place, end)[1] for end in model.far_ends]
    return [_unit_fading(model, x[n], [sine]) for n, sine in enumerate(sines)]


def covering_radii(
    model: Propagation, settings: DrawSettings, position: Position
) -> dict[str, float]:
    """The radii `eps_p` and `eps_s` that contain both CSI errors with probability `eps_coverage`.

    With that probability c, ε² = τ² β P⁻¹(M, √c), where β is a link's scattered power and P is the
    regularised incomplete gamma function. The two errors are independent, so each gets √c.
    """
    from scipy.special import gammaincinv

    root_c = math.sqrt(settings.eps_coverage or 0)
    squared = settings.csi_error * gammaincinv(model.antennas, root_c)
    radii = {}
    for name, node in (("eps_p", model.pr_position), ("eps_s", model.sr_position)):
        gain, _ = path(model, position, node)
        radii[name] = math.sqrt(squared * (gain / (model.rician_k + 1)))
    return radii
