"""The signal that ST sends under the paper's design (F, w, ρ), and its power at any node.

ST sends x = F (√ρ y + n_c) + w s, where y = √P_PT g s_p + √P_PR h_p e_p + √P_SR h_s e_s + n_r is
what it has received. A node with the link h hears hᴴx. Under time switching, √ρ is 1, and PR and SR
are silent while PT sends its message.

The formulas work with or without a first axis of draws, and a draw's numbers are the same in both
cases. One draw is much faster without that axis, because its powers are then scalars.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.factored import Factored
from dwpt.model.protocol import split_of, while_informing
from dwpt.model.system import Constants

Vectors = Sequence[Array] | Array  # several arrays that all have the shape (k,), or (draws, k)


@dataclass(frozen=True)
class Heard:
    """The power of each part of ST's signal at a node, as `dwpt.heard` returns it.

    Each attribute is a scalar for a single draw, and an array (draws,) for a batch.

    Attributes
    ----------
    pu_signal : float or ndarray
        PT's message, forwarded through F, in mW.
    su_signal : float or ndarray
        ST's own message, sent through w, in mW.
    pr_energy, sr_energy : float or ndarray
        The energy signals of PR and SR, forwarded through F, in mW. Under time switching they
        are 0.
    relay_noise : float or ndarray
        ST's antenna noise and circuit noise, forwarded through F, in mW.
    time : float or ndarray
        The factor in a rate, which is time · log2(1 + SINR). It is 1 under power splitting, and ρ
        under time switching.

    Examples
    --------
    >>> import dwpt
    >>> one = dwpt.Channels(g=[0.2], h_p=[0.1], h_s=[0.1])
    >>> at_sr = dwpt.heard(one, dwpt.System(), ([[1]], [10], 0.5), one.h_s)
    >>> print(at_sr.pu_signal.round(3), at_sr.su_signal.round(3))
    0.2 1.0
    """

    pu_signal: Any
    su_signal: Any
    pr_energy: Any
    sr_energy: Any
    relay_noise: Any
    time: Any


def _grouped(*vectors: Array) -> Vectors:
    """Stack one draw's vectors, to save NumPy calls. A batch's are not stacked, to save memory."""
    return np.array(vectors) if vectors[0].ndim == 1 else vectors


def _each(function: Callable[[Array], Array], vectors: Vectors) -> Vectors:
    """Apply a function to each of some `_grouped` vectors."""
    return function(vectors) if isinstance(vectors, np.ndarray) else list(map(function, vectors))


def energy(vectors: Array) -> Array:
    """‖v‖², along the last axis."""
    parts = np.ascontiguousarray(vectors, complex).view(float)
    return np.einsum("...k,...k", parts, parts)


def _inner(u: Array, v: Array) -> Array:
    """uᴴ v, along the last axis."""
    return np.einsum("...k,...k", u.conj(), v)


def _power(amplitude: Array) -> Array:
    """|z|². On a scalar, the operators `abs` and `**` would round differently from these."""
    return np.square(np.abs(amplitude))


def _received_power(links: Vectors, c: Constants) -> Array:
    gains = _each(energy, links)
    return c.p_pt * gains[0] + c.p_pr * gains[1] + c.p_sr * gains[2] + c.noise_antenna


def received_power(g: Array, h_p: Array, h_s: Array, c: Constants) -> Array:
    """The bracket of (3) and (67): all RF power at ST, in mW."""
    return _received_power((g, h_p, h_s), c)


class Transmission:
    """ST's signal, where the true channels g, h_p and h_s are each (draws, M), or each (M,).

    Its vectors are (draws, k) or (k,), in the coordinates of the factored design. That drops no
    part of a link, since F and w are zero outside those coordinates.
    """

    def __init__(self, g: Array, h_p: Array, h_s: Array, c: Constants, design: Factored) -> None:
        self.design, links = design, _grouped(g, h_p, h_s)
        with np.errstate(all="ignore"):  # ρ is NaN in a draw with no design, and may be 0
            self.split = split_of(design.rho, 1 - design.rho, _received_power(links, c), c)
        c, kept = while_informing(c), self.split.kept
        # The powers at the input of F, in mW.
        self.p_pt, self.p_pr, self.p_sr = kept * c.p_pt, kept * c.p_pr, kept * c.p_sr
        self.noise = kept * c.noise_antenna + c.noise_circuit
        links = _each(design.coordinates, links)
        forwarded = _each(self._through_F, links)
        self.h_p, self.h_s, self.F_h_p, self.F_h_s = links[1], links[2], forwarded[1], forwarded[2]
        # The directions in which ST sends the signals of PT, PR and SR, and its own.
        self._beams = _grouped(forwarded[0], self.F_h_p, self.F_h_s, design.b)

    def _through_F(self, vectors: Array) -> Array:
        return np.einsum("...jk,...k->...j", self.design.A, vectors)

    def spent_powers(self) -> tuple[Array, Array]:
        """The power in mW that ST spends on F, by (6) and (68), and the power ‖w‖²."""
        A, gains = self.design.A, _each(energy, self._beams)
        signals = self.p_pt * gains[0] + self.p_pr * gains[1] + self.p_sr * gains[2]
        return signals + self.noise * energy(A.reshape(*A.shape[:-2], -1)), gains[3]

    def heard_by(self, h: Array) -> Heard:
        """The terms of (9) and (10) at a node, whose link h is in the design's coordinates."""
        h_conjugate = h.conj()
        gains = _each(lambda x: _power(np.einsum("...k,...k", h_conjugate, x)), self._beams)
        noise_gain = energy(np.einsum("...j,...jk->...k", h_conjugate, self.design.A))
        return Heard(
            pu_signal=self.p_pt * gains[0],
            su_signal=gains[3],
            pr_energy=self.p_pr * gains[1],
            sr_energy=self.p_sr * gains[2],
            relay_noise=self.noise * noise_gain,
            time=self.split.time,
        )

    def uncancelled(self, h: Array, F_h: Array, delta: Array | None) -> Array | float:
        """|Δᴴ F h + h̃ᴴ F Δ|², where a receiver's link is h = h̃ + Δ, and Δ has the shape of g.

        This is the gain of what is left of the receiver's own energy signal, once it has cancelled
        the part that it knows.
        """
        if delta is None:
            return 0.0
        delta = self.design.coordinates(delta)
        return _power(_inner(delta, F_h) + _inner(h - delta, self._through_F(delta)))
