"""Find the values in a config that have no effect, or probably not the intended one."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dwpt.model.propagation import path
from dwpt.simulation.chunk import Chunk, Given
from dwpt.simulation.given_draws import beyond_the_table
from dwpt.simulation.point import SweepPoint
from dwpt.study.config import keys
from dwpt.study.config.loading import VARIATION, Study
from dwpt.study.config.schema import Series
from dwpt.study.kinds import Plot
from dwpt.study.planning.given_channels import SAMPLE
from dwpt.study.planning.plan import Task


def _without_effect(given: list[str], tasks: list[Task]) -> Iterator[str]:
    """A note for each of these keys that none of these series has a use for."""
    points = [point for task in tasks for point in task.points]
    systems = [system for point in points for system in (point.system, point.assumed) if system]
    yield from keys.idle(given, {system.harvester for system in systems})
    settings = [point.settings for point in points if point.propagation]
    if not settings:
        return
    if "selection" in given:
        if all(each.candidates == 1 and not each.has_custom_selection for each in settings):
            yield "selection has no effect on one relay"
        if any(each.selection == "nearest" and not each.places_relays for each in settings):
            yield "all candidates are equally near without relay_positions or relay_area"
    if "estimated" in given and not any(each.csi_error for each in settings):
        yield "estimated has no effect without csi_error"
    if "eps_coverage" in given and all(each.eps_coverage is None for each in settings):
        yield "eps_coverage has no effect without csi_error, and `robust` or a custom scheme"
    if all(each.places_relays for each in settings):
        for key in ("st_position", "st_ratio", "st_x", "st_y"):
            if key in given:
                yield f"{key} has no effect beside relay_positions or relay_area"


def _overrides(figure: Plot, series: Series, key: str) -> bool:
    """Whether a series gets a key from its figure or its own entry, and not from the top level."""
    own = [*figure.swept, *figure.set.given_parameters(), *series.given_parameters()]
    return bool(keys.touched([key]) & keys.touched(own))


def _is_deliberate(study: Study, figure: Plot, key: str) -> bool:
    """Whether one file holds both a top-level value and this figure, and another figure uses it."""
    setting_it = [values for _, values in study.layers[1:] if key in values]
    if not setting_it:
        return False
    if key == "files" and not setting_it[-1][key]:  # it is there for the other series
        return True
    figures = [study.figures.get(str(name)) for name in setting_it[-1].get("figures") or {}]
    if not any(each is figure for each in figures):
        return False
    others = [each for each in figures if isinstance(each, Plot) and each is not figure]
    return any(not _overrides(each, series, key) for each in others for series in each.solved)


def _top_level_note(study: Study, figure: Plot, tasks: list[Task], key: str) -> Iterator[str]:
    """The end of a note for each way in which a figure's series do not get a top-level value."""
    of_draws = {*keys.OF_RANDOM_DRAWS, *keys.DRAW_SETTINGS, *study.declared.coordinates, "draws"}
    labels_by_cause = defaultdict(list)
    for series, task in zip(figure.solved, tasks, strict=True):
        first = task.points[0]
        seeds_custom_code = key == "seed" and first.functions
        if first.channels and key in of_draws and not seeds_custom_code:
            labels_by_cause["has no effect on fixed `channels`"].append(series.name)
        elif _overrides(figure, series, key) and not _is_deliberate(study, figure, key):
            labels_by_cause["is overridden by the figure's own"].append(series.name)
    for cause, labels in labels_by_cause.items():
        yield cause if len(labels) == len(tasks) else f"{cause} in {', '.join(map(repr, labels))}"


def _series_notes(figure: Plot, series: Series, task: Task) -> Iterator[str]:
    """Notes on the keys of one series."""
    for note in _without_effect([*series.given_parameters(), *series.assume], [task]):
        yield f"{note}, in {series.name!r}"
    for option in series.options.keys() & {axis.option for axis in figure.axes}:
        yield f"the option {option} of {series.name!r} is overridden by the axis"
    assumes_radius = keys.touched(series.assume) & {"eps_p", "eps_s"}
    if assumes_radius and task.scheme.built_in and not task.scheme.robust:
        yield f"the radius that {series.name!r} assumes has no effect on {task.scheme.name}"
    first = task.points[0]
    if series.given_parameters().get("uses") and not (first.design_functions or first.deep_links):
        yield f"uses has no effect in {series.name!r}, since {task.scheme.name} is built in"


def _has_signal_model(tasks: list[Task]) -> bool:
    """Whether any of these series has a signal model, which sees every link and parameter."""
    return any(task.points[0].signal_model for task in tasks)


def _constant_axes(study: Study, figure: Plot, tasks: list[Task]) -> Iterator[str]:
    """A note for each axis of the user's own along which the figure cannot vary."""
    if not tasks or figure.shows & tasks[0].points[0].measures.keys() or _has_signal_model(tasks):
        return
    is_constant = all(len({point.design_key for point in task.points}) == 1 for task in tasks)
    for name in figure.swept:
        if name in study.declared.parameters and is_constant and len(tasks[0].points) > 1:
            shown = " or ".join(sorted(figure.shows))
            yield f"{name} does not change {shown}: no series `uses` it, though a measure may"


