"""A user's batch scheme and measure, which both work on the full matrix F."""

from typing import Any

import numpy as np

import dwpt


def design(channels: dwpt.Channels, system: dwpt.System) -> tuple[np.ndarray, np.ndarray, float]:
    return np.einsum("di,dj->dij", channels.h_p, channels.g.conj()), channels.h_s, 0.3


def relay_gain(channels: dwpt.Channels, system: dwpt.System, result: Any) -> np.ndarray:
    return np.nan_to_num(np.linalg.norm(result.F, axis=(1, 2)))
