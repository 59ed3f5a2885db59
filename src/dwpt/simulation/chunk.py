"""A chunk of draws, and its channels at any point of a sweep, as ST knows them and as they are."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.candidates import Candidate, Draws, RelayNumber
from dwpt.model.channels import LINKS, Array, Channels
from dwpt.model.own_model import PAPER_NODES, OwnModel, Visible
from dwpt.model.system import ExtendedSystem, System
from dwpt.simulation.point import SweepPoint
from dwpt.user_code.custom_fading import CustomFading

# The user's own channels: each link's array, or its dataset in a file, with the draws first.
Given = Mapping[str, Any]

# What a seed is for. Each kind of function has its own, so their random numbers are independent.
FOR_SCHEME, FOR_SELECTION, FOR_MEASURE, FOR_FADING, FOR_MODEL = range(5)


def _custom_fading(point: SweepPoint) -> CustomFading | None:
    if not point.settings.fading:
        return None
    parameters = point.parameters_for_users(point.listed)
    return CustomFading(point.settings.fading, parameters, point.seed, FOR_FADING)


def with_own_parameters(system: System, point: SweepPoint, visible: OwnModel) -> System:
    """The system as a user's function gets it, with the `visible` part of their parameters."""
    if not point.own.names():
        return system
    hidden = point.own.names() - visible.names()
    return ExtendedSystem(Visible(visible.parameters, hidden), **vars(system))


class Chunk:
    """A run of draws that is worked on at once, at each of some points in turn.

    The points share its random numbers, or else the user's `given` channels.
    """

    def __init__(
        self, draws: slice, points: Sequence[SweepPoint], given: Given | None, is_first: bool = True
    ) -> None:
        self.draws = draws
        self.count = draws.stop - draws.start
        self.given = given
        self.is_first = is_first  # of its job or sweep: custom functions are checked on it
        antennas = max(point.antennas for point in points)
        self.random = Draws(draws, antennas, max(point.settings.candidates for point in points))

    def candidate(self, point: SweepPoint, relay: RelayNumber = 0) -> Candidate:
        """A relay's g, h_p and h_s, as ST knows them and as they are."""
        if point.propagation:
            return self.random.candidate(
                point.propagation, point.settings, relay, _custom_fading(point), point.deep_links
            )
        if self.given is None:
            raise InputError("the copy of the channels is missing; run again")
        channels = Channels(*(self.given[link][self.draws] for link in LINKS))
        return Candidate(channels, channels, np.full((self.count, 2), np.nan))

    def merit(self, point: SweepPoint, relay: int) -> Array:
        """A candidate's merit in each draw, under a built-in rule that solves nothing."""
        assert point.propagation, "given channels have only one candidate"
        return self.random.merit(point.propagation, point.settings, relay, _custom_fading(point))

    def _given_link(self, stored: Any, point: SweepPoint, name: str) -> Array:
        """A link of the user's from their file. A node with fewer antennas takes the first."""
        shape = point.own.link_shape(name, point.antennas)
        if any(wanted > held for wanted, held in zip(shape, stored.shape[1:], strict=True)):
            raise InputError(
                f"a draw of {name} would have the shape {shape}, but the channel file has only "
                f"{stored.shape[1:]}; give its ends no more antennas than that"
            )
        return stored[(self.draws, *map(slice, shape))]

    def _link(self, point: SweepPoint, name: str, relay: RelayNumber, as_known: bool) -> Array:
        """A custom link, with an axis of draws and one for each end that has antennas.

        With `as_known`, a link that `estimated` lists is ST's estimate of it.
        """
        if self.given is not None:
            return self._given_link(self.given[name], point, name)
        assert point.propagation, "a point with no given channels has a propagation"
        link = point.own.link(name, point.propagation.positions, point.antennas)
        return self.random.link(
            point.propagation,
            point.settings,
            link,
            relay,
            _custom_fading(point),
            link in point.deep_links,
            estimate=as_known and name in point.estimated,
        )

    def _positions(
        self, point: SweepPoint, relay: RelayNumber, visible: OwnModel
    ) -> dict[str, Array]:
        """The position (draws, 2) of each node. Given channels have no geometry, and so NaN."""
        if point.propagation is None:
            return dict.fromkeys([*PAPER_NODES, *visible.nodes], np.full((self.count, 2), np.nan))
        places = point.propagation.positions | visible.nodes
        positions = {node: np.broadcast_to(at, (self.count, 2)) for node, at in places.items()}
        return positions | {"st": self.random.position(point.propagation, point.settings, relay)}

    def known_channels(
        self, point: SweepPoint, relay: RelayNumber, visible: OwnModel, purpose: int
    ) -> Channels:
        """A relay's channels as ST knows them, for a custom function.

        They have the `visible` custom links and nodes, and the seeds for this `purpose`.
        """
        return self.candidate(point, relay).known.extended(
            links={name: self._link(point, name, relay, as_known=True) for name in visible.links},
            positions=self._positions(point, relay, visible),
            hidden=point.own.names() - visible.names(),
            seeds=self.seeds(point, purpose, relay),
        )

    def true_channels(self, point: SweepPoint, relay: RelayNumber, purpose: int) -> Channels:
        """A relay's true channels with every custom link, for a custom function.

        Under `csi_error` they carry ST's estimate. They have the seeds for this `purpose`.
        """
        candidate, positions = (
            self.candidate(point, relay),
            self._positions(point, relay, point.own),
        )
        links = {name: self._link(point, name, relay, as_known=False) for name in point.own.links}
        estimate = None
        if point.settings.csi_error:
            estimates = {n: self._link(point, n, relay, as_known=True) for n in point.estimated}
            estimate = candidate.known.extended(links=links | estimates, positions=positions)
        seeds = self.seeds(point, purpose, relay)
        return candidate.true.extended(
            links=links, positions=positions, estimate=estimate, seeds=seeds
        )

    def seeds(self, point: SweepPoint, purpose: int, relay: RelayNumber) -> Array:
        """A seed in each draw for the random numbers of a custom function."""
        return self.random.seeds(point.seed, (purpose,), relay)

    def describer(self, point: SweepPoint, relay: RelayNumber, first: int) -> Callable[[int], str]:
        """A function that names a draw for the log, by its index from this chunk's `first` draw."""

        def describe(index: int) -> str:
            words = [f"draw {self.draws.start + first + index}", f"{point.antennas} antennas"]
            words.append(f"seed {point.seed}" if point.propagation else "the given channels")
            if point.settings.candidates > 1:
                words.append(f"relay {np.broadcast_to(relay, self.count)[first + index]}")
            words.append(repr(point.assumed or point.system))
            if point.scheme.options:
                words.append(f"options {point.scheme.options!r:.200}")
            return f"{words[0]} ({', '.join(words[1:])})"

        return describe
