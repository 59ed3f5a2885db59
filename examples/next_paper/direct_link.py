"""PR's choice between its direct link f from PT, and destination power.

While PT sends, PR either sends energy as in the paper, or listens to PT. It cannot do both. While
PR listens SR is silent too, since it stands so near that its energy signal would drown PT's.

The choice is the variable `listens` of a design. amplify.py and decode.py each make a signal model
and its optimal scheme from the functions here. Every array has a first axis of draws.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import dwpt

Arrays = dict[str, np.ndarray]


def direct_snr(channels: dwpt.Channels, system: dwpt.System) -> np.ndarray:
    """The SNR at which a listening PR hears PT. `direct_loss_db` adds to the link's path loss."""
    gain = abs(channels.f) ** 2 * 10 ** (-system.direct_loss_db / 10)
    return system.p_pt_mw * gain / system.noise_pr_mw


def where(condition: np.ndarray, first: Arrays, second: Arrays) -> Arrays:
    """Each array of `first` in the draws that meet the condition, and of `second` in the others."""
    return {name: np.where(condition, first[name].T, second[name].T).T for name in first}


def rates_by_choice(
    rates_given: Callable[..., Arrays], channels: dwpt.Channels, system: dwpt.System, design: Any
) -> Arrays:
    """The rates and powers of a design, which gets the direct link or the energy, and never both.

    `rates_given(channels, system, design, direct)` gives them if PR hears PT at the SNR `direct`.
    """
    quiet = replace(system, destination_aided=False)
    listening = rates_given(channels, quiet, design, direct_snr(channels, system))
    sending = rates_given(channels, system, design, np.zeros(len(channels)))
    return where(design.listens, listening, sending)


def with_choice(design: Any, listens: bool) -> Any:
    """A design with PR's choice added. It is a dict of arrays, or a result of `dwpt.solve`."""
    if isinstance(design, dict):
        return design | {"listens": np.full(len(design["rho"]), listens)}
    return design.with_variables(listens=listens)  # a failed draw stays failed


def as_arrays(design: Any) -> Arrays:
    """A design as a dict of arrays. A failed draw would look like an outage there, so it raises."""
    if isinstance(design, dict):
        return design
    if (design.status == "failed").any():
        raise RuntimeError("the paper's optimum could not be solved")
    return {"F": design.F, "w": design.w, "rho": design.rho, "listens": design.design.listens == 1}


def optimum_by_choice(
    optimum_given: Callable[..., Any],
    model: Callable[..., Arrays],
    channels: dwpt.Channels,
    system: dwpt.System,
    pr: str,
) -> Any:
    """The optimal design if PR always "sends", always "listens", or "chooses" in each draw.

    `optimum_given(channels, system, direct)` is the optimum if PR hears PT at the SNR `direct`.
    PR chooses the design that serves the PU by the signal `model`, or if both do, the one with the
    higher SU rate.
    """

    def listening() -> Any:
        quiet = replace(system, destination_aided=False)
        return with_choice(optimum_given(channels, quiet, direct_snr(channels, system)), True)

    def sending() -> Any:
        return with_choice(optimum_given(channels, system, np.zeros(len(channels))), False)

    def merit(design: Arrays) -> np.ndarray:
        result = dwpt.score(channels, system, design, signal_model=model)
        return np.where(result.status == "ok", result.su_rate, -np.inf)

    def better() -> Arrays:
        first, second = as_arrays(listening()), as_arrays(sending())
        return where(merit(first) >= merit(second), first, second)

    return {"sends": sending, "listens": listening, "chooses": better}[pr]()