def _unread_links(study: Study, tasks: list[Task]) -> Iterator[str]:
    """A note for each of the user's links that nothing in the whole study could read."""
    has_measure = any(entry.function for entry in study.config.measures.values())
    if not study.declared.links or has_measure or _has_signal_model(tasks):
        return
    layers = [study.parameters]
    for figure in study.figures.values():
        if isinstance(figure, Plot):
            layers += [each.given_parameters() for each in (figure.set, *figure.solved)]
    if any(layer.get("signal_model") for layer in layers):
        return
    used = {name for layer in layers for name in layer.get("uses") or ()}
    for link in study.declared.links:
        if link not in used:
            yield (
                f"the link {link} changes nothing: no signal_model, measure or `uses` reads it, "
                "and the paper's rates take no account of it"
            )


def _sent_and_received(point: SweepPoint) -> tuple[float, float]:
    """The power that PT, PR and SR send, and the mean power at one of ST's antennas, in mW.

    Of several candidates, the one that receives most counts. An area counts by its centre.
    """
    model, settings, system = point.propagation, point.settings, point.system
    assert model, "given channels have no path-loss model"
    places = (settings.relay_positions or (model.st_position,))[: settings.candidates]
    if settings.relay_area:
        places = (tuple(np.mean(settings.relay_area, axis=0)),)
    sent = (system.p_pt_mw, system.p_pr_mw, system.p_sr_mw)
    senders = list(zip(sent, model.far_ends, strict=True))
    received = max(sum(power * path(model, st, at)[0] for power, at in senders) for st in places)
    return sum(sent), float(received)


def _amplifying_paths(tasks: list[Task]) -> Iterator[str]:
    """A note if a single antenna of ST receives more power than is sent.

    All its antennas together may: they do in the paper's Fig. 6, where ST is 1 m from PR and SR.
    """
    points = [point for task in tasks for point in task.points if point.propagation]
    for point in points:
        sent, received = _sent_and_received(point)
        if received > sent and not math.isclose(received, sent):
            yield (
                f"ST harvests from {point.antennas * received / 1000:.3g} W where only "
                f"{sent / 1000:.3g} W are sent; positions are in metres, and reference_loss_db is "
                "positive for a loss"
            )
            return


def unused_values(study: Study, figure: Plot, tasks: list[Task]) -> Iterator[str]:
    """A note for each value of the config that a figure overrides, ignores or finds unlikely."""
    owners = dict.fromkeys(study.chosen, "your")  # of the top-level values that someone chose
    reading = study.config.readings.get(study.config.reading)
    for key in reading.given_parameters() if reading else ():
        if keys.touched([key]) & keys.touched(study.chosen):
            yield f"the reading's {key} is overridden by yours"
        else:
            owners[key] = "the reading's"
    for key, owner in owners.items():
        if key in keys.STANDS_FOR and set(keys.STANDS_FOR[key]) <= set(study.parameters):
            yield f"{key} has no effect beside {' and '.join(keys.STANDS_FOR[key])}"
        for cause in _top_level_note(study, figure, tasks, key):
            yield f"{owner} {key} {cause}"

    layers = {"`set`": figure.set, **{f"series {each.name!r}": each for each in figure.series}}
    for place, layer in layers.items():
        for key in layer.given_parameters():
            for axis in figure.swept:
                if keys.touched([key]) & keys.touched([axis]):
                    yield f"{key} of {place} is overridden by the x axis, {axis}"

    shared = [*owners, *figure.swept, *figure.set.given_parameters()]
    anywhere = [*shared, *(key for series in figure.series for key in series.given_parameters())]
    if "channel_axes" in anywhere and not any(task.channels_copy for task in tasks):
        yield "channel_axes has no effect without `channels`"
    if tasks:
        yield from _without_effect(shared, tasks)
    for series, task in zip(figure.solved, tasks, strict=True):
        yield from _series_notes(figure, series, task)
    yield from _constant_axes(study, figure, tasks)
    yield from _unread_links(study, tasks)
    # Our readings of the paper, and the reports on them, make every link stronger on purpose.
    if owners.get("reference_loss_db") != "the reading's" and study.layers[-1][0] != VARIATION:
        yield from _amplifying_paths(tasks)


def note_scales(task: Task, given: Given | None) -> None:
    """Warn if a harvester's table or an error radius is out of scale with the first draws."""
    chunk = Chunk(slice(0, min(task.draws, SAMPLE)), task.points, given)
    outside = []
    for point in task.points:
        known = point.assumed or point.system
        if not (point.system.harvester == "table" or known.eps_p or known.eps_s):
            continue
        plain = replace(point.settings, sampling="plain", fading=None)  # it runs no custom code
        channels = chunk.candidate(replace(point, settings=plain)).true
        if found := beyond_the_table(channels, point.system):
            outside.append(found)
        for link, eps in (("h_p", known.eps_p), ("h_s", known.eps_s)):
            if 2 * eps > np.median(np.linalg.norm(getattr(channels, link), axis=1)):
                warnings.warn(
                    f"eps exceeds half the typical length of {link}. It is an absolute radius, "
                    "which does not shrink with path loss as csi_error does",
                    stacklevel=1,
                )
    if outside:
        _, note = max(outside)
        warnings.warn(f"at the worst point, {note}", stacklevel=1)
