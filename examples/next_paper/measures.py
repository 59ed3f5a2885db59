"""Two measures. Each gives a value for each draw, from the true channels and the scored design."""

from typing import Any

import numpy as np

import dwpt


def transmit_power(channels: dwpt.Channels, system: dwpt.System, result: Any) -> np.ndarray:
    """What PT, PR and SR together send in the first phase, in W.

    An outage has no design, so PR and SR then send nothing. ST lives on its harvest.
    """
    is_sending = (result.status == "ok") & np.logical_not(getattr(result.design, "listens", False))
    return (system.p_pt_mw + is_sending * (system.p_pr_mw + system.p_sr_mw)) / 1000


def secrecy(channels: dwpt.Channels, system: dwpt.System, result: Any) -> np.ndarray:
    """What the SU's rate exceeds the eavesdropper's by, in bit/s/Hz, and 0 in an outage.

    The eavesdropper hears ST's phase, cancels nothing, and has the noise of SR.
    """
    if hasattr(result.design, "listens"):  # every series is measured, but this is the paper's model
        return np.full(len(channels), np.nan)
    eve = dwpt.heard(channels, system, result.design, channels.h_e)
    unwanted = eve.pu_signal + eve.pr_energy + eve.sr_energy + eve.relay_noise + system.noise_sr_mw
    leaked = eve.time * np.log2(1 + eve.su_signal / unwanted)
    return np.where(result.status == "ok", np.maximum(0, result.su_rate - leaked), 0)
