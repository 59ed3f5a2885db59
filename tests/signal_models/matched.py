"""Matched filters at the split 0.4, with no thought for their powers. It takes a batch."""

import numpy as np


def design(channels, system):
    return np.einsum("dm,dn->dmn", channels.h_p, channels.g.conj()), channels.h_s, 0.4
