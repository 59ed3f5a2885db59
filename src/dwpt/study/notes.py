"""Notes on values that the user set, and that have no effect or not the one they expect."""

import warnings
from collections.abc import Iterator
from typing import Any

from dwpt.schemes.solve import beyond_the_table
from dwpt.study.config import keys
from dwpt.study.given import SAMPLE
from dwpt.study.kinds import Plot
from dwpt.study.loading import Study
from dwpt.study.plan import Task
from dwpt.study.solving import source_of


def unused_values(study: Study, figure: Plot, tasks: list[Task]) -> Iterator[str]:
    swept, reading = figure.swept, study.config.readings.get(study.config.reading)
    owners = dict.fromkeys(study.chosen, "your")
    for key in reading.parameters() if reading else ():
        if keys.touched([key]) & keys.touched(study.chosen):
            yield f"the reading's {key} is overridden by yours"
        else:
            owners[key] = "the reading's"
    for key, owner in owners.items():
        if key in keys.STANDS_FOR and set(keys.STANDS_FOR[key]) <= set(study.parameters):
            yield f"{key} has no effect beside {' and '.join(keys.STANDS_FOR[key])}"
        masked: dict[str, list[str]] = {}
        for series, task in zip(figure.series, tasks, strict=True):
            own = keys.touched([*swept, *figure.set.parameters(), *series.parameters()])
            if task.channels and key in {*keys.OF_RANDOM_DRAWS, "draws"}:
                masked.setdefault("has no effect on fixed `channels`", []).append(series.name)
            elif keys.touched([key]) & own:
                masked.setdefault("is overridden by the figure's own", []).append(series.name)
        for cause, names in masked.items():
            where = "" if len(names) == len(tasks) else f" in {', '.join(map(repr, names))}"
            yield f"{owner} {key} {cause}{where}"
    layers = {"`set`": figure.set, **{f"series {each.name!r}": each for each in figure.series}}
    for place, layer in layers.items():
        for key in layer.parameters():
            for axis in swept:
                if keys.touched([key]) & keys.touched([axis]):
                    yield f"{key} of {place} is overridden by the x axis, {axis}"
    given = [*owners, *swept, *(key for layer in layers.values() for key in layer.parameters())]
    if "channel_axes" in given and not any(task.channels for task in tasks):
        yield "channel_axes has no effect without `channels`"
    yield from keys.idle(given, {task.points[0].system.harvester for task in tasks})


def note_short_table(task: Task, given: Any) -> None:
    """Warn if a harvester's table is too short, judging by the first draws at each point."""
    if task.points[0].system.harvester == "table":
        source = source_of(slice(0, min(task.draws, SAMPLE)), task.antennas, given)
        notes = filter(None, (beyond_the_table(source(p), p.system) for p in task.points))
        if worst := max(notes, key=lambda note: int(note.partition("%")[0]), default=None):
            warnings.warn(f"at the worst point, {worst}", stacklevel=1)
