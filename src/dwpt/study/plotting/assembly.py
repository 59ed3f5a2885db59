"""Put a figure together, from what was planned and what was solved."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dwpt.errors import InputError, at
from dwpt.plots.look import Look
from dwpt.schemes.user.functions import numbers_of
from dwpt.study.planning.plan import Plan
from dwpt.study.results.per_draw import FigureResults


def with_curves(plan: Plan) -> Look:
    """The plan's look, with the points of each `curve`. This runs the user's functions."""
    overlays = []
    for overlay in plan.look.overlays:
        if curve := plan.curves.get(overlay["label"]):
            with at(f"figures.{plan.header['figure']}, series {overlay['label']!r}"):
                ys = numbers_of(curve.function, [(each,) for each in curve.parameters], ())
                if np.isinf(ys).any():
                    raise InputError(f"{curve.function} gives infinity; NaN leaves a gap")
            overlay = overlay | {"points": np.c_[curve.x, ys].tolist()}
        overlays.append(overlay)
    return replace(plan.look, overlays=overlays)


def assembled(
    name: str, plans: Mapping[str, Plan], results: Mapping[str, FigureResults]
) -> FigureResults:
    """Both mappings are by name, and hold the figure's panels too. Some figures have no results."""
    plan = plans[name]
    figure = results.get(name) or FigureResults(**plan.header, versions={}, series=())
    panels = tuple(assembled(each, plans, results) for each in plan.look.panels)
    return replace(figure.shown_as(with_curves(plan)), panels=panels)
