"""One point of a sweep: everything that decides its numbers, and its two cache keys.

A *point* is one series at one value of its axes. Its `design_key` is a hash of what decides the
scheme's designs, and its `key` also covers how those designs are scored and measured. Stored draws
are found again under these keys, so changing only the scoring never runs a slow scheme again.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from dwpt.cache.hashes import fingerprint
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.features import draw_features, system_features
from dwpt.model.own_model import Link, OwnModel, Visible, VisibleParameters
from dwpt.model.propagation import Propagation
from dwpt.model.system import STANDS_FOR, System, has_error_radius
from dwpt.schemes.scheme import Scheme
from dwpt.unsupported import BEST_WITHIN_RADIUS, DESIGN_RADIUS
from dwpt.user_code.dependencies.sources import Sources
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.matlab_scheme import MatlabFile

# A harvester's table can have thousands of rows, and all points share it.
_table_digest = functools.lru_cache(fingerprint)


def _digest(parameters: dict[str, Any], *others: object) -> str:
    """A hash of a point's parameters and of some other plain values."""
    table = _table_digest(parameters["harvester_table"])
    return fingerprint([parameters | {"harvester_table": table}, *others])


def sources_of(functions: Iterable[UserFunction | MatlabFile]) -> tuple[Sources, ...]:
    """What some functions of the user's depend on. Outside the workflow, that is not looked for."""
    return tuple(function.sources for function in functions if function.sources)


def _with_sources(problem: str, functions: Iterable[UserFunction | MatlabFile]) -> str:
    """A key PROBLEM-SOURCES, from the hash of a problem and the functions that work on it."""
    return f"{problem}-{fingerprint([each.key for each in sources_of(functions)])}"


def problem_of(key: str) -> str:
    """The half of a point's key that stays the same when the user's code or files change."""
    return key.partition("-")[0]


