"""`draw_channels`, which gives a Python program the same random channels that a study has."""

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

MAX_ENTRIES = 10**8  # of g, and of all custom links together


def draw_channels(
    draws: int = 500,
    seed: int = 1,
    antennas: int = 4,
    *,
    nodes: Mapping[str, Sequence[float] | Mapping[str, Any]] | None = None,
    links: Mapping[str, Sequence[str]] | None = None,
    **model: Any,
) -> Channels:
    """Draw random channels. With the same seed, they are identical to a study's.

    To keep a network's training data apart from a study's draws, train it on another seed.

    Parameters
    ----------
    draws : int, default 500
        The number of draws.
    seed : int, default 1
        The seed. Draw i depends only on the seed and on i.
    antennas : int, default 4
        The number of antennas at ST, M.
    nodes : dict, optional
        Custom nodes, as in a study. Each name maps to a position [x, y] in metres, or to a dict
        with `position` and `antennas`.
    links : dict, optional
        Custom links, as in a study. Each name maps to the names of the two nodes that it joins.
    **model
        A study's keys for geometry and fading: `pt_position`, `st_position`, `pr_position`,
        `sr_position`, `st_ratio`, `st_x`, `st_y`, `path_loss_exponent`, `reference_loss_db`,
        `rician_k`, `antenna_correlation`, `nakagami_m` and `shadowing_db`. See
        docs/config.md#random-channels. The parameters of custom nodes, such as `eve_x` or
        `ris_antennas`, are accepted too.

    Returns
    -------
    Channels
        A batch in which `g`, `h_p` and `h_s` have the shape (draws, M). Each custom link is an
        attribute too.

    Examples
    --------
    >>> import dwpt
    >>> dwpt.draw_channels(100).g.shape
    (100, 4)
    >>> dwpt.draw_channels(100, nodes={"eve": [2, 3]}, links={"h_e": ["st", "eve"]}).h_e.shape
    (100, 4)
    """
    draws = DRAWS.checked("draws", draws)
    taken = {*dir(Channels), *LINKS, *OF_RANDOM_DRAWS}
    additions = {"nodes": nodes, "links": links}
    for key, entries in additions.items():
        if not isinstance(entries, Mapping | None):
            raise InputError(f"{key} must be a dict by name, not {type(entries).__name__}")
    declared = read_declarations(additions, taken)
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
