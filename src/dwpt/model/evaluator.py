"""The one evaluator: the only code that turns a design into SINRs, rates and powers."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched, complex_array
from dwpt.model.design import Design, as_design
from dwpt.model.harvester import harvest
from dwpt.model.system import System, constants

Record = TypeVar("Record")


@dataclass(frozen=True)
class Evaluation:
    """What a design achieves: scalars for one draw, else arrays (draws,).

    Rates are in bit/s/Hz and powers in mW. `relay_power` is the part of `spent_power` that
    forwards the received signal; the rest is ‖w‖².
    """

    pu_sinr: Any
    su_sinr: Any
    pu_rate: Any
    su_rate: Any
    relay_power: Any
    spent_power: Any
    harvested_power: Any


def rate(sinr: Array) -> Array:
    """log2(1 + SINR), in bit/s/Hz, with no factor ½ for the two phases, as in the paper."""
    return np.log1p(sinr) / np.log(2)


def shaped_like(channels: Channels, record: Record) -> Record:
    """Drop the draws axis from a dataclass of arrays, if the channels have none."""
    if channels.g.ndim == 2:
        return record
    batch: Any = record
    return replace(batch, **{f.name: getattr(batch, f.name)[0] for f in fields(batch)})


def _energy(vectors: Array) -> Array:
    """‖v‖² for each draw."""
    return np.einsum("dk,dk->d", vectors.conj(), vectors).real


def _inner(u: Array, v: Array) -> Array:
    """uᴴ v for each draw."""
    return np.einsum("dk,dk->d", u.conj(), v)


def _error(name: str, values: ArrayLike | None, shape: tuple[int, ...]) -> Array | None:
    if values is None:
        return None
    error = complex_array(name, values)
    if error.shape not in (shape, shape[1:]):
        raise InputError(f"{name} must have shape {shape[1:]} or {shape}, not {error.shape}")
    if not np.isfinite(error).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    return np.broadcast_to(error, shape)


def evaluate(
    channels: Channels,
    system: System,
    F: ArrayLike | Design,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    delta_p: ArrayLike | None = None,
    delta_s: ArrayLike | None = None,
) -> Evaluation:
    """Evaluate a design by (67)-(80), which are (3), (6), (9) and (10) when there is no error.

    F is (M, M), w is (M,) and rho is a scalar, each with or without a leading draws axis; or F is
    a result's factored `design`. The true channels are h_p + `delta_p` and h_s + `delta_s`, and
    each receiver cancels only the estimated part of its own energy signal. No term is dropped.
    """
    design, c = as_design(channels, F, w, rho), constants(system)
    A, b, split = design.A, design.b, design.rho
    g, h_p, h_s = batched(channels)
    delta_p, delta_s = _error("delta_p", delta_p, g.shape), _error("delta_s", delta_s, g.shape)
    h_p = h_p if delta_p is None else h_p + delta_p
    h_s = h_s if delta_s is None else h_s + delta_s

    received = c.p_pt * _energy(g) + c.p_pr * _energy(h_p) + c.p_sr * _energy(h_s)
    with np.errstate(invalid="ignore"):  # ρ is NaN in a draw with no design
        harvested = harvest(c.harvester, (1 - split) * (received + c.noise_antenna))  # (3), (67)

    def relayed(vectors: Array) -> Array:
        return np.einsum("djk,dk->dj", A, vectors)

    g, h_p, h_s = map(design.coordinates, (g, h_p, h_s))
    F_g, F_h_p, F_h_s = map(relayed, (g, h_p, h_s))
    noise = split * c.noise_antenna + c.noise_circuit
    relay = split * (c.p_pt * _energy(F_g) + c.p_pr * _energy(F_h_p) + c.p_sr * _energy(F_h_s))
    relay += noise * _energy(A.reshape(len(A), -1))  # (6), (68)

    def heard(h: Array, vectors: Array) -> Array:
        return np.abs(_inner(h, vectors)) ** 2

    def relayed_noise(h: Array) -> Array:
        return noise * _energy(np.einsum("dj,djk->dk", h.conj(), A))

    def residual(h: Array, F_h: Array, delta: Array | None) -> Array | float:
        """|Δᴴ F h + h̃ᴴ F Δ|², where h = h̃ + Δ."""
        if delta is None:
            return 0.0
        delta = design.coordinates(delta)
        return np.abs(_inner(delta, F_h) + _inner(h - delta, relayed(delta))) ** 2

    pu_sinr = (split * c.p_pt * heard(h_p, F_g)) / (  # (9), (71)-(75)
        split * c.p_pr * residual(h_p, F_h_p, delta_p)
        + split * c.p_sr * heard(h_p, F_h_s)
        + heard(h_p, b)
        + relayed_noise(h_p)
        + c.noise_pr
    )
    su_sinr = heard(h_s, b) / (  # (10), (76)-(80)
        split * c.p_sr * residual(h_s, F_h_s, delta_s)
        + split * c.p_pr * heard(h_s, F_h_p)
        + split * c.p_pt * heard(h_s, F_g)
        + relayed_noise(h_s)
        + c.noise_sr
    )
    return shaped_like(
        channels,
        Evaluation(
            pu_sinr, su_sinr, rate(pu_sinr), rate(su_sinr), relay, relay + _energy(b), harvested
        ),
    )
