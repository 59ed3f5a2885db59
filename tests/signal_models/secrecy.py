"""The SU's secrecy rate against an eavesdropper with the link h_e: [st, eve]."""

import numpy as np

import dwpt


def rates(channels, system, design):
    eve = dwpt.heard(channels, system, design, channels.h_e)
    noise = eve.pu_signal + eve.pr_energy + eve.sr_energy + eve.relay_noise + system.noise_sr_mw
    leaked = eve.time * np.log2(1 + eve.su_signal / noise)
    paper = dwpt.evaluate(channels, system, design)
    return {"su_rate": np.maximum(0, paper.su_rate - leaked)}
