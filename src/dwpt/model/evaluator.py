"""The paper's formulas, from a design (F, w, ρ) to SINRs, rates and powers."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched, complex_array
from dwpt.model.factored import Factored
from dwpt.model.given_design import GivenDesign, as_factored
from dwpt.model.protocol import Split
from dwpt.model.system import System
from dwpt.model.transmission import Heard, Transmission, energy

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


def rate(sinr: Array | float) -> Array:
    """log2(1 + SINR), in bit/s/Hz, with no factor ½ for the two phases, as in the paper."""
    return np.log1p(sinr) / np.log(2)


def sinr_for(rate: Any) -> Any:
    """2^rate − 1, the SINR that gives a rate in bit/s/Hz."""
    return np.expm1(rate * np.log(2))


def shaped_like(channels: Channels, record: Record) -> Record:
    """Drop the draws axis from a dataclass of arrays, if the channels have none."""
    if channels.g.ndim == 2:
        return record
    batch: Any = record
    return replace(batch, **{f.name: getattr(batch, f.name)[0] for f in fields(batch)})


def _vectors(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """A vector for each draw, or one for all of them, as an array of this shape (draws, M)."""
    vectors = complex_array(name, values)
    if vectors.shape not in (shape, shape[1:]):
        raise InputError(f"{name} must have shape {shape[1:]} or {shape}, not {vectors.shape}")
    if not np.isfinite(vectors).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    return np.broadcast_to(vectors, shape)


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


def powers(
    channels: Channels,
    system: System,
    design: Factored,
    delta_p: Array | None = None,
    delta_s: Array | None = None,
) -> Powers:
    """A receiver cancels only the estimated part of its own energy signal. No term is dropped."""
    g, h_p, h_s = batched(channels)
    h_p = h_p if delta_p is None else h_p + delta_p
    h_s = h_s if delta_s is None else h_s + delta_s
    sent = Transmission(g, h_p, h_s, system, design)
    pr, sr = sent.heard_by(sent.h_p), sent.heard_by(sent.h_s)
    own_at_pr = sent.p_pr * sent.uncancelled(sent.h_p, sent.F_h_p, delta_p)
    own_at_sr = sent.p_sr * sent.uncancelled(sent.h_s, sent.F_h_s, delta_s)
    return Powers(
        sent.split,
        pu_signal=pr.pu_signal,  # (9), (71)-(75)
        pu_relayed=own_at_pr + pr.sr_energy + pr.relay_noise,
        pu_leak=pr.su_signal,
        su_signal=sr.su_signal,  # (10), (76)-(80)
        su_relayed=own_at_sr + sr.pr_energy + sr.pu_signal + sr.relay_noise,
        relay=sent.relay_power(),
        beam=energy(design.b),
    )


def evaluation(p: Powers, system: System) -> Evaluation:
    """The SINRs (9) and (10), with the rates and the powers that go with them."""
    pu_sinr = p.pu_signal / (p.pu_relayed + p.pu_leak + system.noise_pr_mw)
    su_sinr = p.su_signal / (p.su_relayed + system.noise_sr_mw)
    pu_rate, su_rate = p.split.time * rate(pu_sinr), p.split.time * rate(su_sinr)
    return Evaluation(pu_sinr, su_sinr, pu_rate, su_rate, p.relay, p.relay + p.beam, p.split.budget)


def evaluate(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    delta_p: ArrayLike | None = None,
    delta_s: ArrayLike | None = None,
) -> Evaluation:
    """Evaluate a design by (67)-(80), which are (3), (6), (9) and (10) when there is no error.

    F is (M, M), w is (M,) and rho is a scalar, each with or without a leading draws axis; or F is
    a whole `design`. The true channels are h_p + `delta_p` and h_s + `delta_s`. If
    the channels carry an `estimate`, a receiver cancels only that part of its own energy signal.
    It checks no constraint: `score` does.
    """
    design, shape = as_factored(channels, F, w, rho), batched(channels)[0].shape
    given = {"delta_p": delta_p, "delta_s": delta_s}
    deltas = [None if each is None else _vectors(name, each, shape) for name, each in given.items()]
    known, errors = known_and_errors(channels)
    for link, error in enumerate(errors):
        further = deltas[link]
        deltas[link] = error if further is None else error + further
    return shaped_like(channels, evaluation(powers(known, system, design, *deltas), system))


def heard(channels: Channels, system: System, design: GivenDesign, h: ArrayLike) -> Heard:
    """What a node with the link h to ST hears of it, in mW, under either protocol.

    `design` is a whole design or a triple (F, w, rho), and h is (M,) or (draws, M). Nothing is
    cancelled: PR and SR would each take away their own energy signal.
    """
    paper = as_factored(channels, design)
    sent = Transmission(*batched(channels), system, paper)
    link = _vectors("h", h, batched(channels)[0].shape)
    return shaped_like(channels, sent.heard_by(paper.coordinates(link)))
