"""A rule of selection. It gives one candidate's merit in each draw, and the highest is chosen."""

import numpy as np

import dwpt


def near_an_end(channels: dwpt.Channels, system: dwpt.System, position: np.ndarray) -> np.ndarray:
    """The PU's signal crosses two hops, so prefer the least product of their lengths."""
    to_pt = np.linalg.norm(position - channels.positions["pt"], axis=1)
    to_pr = np.linalg.norm(position - channels.positions["pr"], axis=1)
    return -to_pt * to_pr
