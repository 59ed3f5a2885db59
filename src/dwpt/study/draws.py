"""`draw_channels`: a study's random channels, for use outside a study."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.candidates import Draws
from dwpt.model.channels import LINKS, Channels
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import DRAWS, SAME_PLACE, propagation
from dwpt.study.config.declarations import read_declarations
from dwpt.study.config.keys import OF_RANDOM_DRAWS

MAX_ENTRIES = 10**8  # of g, and of the user's links together


def draw_channels(
    draws: int = 500,
    seed: int = 1,
    antennas: int = 4,
    *,
    nodes: Mapping[str, Sequence[float] | Mapping[str, Any]] | None = None,
    links: Mapping[str, Sequence[str]] | None = None,
    **model: Any,
) -> Channels:
    """The very draws that a study sees, with shape (draws, antennas).

    `nodes` and `links` are your own, as a study declares them. `model` takes a study's keys for
    geometry and fading: the four positions, `st_ratio`, `st_x`, `st_y`, `path_loss_exponent`,
    `reference_loss_db`, `rician_k`, `antenna_correlation`, `nakagami_m` and `shadowing_db`. It
    also takes the parameters of your nodes, such as `eve_x` or `ris_antennas`.
    """
    draws = DRAWS.checked("draws", draws)
    taken = {*dir(Channels), *LINKS, *OF_RANDOM_DRAWS}
    declared = read_declarations({"nodes": nodes, "links": links}, taken)
    of_nodes = {
        name: each.checked(name, model.pop(name))
        for name, each in declared.parameters.items()
        if name in model
    }
    resolved = propagation(seed=seed, antennas=antennas, **model)
    resolved.check_apart()
    own = declared.at(of_nodes | {"antennas": resolved.antennas})
    sizes = {
        "antennas": resolved.antennas,
        "the entries of `links`": own.entries(resolved.antennas),
    }
    for what, size in sizes.items():
        if draws * size > MAX_ENTRIES:
            raise InputError(
                f"draws × {what} is {draws * size:,}, and the limit in memory is "
                f"{MAX_ENTRIES:,}; a study has no such limit"
            )
    random, settings = Draws(slice(0, draws), resolved.antennas), DrawSettings()
    places = resolved.positions | own.nodes

    own_links = {}
    for name, (first, second) in own.links.items():
        if first != second and math.dist(places[first], places[second]) < SAME_PLACE:
            raise InputError(f"{first} and {second}, the ends of {name}, stand in one place")
        link = own.link(name, resolved.positions, resolved.antennas)
        own_links[name] = random.link(resolved, settings, link)
    positions = {node: np.broadcast_to(place, (draws, 2)) for node, place in places.items()}
    return random.candidate(resolved, settings).true.extended(links=own_links, positions=positions)
