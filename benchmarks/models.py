"""What a custom signal model costs, as ratios of times on one core."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from builds import MODELS
from points import best_in_turn

import dwpt

DIRECT = {"signal_model": f"{MODELS}/direct.py:rates", "links": {"f": ["pt", "pr"]}}
EAVESDROPPER = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"]}}
# Models in which the best powers are not the least in F and the rest in w.
SEARCHED: dict[str, dict[str, Any]] = {
    "a secrecy rate": {"signal_model": f"{MODELS}/secrecy.py:rates", **EAVESDROPPER},
    "an energy efficiency": {"signal_model": f"{MODELS}/efficiency.py:rates"},
    "cancellation at SR": {"signal_model": f"{MODELS}/cancellation.py:rates"},
    "an interference cap": {"signal_model": f"{MODELS}/capped.py:rates", **EAVESDROPPER},
}


def sweep(series: Any = "optimal", **keys: Any) -> Callable[[], Any]:
    """The work of a sweep of 10,000 draws at five points."""
    return functools.partial(
        dwpt.sweep, "p_dest_dbm", range(20, 45, 5), series, draws=10_000, **keys
    )


def report() -> str:
    channels = dwpt.draw_channels(100_000)
    demands = np.random.default_rng(1).uniform(2, 3, channels.draws)
    pairs: dict[tuple[str, str], tuple[Callable[[], Any], ...]] = {
        ("`optimal` with a demand for each draw", "one demand"): (
            functools.partial(dwpt.solve, channels, min_pu_rate=demands),
            functools.partial(dwpt.solve, channels),
        ),
        ("A sweep under the direct-link model", "a plain sweep"): (sweep(**DIRECT), sweep()),
        ("The same with `fit_powers`", "a plain sweep"): (
            sweep({"fit_powers": True}, **DIRECT),
            sweep(),
        ),
        **{
            (f"`fit_powers` with {name}", "a plain sweep"): (
                sweep({"fit_powers": True}, **keys),
                sweep(),
            )
            for name, keys in SEARCHED.items()
        },
    }
    lines = ["| Work | Against | Ratio of times |", "|---|---|---|"]
    for (title, against), works in pairs.items():
        rounds = 4 if title.startswith("`fit_powers` with") else 15  # those take seconds each
        first, second = best_in_turn(works, rounds)
        lines.append(f"| {title} | {against} | {first / second:.2f} |")
    return "\n".join(lines)
