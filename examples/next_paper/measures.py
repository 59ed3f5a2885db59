"""A measure. It gives a value for each draw, from the true channels and the scored design."""

from typing import Any

import numpy as np

import dwpt

CIRCUITS_MW = 3000  # what PT, PR and SR draw even when they are silent


def energy_efficiency(channels: dwpt.Channels, system: dwpt.System, result: Any) -> np.ndarray:
    """Both users' rates over the power from the mains, in bit/J/Hz. ST lives on its harvest."""
    sum_rate = np.where(result.status == "ok", result.su_rate + result.pu_rate, 0)
    watts = (system.p_pt_mw + system.p_pr_mw + system.p_sr_mw + CIRCUITS_MW) / 1000
    return sum_rate / watts
