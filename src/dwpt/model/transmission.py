"""What ST sends under the paper's design (F, w, ρ), and what a node hears of it.

ST sends x = F (√ρ y + n_c) + w s, where y = √P_PT g s_p + √P_PR h_p e_p + √P_SR h_s e_s + n_r is
what it has received. A node with the link h hears hᴴx. Under time switching, √ρ is 1, and PR and SR
are silent while PT sends its message.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.factored import Factored
from dwpt.model.protocol import split_of, while_informing
from dwpt.model.system import Constants, System, constants


@dataclass(frozen=True)
class Heard:
    """The power in mW of each part of hᴴx: a scalar for one draw, and else (draws,)."""

    pu_signal: Any  # PT's message, through F
    su_signal: Any  # ST's own message, through w
    pr_energy: Any  # PR's energy signal, through F
    sr_energy: Any  # SR's energy signal, through F
    relay_noise: Any  # ST's antenna noise and circuit noise, through F
    time: Any  # no power, but the factor in a rate, time · log2(1 + SINR)


def energy(vectors: Array) -> Array:
    """‖v‖² for each draw."""
    parts = np.ascontiguousarray(vectors, complex).view(float)
    return np.einsum("dk,dk->d", parts, parts)


def _inner(u: Array, v: Array) -> Array:
    """uᴴ v for each draw."""
    return np.einsum("dk,dk->d", u.conj(), v)


def received_power(g: Array, h_p: Array, h_s: Array, c: Constants) -> Array:
    """The bracket of (3) and (67): all RF power at ST, in mW."""
    return c.p_pt * energy(g) + c.p_pr * energy(h_p) + c.p_sr * energy(h_s) + c.noise_antenna


class Transmission:
    """ST's signal in a batch of draws, whose true channels g, h_p and h_s are each (draws, M).

    Its vectors are (draws, k), in the coordinates of the factored design. That drops no part of a
    link, since F and w have none outside those coordinates.
    """

    def __init__(self, g: Array, h_p: Array, h_s: Array, system: System, design: Factored) -> None:
        c, self.design = constants(system), design
        with np.errstate(all="ignore"):  # ρ is NaN in a draw with no design, and may be 0
            self.split = split_of(design.rho, 1 - design.rho, received_power(g, h_p, h_s, c), c)
        c, kept = while_informing(c), self.split.kept
        # The powers at the input of F, in mW.
        self.p_pt, self.p_pr, self.p_sr = kept * c.p_pt, kept * c.p_pr, kept * c.p_sr
        self.noise = kept * c.noise_antenna + c.noise_circuit
        g, self.h_p, self.h_s = map(design.coordinates, (g, h_p, h_s))
        self.F_g, self.F_h_p, self.F_h_s = map(self._through_F, (g, self.h_p, self.h_s))

    def _through_F(self, vectors: Array) -> Array:
        return np.einsum("djk,dk->dj", self.design.A, vectors)

    def relay_power(self) -> Array:
        """The power that ST spends on F, by (6) and (68)."""
        A = self.design.A
        signals = (
            self.p_pt * energy(self.F_g)
            + self.p_pr * energy(self.F_h_p)
            + self.p_sr * energy(self.F_h_s)
        )
        return signals + self.noise * energy(A.reshape(len(A), -1))

    def heard_by(self, h: Array) -> Heard:
        """The terms of (9) and (10) at a node, whose link h is in the design's coordinates."""
        h_conjugate = h.conj()

        def gain(x: Array) -> Array:
            return np.abs(np.einsum("dk,dk->d", h_conjugate, x)) ** 2  # |hᴴx|²

        return Heard(
            pu_signal=self.p_pt * gain(self.F_g),
            su_signal=gain(self.design.b),
            pr_energy=self.p_pr * gain(self.F_h_p),
            sr_energy=self.p_sr * gain(self.F_h_s),
            relay_noise=self.noise * energy(np.einsum("dj,djk->dk", h_conjugate, self.design.A)),
            time=self.split.time,
        )

    def uncancelled(self, h: Array, F_h: Array, delta: Array | None) -> Array | float:
        """|Δᴴ F h + h̃ᴴ F Δ|², where a receiver's link is h = h̃ + Δ, and Δ is (draws, M).

        This is the gain of what is left of the receiver's own energy signal, once it has cancelled
        the part that it knows.
        """
        if delta is None:
            return 0.0
        delta = self.design.coordinates(delta)
        return np.abs(_inner(delta, F_h) + _inner(h - delta, self._through_F(delta))) ** 2
