"""Plan one series: turn its config entry into the points to simulate, and check them.

Planning only reads files, and runs none of the user's code.
"""

import functools
import itertools
import warnings
from collections.abc import Callable
from dataclasses import replace

from dwpt.errors import InputError, at, unknown
from dwpt.model.channels import Channels
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.features import draw_features
from dwpt.model.propagation import Propagation, propagation
from dwpt.model.system import System
from dwpt.schemes.registry import (
    check_antennas,
    checked_options,
    lookup,
)
from dwpt.schemes.scheme import Scheme
from dwpt.simulation.point import SweepPoint
from dwpt.study.config import keys
from dwpt.study.config.loading import Study
from dwpt.study.config.schema import Series
from dwpt.study.kinds import Plot
from dwpt.study.planning.collisions import find_collision
from dwpt.study.planning.config_notes import note_scales
from dwpt.study.planning.given_channels import ChannelPreview, GivenChannels
from dwpt.study.planning.plan import Task
from dwpt.study.planning.user_functions import (
    Values,
    measure_functions,
    scheme_of,
    with_files_resolved,
)
from dwpt.unsupported import ROBUST_WITHOUT_RADIUS, check_supported

# From the value of `channels` and its axes, to those channels and a look at them.
ChannelReader = Callable[[str | Channels, str | None], tuple[GivenChannels, ChannelPreview]]


def _axis_options(scheme: Scheme, figure: Plot) -> tuple[str, ...]:
    """The options along a figure's axes that this scheme takes, as far as we can tell unrun."""
    taken = []
    for option in (axis.option for axis in figure.axes if axis.option):
        if scheme.custom_code is None:
            if option in lookup(scheme.name).options:
                taken.append(option)
        elif scheme.custom_code.plainly_lacks(option):
            warnings.warn(
                f"{scheme.name} takes no option {option!r}, so it is constant", stacklevel=1
            )
        else:
            taken.append(option)
    return tuple(taken)


def _draw_settings(values: Values) -> DrawSettings:
    return DrawSettings(**{key: values[key] for key in keys.DRAW_SETTINGS if key in values})


def _assumed(scheme: Scheme, system: System, values: Values, assume: Values) -> System | None:
    """The system that the scheme designs for, if the series has an `assume`."""
    if not assume:
        return None
    assumed = keys.system_of(keys.overlay(values, assume))
    if scheme.built_in and not scheme.robust:  # it promises nothing within a radius
        return replace(assumed, eps_p=system.eps_p, eps_s=system.eps_s)
    return assumed


def _estimated_links(study: Study, values: Values) -> frozenset[str]:
    """The custom links that `estimated` lists."""
    for name in values.get("estimated") or ():
        if name not in study.declared.links:
            hint = "it lists only your own `links`, since h_p and h_s always have the error"
            raise InputError(f"estimated: {unknown('link', name, study.declared.links, hint)}")
    return frozenset(values.get("estimated") or ())


def _check_estimates_are_stated(point: SweepPoint, values: Values) -> None:
    """Raise if a design uses a custom link under `csi_error`, and `estimated` is not given."""
    links = sorted(point.listed.links) if point.design_functions else []
    if point.settings.csi_error and links and values.get("estimated") is None:
        raise InputError(
            f"it uses {', '.join(links)} under csi_error, so say how well ST knows that: write "
            f"`estimated: [{', '.join(links)}]` for the same error as in h_p, or `estimated: []` "
            "for exact knowledge"
        )


def _check_point(figure: Plot, point: SweepPoint, assume: Values) -> None:
    """Refuse a point that its scheme, or its kind of figure, cannot take."""
    features = [*point.features, f"kind: {figure.kind}"]
    assumes_radius = {"eps_p", "eps_s"} & keys.touched(assume)
    if point.scheme.robust and not (assumes_radius or point.designs_for_a_radius):
        features.append(ROBUST_WITHOUT_RADIUS)
    check_supported(*features)
    check_antennas(point.scheme, point.antennas)


def _check_given(figure: Plot, study: Study, local: Values, values: Values) -> None:
    """Refuse what needs random draws, in a series with given channels.

    `local` has the keys of the figure and the series. A region with its own printed channel, as in
    Fig. 3, ignores those of the top level.
    """
    is_printed = figure.exact and "channels" in local
    of_nodes = study.declared.coordinates
    of_draws = {*keys.OF_RANDOM_DRAWS, *of_nodes}
    refused = [key for key in figure.swept if key in of_draws or key in keys.DRAW_SETTINGS]
    refused += [key for key in local if key in of_draws]
    check_supported("channels", *draw_features(_draw_settings(local if is_printed else values)))
    if refused:
        raise InputError(
            f"{refused[0]} describes random draws, but `channels` fixes the channels, path loss "
            "included; drop one of the two (`channels: null` restores random draws)"
        )


