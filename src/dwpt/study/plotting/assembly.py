"""Combines a figure's plan with its results, and computes its `curve` series."""

import math
from collections.abc import Mapping
from dataclasses import replace

from dwpt.errors import InputError, at
from dwpt.plots.appearance import Appearance
from dwpt.study.planning.plan import Curve, Plan
from dwpt.study.results.per_draw import FigureResults
from dwpt.user_code.calling import call, real_numbers
from dwpt.user_code.seeding import borrowed_generators


def _points_of(curve: Curve) -> list[list[float]]:
    """The pairs [x, y] that a user's curve gives. Any random numbers follow from the seed."""
    user, points = curve.function, []
    with borrowed_generators(), user.loaded() as function:
        for x, parameters in zip(curve.x, curve.parameters, strict=True):
            returned = call(user, function, [parameters], parameters.get("seed", 0) % 2**32)
            y = float(real_numbers(user, returned, ()))
            if math.isinf(y):
                raise InputError(f"{user} gives infinity; NaN leaves a gap")
            points.append([float(x), y])
    user.history.warnings.reissue()
    return points


def with_curves(plan: Plan) -> Appearance:
    """The plan's appearance, with the points of each `curve`. This runs the user's functions."""
    overlays = []
    for overlay in plan.appearance.overlays:
        if curve := plan.curves.get(overlay["label"]):
            with at(f"figures.{plan.header['figure']}, series {overlay['label']!r}"):
                overlay = overlay | {"points": _points_of(curve)}
        overlays.append(overlay)
    return replace(plan.appearance, overlays=overlays)


def assembled(
    name: str, plans: Mapping[str, Plan], results: Mapping[str, FigureResults]
) -> FigureResults:
    """A figure with its appearance, its curves and its panels, ready to be tabulated and drawn.

    Both mappings are by name, and cover its panels. A figure that solves nothing has no results.
    """
    plan = plans[name]
    figure = results.get(name) or FigureResults(**plan.header, versions={}, series=())
    panels = tuple(assembled(each, plans, results) for each in plan.appearance.panels)
    return replace(figure.shown_as(with_curves(plan)), panels=panels)
