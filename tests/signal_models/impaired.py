"""Each receiver adds distortion of the level kappa."""

import numpy as np

import dwpt


def rates(channels, system, design):
    def rate(x):
        return np.log2(1 + x / (1 + system.kappa**2 * (1 + x)))

    ideal = dwpt.evaluate(channels, system, design)
    return {"pu_rate": rate(ideal.pu_sinr), "su_rate": rate(ideal.su_sinr)}
