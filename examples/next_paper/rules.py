"""A rule of selection. It gives one candidate's merit in each draw, and the highest is chosen."""

import numpy as np

import dwpt

PT, PR = (-5, 0), (5, -1)  # where they stand in the paper, in metres


def near_an_end(channels: dwpt.Channels, system: dwpt.System, position: np.ndarray) -> np.ndarray:
    """The PU's signal crosses two hops, so prefer the least product of their lengths."""
    return -np.linalg.norm(position - PT, axis=1) * np.linalg.norm(position - PR, axis=1)
