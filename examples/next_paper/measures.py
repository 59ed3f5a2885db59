"""Two measures. Each gives a value for each draw, from the true channels and the scored design."""

from typing import Any

import numpy as np

import dwpt


def energy_efficiency(channels: dwpt.Channels, system: dwpt.System, result: Any) -> np.ndarray:
    """Both users' rates over the power from the mains, in bit/J/Hz. ST lives on its harvest."""
    sum_rate = np.where(result.status == "ok", result.su_rate + result.pu_rate, 0)
    watts = (system.p_pt_mw + system.p_pr_mw + system.p_sr_mw + system.circuit_power_mw) / 1000
    return sum_rate / watts


def secrecy(channels: dwpt.Channels, system: dwpt.System, result: Any) -> np.ndarray:
    """What the SU's rate exceeds the eavesdropper's by, in bit/s/Hz, and 0 in an outage.

    The eavesdropper hears ST's phase, cancels nothing, and has the noise of SR.
    """
    h_e, rho = channels.h_e, result.rho
    through_F = np.einsum("dm,dmn->dn", h_e.conj(), result.F)  # h_eᴴ F, (draws, M)

    def relayed(h: np.ndarray) -> np.ndarray:
        return abs(np.einsum("dm,dm->d", through_F, h)) ** 2  # |h_eᴴ F h|²

    interference = rho * (
        system.p_pt_mw * relayed(channels.g)
        + system.p_pr_mw * relayed(channels.h_p)
        + system.p_sr_mw * relayed(channels.h_s)
    )
    relay_noise = rho * system.noise_antenna_mw + system.noise_circuit_mw
    noise = relay_noise * np.linalg.norm(through_F, axis=1) ** 2 + system.noise_sr_mw
    sinr = abs(np.einsum("dm,dm->d", h_e.conj(), result.w)) ** 2 / (interference + noise)
    return np.where(result.status == "ok", np.maximum(0, result.su_rate - np.log2(1 + sinr)), 0)
