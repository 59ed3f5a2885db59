"""PR combines the relayed signal with a direct link f."""

import numpy as np

import dwpt


def direct_snr(channels, system):
    return system.p_pt_mw * abs(channels.f) ** 2 / system.noise_pr_mw


def rates(channels, system, design):
    relayed = dwpt.evaluate(channels, system, design).pu_sinr
    return {"pu_rate": np.log2(1 + relayed + direct_snr(channels, system))}


def optimum(channels, system):
    left = np.maximum(0, system.min_pu_sinr - direct_snr(channels, system))
    return dwpt.solve(channels, system, min_pu_rate=np.log2(1 + left))
