"""Find linked nodes that are at the same position, where the link's gain would be infinite."""

import itertools
import math

from dwpt.model.draw_settings import DrawSettings
from dwpt.model.own_model import OwnModel
from dwpt.model.propagation import SAME_PLACE, Propagation


def find_collision(model: Propagation, settings: DrawSettings, own: OwnModel) -> str | None:
    """Describe two linked nodes that are at the same position, or return None if there are none."""
    if model.occupied and not settings.places_relays:
        return f"ST would stand on {model.occupied[:2].upper()} at {model.st_position}"
    places = {node: [at] for node, at in (model.positions | own.nodes).items()}
    if settings.places_relays:  # in `relay_area` a candidate meets a node with probability 0
        places["st"] = list(settings.relay_positions or ())[: settings.candidates]
    for link, (first, second) in own.links.items():
        if first == second:  # a link from a node to itself has no path loss
            continue
        for start, end in itertools.product(places[first], places[second]):
            if math.dist(start, end) < SAME_PLACE:
                return f"{first} and {second}, the ends of {link}, would both stand at {end}"
    return None