@dataclass(frozen=True)
class SweepPoint:
    """One series at one value of its axes.

    Its channels are random, by `propagation`, or else given. Given channels are known by
    `channels`, a hash of their file, and jobs read them from results/channels/`channels_copy`.h5.
    """

    scheme: Scheme  # with any option that an axis sets
    system: System
    propagation: Propagation | None
    settings: DrawSettings
    antennas: int
    seed: int
    assumed: System | None = None  # what the scheme designs for, in place of the real system
    own: OwnModel = field(default_factory=OwnModel)
    uses: frozenset[str] = frozenset()  # the names in `own` that may decide a design
    measures: dict[str, UserFunction] = field(default_factory=dict)
    signal_model: UserFunction | None = None  # None is the paper's
    reported: tuple[str, ...] = ()  # the measures that a scheme or a signal model reports
    in_outage: dict[str, float | str] = field(default_factory=dict)  # by the name of a measure
    estimated: frozenset[str] = frozenset()  # the custom links that have an error under `csi_error`
    channels: str | None = None
    channels_copy: str | None = None
    demand_step: float | None = None  # if set, it stands for each R_p from 0 to its limit

    @property
    def designs_for_a_radius(self) -> bool:
        """Whether `eps_coverage` or `assume` gives the scheme an error radius to design for."""
        is_assumed = self.assumed is not None and has_error_radius(self.assumed)
        return is_assumed or self.settings.eps_coverage is not None

    @property
    def features(self) -> list[str]:
        """The features that the point uses, by their names in unsupported.py."""
        features = [*self.scheme.features, *system_features(self.system)]
        features += draw_features(self.settings, self.propagation)
        is_used = {
            "assume": self.assumed,
            "signal_model": self.signal_model,
            "channels": self.channels,
            DESIGN_RADIUS: self.designs_for_a_radius,
            BEST_WITHIN_RADIUS: self.designs_for_a_radius and self.selects_by_scores,
        }
        if self.assumed:
            features.append(f"harvester: {self.assumed.harvester}")
        return features + [feature for feature, value in is_used.items() if value]

    @property
    def selects_by_scores(self) -> bool:
        """Whether scores decide what is designed, as for the best relay or a region's limit."""
        settings = self.settings
        return bool(self.demand_step or (settings.selection == "best" and settings.candidates > 1))

    @property
    def design_functions(self) -> list[UserFunction | MatlabFile]:
        """The custom code that decides its designs: a scheme, a selection rule, a fading
        distribution, and a signal model if scores decide what is designed.
        """
        rule = self.settings.selection if self.settings.has_custom_selection else None
        model = self.signal_model if self.selects_by_scores else None
        functions = self.scheme.custom_code, rule, self.settings.fading, model
        return [each for each in functions if each]

    @property
    def functions(self) -> list[UserFunction | MatlabFile]:
        """All the user's code that takes part in its numbers."""
        model = [self.signal_model] if self.signal_model and not self.selects_by_scores else []
        return [*self.design_functions, *model, *self.measures.values()]

    @property
    def listed(self) -> OwnModel:
        """Those of the user's parameters, nodes and links that `uses` lets a design depend on."""
        return self.own.only(self.uses)

    @property
    def deep_links(self) -> tuple[Link, ...]:
        """The user's links that get deep fades: under `sampling: deep`, those that `uses` lists.

        They are part of each draw's weight, whatever the scheme.
        """
        if self.settings.sampling != "deep" or not self.propagation:
            return ()
        names = sorted(self.listed.links)  # so that the order of declaring them changes no weight
        return tuple(self.own.link(n, self.propagation.positions, self.antennas) for n in names)

    @property
    def keeps_designs(self) -> bool:
        """Whether its designs are stored. The fast built-in schemes are quicker to run again."""
        has_radius = self.system.eps_p or self.system.eps_s
        is_slow = self.scheme.robust or not self.scheme.compiled or has_radius
        return bool(is_slow or self.design_functions or self.demand_step)

    @property
    def needs_measuring(self) -> bool:
        """Whether it has custom code or `fit_powers`, so that a measuring job gives its numbers."""
        return bool(self.functions or self.scheme.fit_powers)

    def without_measures(self) -> Self:
        """The same point, with no custom measure."""
        return replace(self, measures={})

    def with_plain_scoring(self) -> Self:
        """The same point with no custom measure, the paper's signal model, and no `fit_powers`."""
        if not self.needs_measuring:
            return self
        scheme = replace(self.scheme, fit_powers=False)
        return replace(self, scheme=scheme, signal_model=None, measures={})

    def parameters(self, own: OwnModel | None = None) -> dict[str, Any]:
        """Every resolved parameter by name. With `own`, only that part of the user's is given."""
        own, real, settings = own or self.own, vars(self.system), self.settings
        assume = None
        if self.assumed:
            assume = {key: each for key, each in vars(self.assumed).items() if each != real[key]}
        parameters = real | (vars(self.propagation) if self.propagation else {}) | vars(settings)
        parameters |= {
            "relays": settings.candidates,
            "selection": str(settings.selection),
            "fading": str(settings.fading) if settings.fading else None,
            "assume": assume,
            "channels": self.channels,
        }
        if own.nodes:
            parameters["nodes"] = own.nodes
        if self.signal_model:
            parameters["signal_model"] = str(self.signal_model)
        if estimated := sorted(self.estimated & own.links.keys()):
            parameters["estimated"] = estimated
        return parameters | own.parameters

    def parameters_for_users(self, own: OwnModel | None = None) -> Visible[Any]:
        """The dict that a curve or a fading function gets, with each shorthand that applies."""
        own = own or self.own
        parameters = self.parameters(own) | {"antennas": self.antennas}
        for shorthand, (first, *others) in STANDS_FOR.items():
            if all(parameters[other] == parameters[first] for other in others):
                parameters[shorthand] = parameters[first]
        if self.own.nodes:
            parameters["nodes"] = Visible(own.nodes, frozenset(self.own.nodes) - own.names())
        return VisibleParameters(parameters, frozenset(self.own.parameters) - own.names())

    @functools.cached_property
    def design_key(self) -> str:
        """A hash of what decides its designs. No measure, label, axis or job size is part of it."""
        scheme, functions = self.scheme, self.design_functions
        listed = self.listed if functions else OwnModel()
        if self.signal_model in functions:  # it sees all that the user has added
            listed = self.own
        parameters = self.parameters(listed)
        parameters.pop("signal_model", None)
        is_silent = not any(each.destination_aided for each in (self.system, self.assumed) if each)
        if is_silent and not functions:  # to our own code, a baseline is one problem at any power
            parameters |= {"p_pr_dbm": None, "p_sr_dbm": None}
        positions = self.propagation.positions if self.propagation else None
        names = sorted({*listed.links, *(link.name for link in self.deep_links)})
        links = {name: self.own.link_key(name, positions) for name in names}
        # A program's own options may be live objects, but all its points then share them.
        is_live = scheme.python and not scheme.python.file
        options = {
            key: id(value) if is_live and not isinstance(value, int | float) else value
            for key, value in scheme.options.items()
        }
        problem = _digest(
            parameters,
            [scheme.name, options, scheme.batch, scheme.fit_powers and self.selects_by_scores],
            [function.identity for function in functions],
            links,
            sorted(self.uses) if self.signal_model in functions else None,
            self.seed if functions else None,
            self.demand_step,
        )
        return _with_sources(problem, functions)

    @functools.cached_property
    def key(self) -> str:
        """A hash of what decides all its numbers, those of a signal model and of measures too."""
        measures = {name: function.identity for name, function in self.measures.items()}
        scoring: list[object] = [
            self.signal_model and self.signal_model.identity,
            self.scheme.fit_powers,
        ]
        scoring += [self.in_outage, self.reported if self.signal_model else None]
        design = problem_of(self.design_key)
        problem = _digest(self.parameters(), design, self.own.links, scoring, measures, self.seed)
        return _with_sources(problem, self.functions)

    def at_demand(self, min_pu_rate: float) -> Self:
        """The ordinary point that one with a `demand_step` stands for at this demand."""
        return replace(self, system=replace(self.system, min_pu_rate=min_pu_rate), demand_step=None)
