"""An example of a custom scheme: zero-forcing filters, and a fixed power-splitting ratio."""

import numpy as np

import dwpt


def design(
    channels: dwpt.Channels, system: dwpt.System, rho: float = 0.2
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """Return the design (F, w, rho) for one draw, or None if the PU's demand cannot be met."""
    g, h_p, h_s = channels.g, channels.h_p, channels.h_s  # each has shape (M,)

    # The receive filter is g projected orthogonally to h_s, so it cancels SR's energy signal.
    # The transmit filter is matched to PR's channel.
    listen = g - h_s * np.vdot(h_s, g) / np.vdot(h_s, h_s)
    F = np.outer(h_p, listen.conj())
    # The SU's beamformer is orthogonal to h_p, so it causes no interference at PR.
    w = h_s - h_p * np.vdot(h_p, h_s) / np.vdot(h_p, h_p)

    # Amplify just enough for the PU's demand, by solving the paper's (9) for the gain of F.
    signal = rho * system.p_pt_mw * abs(h_p.conj() @ F @ g) ** 2
    relay_noise = rho * system.noise_antenna_mw + system.noise_circuit_mw
    surplus = signal - system.min_pu_sinr * relay_noise * np.linalg.norm(h_p.conj() @ F) ** 2
    if surplus <= 0:
        return None
    F *= np.sqrt(system.min_pu_sinr * system.noise_pr_mw / surplus)

    # The SU gets the power that is left.
    relaying = dwpt.evaluate(channels, system, F, 0 * w, rho)
    spare = relaying.harvested_power - relaying.spent_power
    if spare < 0:
        return None
    return F, w * np.sqrt(spare) / np.linalg.norm(w), rho
