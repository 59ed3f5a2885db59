"""The one evaluator: the only code that turns a design into SINRs, rates and powers."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched, complex_array
from dwpt.model.factored import Factored, as_factored
from dwpt.model.protocol import Split, split_of, while_informing
from dwpt.model.system import Constants, System, constants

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
    parts = np.ascontiguousarray(vectors).view(float)
    return np.einsum("dk,dk->d", parts, parts)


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


def known_and_errors(channels: Channels) -> tuple[Channels, list[Array]]:
    """What ST knew of these channels, and its errors Δh_p and Δh_s, each (draws, M), if any."""
    _, h_p, h_s = batched(channels)
    if channels.estimate is None:
        return channels, []
    _, known_p, known_s = batched(channels.estimate)
    return channels.estimate, [h_p - known_p, h_s - known_s]


class Powers(NamedTuple):
    """The terms of (67)-(80), in mW, each (draws,). `*_relayed` is all else that F brings."""

    split: Split
    pu_signal: Array
    pu_relayed: Array
    pu_leak: Array  # of w
    su_signal: Array
    su_relayed: Array
    relay: Array  # (6), (68)
    beam: Array  # ‖w‖²


def received_power(g: Array, h_p: Array, h_s: Array, c: Constants) -> Array:
    """The bracket of (3) and (67): all RF power at ST."""
    return c.p_pt * _energy(g) + c.p_pr * _energy(h_p) + c.p_sr * _energy(h_s) + c.noise_antenna


def powers(
    channels: Channels,
    system: System,
    design: Factored,
    delta_p: Array | None = None,
    delta_s: Array | None = None,
) -> Powers:
    """A receiver cancels only the estimated part of its own energy signal. No term is dropped."""
    c, A, b = constants(system), design.A, design.b
    g, h_p, h_s = batched(channels)
    h_p = h_p if delta_p is None else h_p + delta_p
    h_s = h_s if delta_s is None else h_s + delta_s
    with np.errstate(all="ignore"):  # ρ is NaN in a draw with no design, and may be 0
        split = split_of(design.rho, 1 - design.rho, received_power(g, h_p, h_s, c), c)
    c = while_informing(c)
    p_pt, p_pr, p_sr = (split.kept * power for power in (c.p_pt, c.p_pr, c.p_sr))
    noise = split.kept * c.noise_antenna + c.noise_circuit

    def relayed(vectors: Array) -> Array:
        return np.einsum("djk,dk->dj", A, vectors)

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

    g, h_p, h_s = map(design.coordinates, (g, h_p, h_s))
    F_g, F_h_p, F_h_s = map(relayed, (g, h_p, h_s))
    forwarded = p_pt * _energy(F_g) + p_pr * _energy(F_h_p) + p_sr * _energy(F_h_s)
    return Powers(
        split,
        pu_signal=p_pt * heard(h_p, F_g),  # (9), (71)-(75)
        pu_relayed=p_pr * residual(h_p, F_h_p, delta_p)
        + p_sr * heard(h_p, F_h_s)
        + relayed_noise(h_p),
        pu_leak=heard(h_p, b),
        su_signal=heard(h_s, b),  # (10), (76)-(80)
        su_relayed=p_sr * residual(h_s, F_h_s, delta_s)
        + p_pr * heard(h_s, F_h_p)
        + p_pt * heard(h_s, F_g)
        + relayed_noise(h_s),
        relay=forwarded + noise * _energy(A.reshape(len(A), -1)),
        beam=_energy(b),
    )


def evaluation(p: Powers, system: System) -> Evaluation:
    pu_sinr = p.pu_signal / (p.pu_relayed + p.pu_leak + system.noise_pr_mw)
    su_sinr = p.su_signal / (p.su_relayed + system.noise_sr_mw)
    pu_rate, su_rate = p.split.time * rate(pu_sinr), p.split.time * rate(su_sinr)
    return Evaluation(pu_sinr, su_sinr, pu_rate, su_rate, p.relay, p.relay + p.beam, p.split.budget)


def evaluate(
    channels: Channels,
    system: System,
    F: ArrayLike | Factored,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    delta_p: ArrayLike | None = None,
    delta_s: ArrayLike | None = None,
) -> Evaluation:
    """Evaluate a design by (67)-(80), which are (3), (6), (9) and (10) when there is no error.

    F is (M, M), w is (M,) and rho is a scalar, each with or without a leading draws axis; or F is
    a result's factored `design`. The true channels are h_p + `delta_p` and h_s + `delta_s`. If
    the channels carry an `estimate`, a receiver cancels only that part of its own energy signal.
    It checks no constraint: `score` does.
    """
    design, shape = as_factored(channels, F, w, rho), batched(channels)[0].shape
    deltas = [_error("delta_p", delta_p, shape), _error("delta_s", delta_s, shape)]
    known, errors = known_and_errors(channels)
    for link, error in enumerate(errors):
        further = deltas[link]
        deltas[link] = error if further is None else error + further
    return shaped_like(channels, evaluation(powers(known, system, design, *deltas), system))
