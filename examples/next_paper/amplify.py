"""The paper's amplify-and-forward under power splitting, with a PR that may listen to PT.

`rates` is the signal model, and `optimum` its best scheme. A design is F, w, ρ and PR's choice,
which direct_link.py explains. `direct` is the SNR at which PR hears PT, in each draw.
"""

from typing import Any

import numpy as np
from direct_link import Arrays, optimum_by_choice, rates_by_choice

import dwpt


def rates_given(
    channels: dwpt.Channels, system: dwpt.System, design: Any, direct: np.ndarray
) -> Arrays:
    """The paper's rates and powers, but PR combines both phases, so that their SINRs add."""
    paper = dwpt.evaluate(channels, system, design)
    return {
        "pu_rate": np.log2(1 + direct + paper.pu_sinr),
        "su_rate": paper.su_rate,
        "relay_power": paper.relay_power,
        "spent_power": paper.spent_power,
        "harvested_power": paper.harvested_power,
    }


def optimum_given(channels: dwpt.Channels, system: dwpt.System, direct: np.ndarray) -> Any:
    """The paper's optimum for the SINR that PR still lacks. If it lacks none, F and ρ are 0."""
    lacking = np.maximum(0, system.min_pu_sinr - direct)
    return dwpt.solve(channels, system, min_pu_rate=np.log2(1 + lacking))


def rates(channels: dwpt.Channels, system: dwpt.System, design: Any) -> Arrays:
    return rates_by_choice(rates_given, channels, system, design)


def optimum(channels: dwpt.Channels, system: dwpt.System, pr: str) -> Any:
    return optimum_by_choice(optimum_given, rates, channels, system, pr)
