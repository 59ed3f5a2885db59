"""SR cancels the PU's signal if it can decode that first, so a stronger F can help the SU."""

import numpy as np

import dwpt


def rates(channels, system, design):
    sr = dwpt.heard(channels, system, design, channels.h_s)
    noise = sr.pr_energy + sr.relay_noise + system.noise_sr_mw
    decodes = sr.time * np.log2(1 + sr.pu_signal / (sr.su_signal + noise)) >= system.min_pu_rate
    interference = np.where(decodes, 0, sr.pu_signal)
    return {"su_rate": sr.time * np.log2(1 + sr.su_signal / (interference + noise))}
