"""The one source of a point's channels: each candidate's, as ST knows them and as they are."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from dwpt.model.channels import Array, Channels
from dwpt.model.deep_fades import deepened
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation, faded, paths, scattering, uniform

# The first entry of a stream's key. Those of g, h_p and h_s are 0, 1 and 2.
ERRORS, PLACES, LOTS = (4, 5), 6, 7


class Candidate(NamedTuple):
    """One relay in each draw. `position` is (draws, 2), in metres, and `weight` is (draws,)."""

    known: Channels
    true: Channels
    position: Array
    weight: Array | None = None


class Draws:
    """Some draws, for points of at most so many antennas and relays. Those points share the work.

    `given` is (3, all draws, M): the user's channels, for points that have no `Propagation`.
    """

    def __init__(self, draws: slice, antennas: int, relays: int = 1, given: Any = None) -> None:
        self.draws, self.given, self.rows = draws, given, np.arange(draws.stop - draws.start)
        self.scattered = functools.lru_cache(2 * relays)(
            lambda seed, relay, links: scattering(seed, antennas, draws, relay, links)
        )
        self.lots = functools.lru_cache(2 * relays)(
            lambda s, key: np.concatenate(uniform(s, [key], draws)).T
        )
        self.last: tuple[Any, Any] = None, None

    def _place(self, model: Propagation, trial: DrawSettings, relay: int) -> Any:
        """A pair, or (draws, 2) if it differs from draw to draw."""
        if trial.relay_area:
            low, high = np.sort(trial.relay_area, axis=0)
            return low + (high - low) * self.lots(model.seed, (PLACES, relay))
        return trial.relay_positions[relay] if trial.relay_positions else model.st_position

    def _in_each_draw(self, place: Any) -> Array:
        return np.broadcast_to(place, (len(self.rows), 2))

    def _unit(self, model: Propagation, relay: Any, links: tuple[int, ...]) -> Array:
        """The unit scattering of one relay, or of one in each draw: (links, draws, M)."""
        if np.ndim(relay) == 0:
            return self.scattered(model.seed, relay, links)[..., : model.antennas]
        unit = np.empty((len(links), len(self.rows), model.antennas), complex)
        for each in np.unique(relay).tolist():
            unit[:, relay == each] = self._unit(model, each, links)[:, relay == each]
        return unit

    def _candidate(self, model: Propagation | None, trial: DrawSettings, relay: Any) -> Candidate:
        if model is None:
            given = Channels(*self.given[:, self.draws])
            return Candidate(given, given, self._in_each_draw(np.nan))
        if np.ndim(relay) == 0:
            place = self._place(model, trial, relay)
        else:
            places = [self._in_each_draw(self._place(model, trial, k)) for k in range(trial.count)]
            place = np.array(places)[relay, self.rows]
        x, weight = self._unit(model, relay, (0, 1, 2)), None
        if trial.sampling == "deep":
            x, weight = deepened(x)
        known = true = faded(model, x, place)
        if share := trial.csi_error:  # τ². The error is independent of the estimate, as by MMSE.
            z = self._unit(model, relay, ERRORS)
            estimate = (1 - share) * x[1:] + math.sqrt(share * (1 - share)) * z
            known = faded(model, np.concatenate([x[:1], estimate]), place)
        return Candidate(known, true, self._in_each_draw(place), weight)

    def candidate(
        self, model: Propagation | None, trial: DrawSettings, relay: Any = 0
    ) -> Candidate:
        """`relay` is a candidate's number, or an array (draws,) of them."""
        key = model, trial, np.asarray(relay).tobytes()
        if self.last[0] != key:
            self.last = key, self._candidate(model, trial, relay)
        return self.last[1]

    def merit(self, model: Propagation, trial: DrawSettings, relay: int) -> Array:
        """A candidate's merit in each draw, under `nearest`, `max_min` or `random`."""
        if trial.selection == "nearest":
            place = self._in_each_draw(self._place(model, trial, relay))
            to_pr, to_sr = (place - model.pr_position).T, (place - model.sr_position).T
            return -np.hypot(*to_pr) - np.hypot(*to_sr)
        if trial.selection == "max_min":
            known = self.candidate(model, trial, relay).known
            return np.minimum(norm(known.g, axis=1), norm(known.h_p, axis=1))
        return self.lots(model.seed, (LOTS, relay))[:, 0]


def covering_radii(model: Propagation, trial: DrawSettings, position: Any) -> dict[str, float]:
    """ε² = τ² β P⁻¹(M, √c) holds both errors with probability c; β is a link's scattered power."""
    from scipy.special import gammaincinv

    squared = trial.csi_error * gammaincinv(model.antennas, math.sqrt(trial.eps_coverage or 0))
    _, *betas = (gain / (model.rician_k + 1) for gain, _ in paths(model, tuple(position)))
    return {"eps_p": math.sqrt(squared * betas[0]), "eps_s": math.sqrt(squared * betas[1])}