def _without_links(figure: Plot, study: Study, local: Values, point: SweepPoint) -> SweepPoint:
    """A point whose channels are written out, and so have none of the user's links.

    That is refused, except in a region with its own printed channel, as in Fig. 3, that has no use
    for them. The user's measures are then left out, since any of them may ask for a link.
    """
    is_printed = figure.exact and "channels" in local
    scheme_uses_one = point.scheme.custom_code and point.uses & study.declared.links.keys()
    if (
        not is_printed
        or scheme_uses_one
        or point.signal_model
        or figure.shows & point.measures.keys()
    ):
        link = next(iter(study.declared.links))
        raise InputError(
            f"these channels have no link {link}; give `channels` as a file that holds it"
        )
    return replace(point, measures={})


def _point(
    figure: Plot, study: Study, base: SweepPoint, values: Values, assume: Values
) -> SweepPoint | None:
    """The point that has these values, and the rest from `base`. It is None for a blank cell."""
    settings, system = _draw_settings(values), keys.system_of(values)
    own, model = study.declared.at(values), None
    if base.channels is None:
        model = propagation(**{key: values[key] for key in keys.OF_RANDOM_DRAWS & values.keys()})
        if collision := find_collision(model, settings, own):
            if figure.has_blanks:
                warnings.warn(f"{collision}, so that cell is blank", stacklevel=1)
                return None
            if not settings.places_relays:
                model.check_apart()
            raise InputError(f"{collision}, where the path gain is infinite")
        settings.check_places(model)
        check_supported(*draw_features(settings, model))
    if settings.eps_coverage is not None and {"eps_p", "eps_s"} & keys.touched(assume):
        raise InputError("eps_coverage and assume both give the radii; keep one")
    if not settings.csi_error or (base.scheme.built_in and not base.scheme.robust):
        settings = replace(settings, eps_coverage=None)
    return replace(
        base,
        system=system,
        propagation=model,
        settings=settings,
        antennas=model.antennas if model else base.antennas,
        seed=values.get("seed", base.seed),
        assumed=_assumed(base.scheme, system, values, assume),
        own=own,
        estimated=base.estimated if settings.csi_error else frozenset(),
    )


def values_of(study: Study, figure: Plot, series: Series) -> Values:
    """A series' parameters, laid over those of its figure and of the study."""
    layers = figure.set.given_parameters(), series.given_parameters()
    return functools.reduce(keys.overlay, layers, study.parameters)


def plan_series(study: Study, figure: Plot, series: Series, read_channels: ChannelReader) -> Task:
    """The task of one series. For a `curve` only its points and their coordinates matter."""
    layers = figure.set.given_parameters(), series.given_parameters()
    values = with_files_resolved(study, values_of(study, figure, series))
    assume = with_files_resolved(study, series.assume)
    scheme = scheme_of(study, series, values)
    with at("uses"):
        uses = study.declared.listed(values.get("uses") or ())
    base = SweepPoint(
        scheme,
        System(),
        None,
        DrawSettings(),
        antennas=0,
        seed=Propagation.seed,
        uses=uses,
        estimated=_estimated_links(study, values),
        measures=measure_functions(study, values),
        signal_model=values.get("signal_model"),
        reported=tuple(name for name, each in study.config.measures.items() if not each.function),
        in_outage={
            name: each.in_outage
            for name, each in study.config.measures.items()
            if each.in_outage is not None
        },
        demand_step=figure.demand_step,
    )

    draws, sample = values["draws"], None
    if values.get("channels") is not None:
        _check_given(figure, study, keys.overlay(*layers), values)
        values = {key: value for key, value in values.items() if key not in keys.DRAW_SETTINGS}
        with at("channels"):
            given, sample = read_channels(values["channels"], values.get("channel_axes"))
        draws, antennas = sample.draws, sample.first["g"].shape[1]
        base = replace(base, antennas=antennas, channels=given.key, channels_copy=given.copy_name)
        if study.declared.links and isinstance(values["channels"], Channels):
            base = _without_links(figure, study, keys.overlay(*layers), base)

    axis_options = _axis_options(scheme, figure)
    points: dict[tuple[float, ...], SweepPoint] = {}
    for coordinates in itertools.product(*(axis.values for axis in figure.axes)):
        along = list(zip(figure.axes, coordinates, strict=True))
        options = {axis.name: x for axis, x in along if axis.option in axis_options}
        if scheme.built_in:
            options = checked_options(scheme.name, options)
        here = replace(base, scheme=replace(scheme, options=scheme.options | options))
        at_point = values
        for axis, x in along:
            at_point = keys.overlay(at_point, axis.parameters_at(x))
        if point := _point(figure, study, here, at_point, assume):
            _check_point(figure, point, assume)
            _check_estimates_are_stated(point, values)
            points[coordinates] = point
    if not points:
        raise InputError("two linked nodes stand in one place at every point")
    has_reader = series.curve or base.signal_model or next(iter(points.values())).design_functions
    if series.given_parameters().get("files") and not has_reader:
        raise InputError(f"files: the scheme {scheme.name} reads none")

    per_job = values.get("draws_per_job")
    task = Task(scheme, list(points.values()), list(points), draws, per_job, axis_options)
    note_scales(task, sample.first if sample else None)
    return task
