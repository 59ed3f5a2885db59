"""The paper's formulas, from a design (F, w, ρ) to SINRs, rates and powers."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError
from dwpt.model.channels import (
    Array,
    Channels,
    all_finite,
    batched,
    complex_array,
    number_array,
)
from dwpt.model.factored import Factored
from dwpt.model.given_design import GivenDesign, as_factored
from dwpt.model.protocol import Split
from dwpt.model.system import Constants, System, constants
from dwpt.model.transmission import Heard, Transmission

Record = TypeVar("Record")

LN2 = np.log(2)


@dataclass(frozen=True)
class Evaluation:
    """The SINRs, rates and powers of a design, as `dwpt.evaluate` returns them.

    Each attribute is a scalar for a single draw, and an array (draws,) for a batch. It is NaN in a
    draw that has no design.

    Attributes
    ----------
    pu_sinr, su_sinr : float or ndarray
        The SINRs at PR and at SR, as ratios and not in dB.
    pu_rate, su_rate : float or ndarray
        The rates at PR and at SR in bit/s/Hz: log2(1 + SINR), times ρ under time switching.
    relay_power : float or ndarray
        The power that ST spends on forwarding the received signal, in mW.
    spent_power : float or ndarray
        `relay_power` plus ‖w‖², in mW.
    harvested_power : float or ndarray
        The most that ST may spend, in mW.

    Examples
    --------
    >>> import dwpt
    >>> one = dwpt.Channels(g=[0.2], h_p=[0.1], h_s=[0.1])
    >>> found = dwpt.evaluate(one, dwpt.System(), F=[[1]], w=[2], rho=0.5)
    >>> print(found.relay_power.round(2), found.spent_power.round(2))
    31.5 35.5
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
    return np.log1p(sinr) / LN2


def sinr_for(rate: Any) -> Any:
    """2^rate − 1, the SINR that gives a rate in bit/s/Hz."""
    return np.expm1(rate * LN2)


def shaped_like(channels: Channels, record: Record) -> Record:
    """Drop the draws axis from a dataclass of arrays, if the channels have none."""
    if channels.g.ndim == 2:
        return record
    batch: Any = record
    return replace(batch, **{f.name: getattr(batch, f.name)[0] for f in fields(batch)})


def _vectors(name: str, values: ArrayLike, channels: Channels) -> Array:
    """Check a vector for each draw, or one for all draws, and give it the shape of `channels.g`."""
    vectors, shape = complex_array(name, values), (channels.draws, channels.antennas)
    if vectors.shape not in (shape, shape[1:]):
        raise InputError(f"{name} must have shape {shape[1:]} or {shape}, not {vectors.shape}")
    if not all_finite(vectors):
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    if vectors.size == channels.g.size:
        return vectors.reshape(channels.g.shape)
    return np.broadcast_to(vectors, shape)


def _checked_power(name: str, values: ArrayLike, rho: Array) -> Array:
    """Check a transmit power in mW, and give it the shape of `rho`: () or (draws,)."""
    power = number_array(name, values)
    if power.dtype.kind not in "if":
        raise InputError(f"{name} must be a real power in mW, not {power.dtype}")
    if power.shape not in ((), (rho.size,)):
        raise InputError(f"{name} must be a number or have shape {(rho.size,)}, not {power.shape}")
    power = np.broadcast_to(power.astype(float), rho.size)
    is_valid = (power >= 0) & (power < np.inf)
    is_valid |= np.isnan(power) & np.isnan(rho)  # a draw with no design is NaN throughout
    if not is_valid.all():
        raise InputError(
            f"{name} must be a finite power of 0 mW or more, not {power[~is_valid][0]}"
        )
    return power.reshape(rho.shape)[()]


def _constants_with_powers(
    system: System, rho: Array, given: tuple[ArrayLike | None, ...]
) -> Constants:
    """The system's constants, with the `given` powers of PT, PR and SR in place of its own."""
    c = constants(system)
    for node, values in enumerate(given):
        if values is not None:
            name = ("p_pt", "p_pr", "p_sr")[node]
            power: Any = _checked_power(f"{name}_mw", values, rho)
            if name == "p_pt" or system.destination_aided:
                c = c._replace(**{name: power})
    return c


def _design_for(
    channels: Channels, F: GivenDesign, w: ArrayLike | None = None, rho: ArrayLike | None = None
) -> Factored:
    """Check a design, and drop its axis of draws if the channels have none."""
    design = as_factored(channels, F, w, rho)
    return design if channels.g.ndim == 2 else design[0]


def known_and_errors(channels: Channels) -> tuple[Channels, list[Array]]:
    """What ST knew of these channels, and its errors Δh_p and Δh_s, if it has any."""
    known = channels.estimate
    if known is None:
        return channels, []
    return known, [channels.h_p - known.h_p, channels.h_s - known.h_s]


class Powers(NamedTuple):
    """The terms of (67)-(80), in mW, each (draws,)."""

    split: Split
    pu_signal: Array
    pu_relayed: Array  # the interference and noise that reach PR through F
    pu_leak: Array  # the interference that reaches PR through w
    su_signal: Array
    su_relayed: Array  # the interference and noise that reach SR through F
    relay: Array  # spent on F: (6), (68)
    beam: Array  # ‖w‖²


def _powers(
    links: tuple[Array, Array, Array],
    c: Constants,
    design: Factored,
    delta_p: Array | None = None,
    delta_s: Array | None = None,
) -> Powers:
    """As `powers`, for the `links` g, h_p and h_s with or without an axis of draws."""
    g, h_p, h_s = links
    h_p = h_p if delta_p is None else h_p + delta_p
    h_s = h_s if delta_s is None else h_s + delta_s
    sent = Transmission(g, h_p, h_s, c, design)
    pr, sr = sent.heard_by(sent.h_p), sent.heard_by(sent.h_s)
    own_at_pr = sent.p_pr * sent.uncancelled(sent.h_p, sent.F_h_p, delta_p)
    own_at_sr = sent.p_sr * sent.uncancelled(sent.h_s, sent.F_h_s, delta_s)
    relay, beam = sent.spent_powers()
    return Powers(
        sent.split,
        pu_signal=pr.pu_signal,  # (9), (71)-(75)
        pu_relayed=own_at_pr + pr.sr_energy + pr.relay_noise,
        pu_leak=pr.su_signal,
        su_signal=sr.su_signal,  # (10), (76)-(80)
        su_relayed=own_at_sr + sr.pr_energy + sr.pu_signal + sr.relay_noise,
        relay=relay,
        beam=beam,
    )


def powers(
    channels: Channels,
    system: System,
    design: Factored,
    delta_p: Array | None = None,
    delta_s: Array | None = None,
) -> Powers:
    """The terms of (67)-(80), where the true channels are h_p + `delta_p` and h_s + `delta_s`.

    A receiver cancels only the estimated part of its own energy signal. No term is dropped.
    """
    return _powers(batched(channels), constants(system), design, delta_p, delta_s)


def evaluation(p: Powers, system: System) -> Evaluation:
    """The SINRs (9) and (10), with the rates and the powers that go with them."""
    c = constants(system)
    pu_sinr = p.pu_signal / (p.pu_relayed + p.pu_leak + c.noise_pr)
    su_sinr = p.su_signal / (p.su_relayed + c.noise_sr)
    pu_rate, su_rate = p.split.time * rate(pu_sinr), p.split.time * rate(su_sinr)
    return Evaluation(pu_sinr, su_sinr, pu_rate, su_rate, p.relay, p.relay + p.beam, p.split.budget)


def evaluate_batch(channels: Channels, system: System, design: Factored) -> Evaluation:
    """As `evaluate`, for a design that has been checked. Each result is (draws,), even for one."""
    known, errors = known_and_errors(channels)
    if channels.draws > 1:
        return evaluation(powers(known, system, design, *errors), system)
    g, h_p, h_s, *deltas = (each.ravel() for each in (known.g, known.h_p, known.h_s, *errors))
    scalars = evaluation(_powers((g, h_p, h_s), constants(system), design[0], *deltas), system)
    return Evaluation(*[np.array([value]) for value in vars(scalars).values()])


def evaluate(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    delta_p: ArrayLike | None = None,
    delta_s: ArrayLike | None = None,
    *,
    p_pt_mw: ArrayLike | None = None,
    p_pr_mw: ArrayLike | None = None,
    p_sr_mw: ArrayLike | None = None,
) -> Evaluation:
    """Compute the SINRs, rates and powers of a design, by the paper's formulas.

    The formulas are (67)-(80), which reduce to (3), (6), (9) and (10) when there is no CSI error.
    No constraint is checked here; `dwpt.score` does that.

    Parameters
    ----------
    channels : Channels
        One draw, or a batch. If the channels have an `estimate`, each receiver cancels only the
        estimated part of its own energy signal.
    system : System
        The powers, noises, harvester and protocol.
    F : array_like, dict or design
        The relay matrix, (M, M) or (draws, M, M). It may also be a whole design, such as
        `result.design`, a dict or a tuple (F, w, rho). Then leave out `w` and `rho`.
    w : array_like, optional
        The SU's beamformer, (M,) or (draws, M), with ‖w‖² in mW.
    rho : array_like, optional
        The split ρ from 0 to 1, as a number or (draws,).
    delta_p, delta_s : array_like, optional
        CSI errors, (M,) or (draws, M). The true channels are h_p + `delta_p` and h_s + `delta_s`.
    p_pt_mw, p_pr_mw, p_sr_mw : array_like, optional
        The transmit powers of PT, PR and SR in mW, in place of the system's. Each is a number or
        (draws,), and may be NaN only in a draw that has no design. If the system has
        `destination_aided=False`, PR and SR stay silent whatever their powers are.

    Returns
    -------
    Evaluation
        `pu_sinr`, `su_sinr`, `pu_rate`, `su_rate`, `relay_power`, `spent_power` and
        `harvested_power`. Each is a scalar for a single draw, and (draws,) for a batch.

    Examples
    --------
    >>> import dwpt
    >>> one = dwpt.Channels(g=[0.2], h_p=[0.1], h_s=[0.1])
    >>> design = {"F": [[1]], "w": [2], "rho": 0.5}
    >>> print(dwpt.evaluate(one, dwpt.System(), design).harvested_power.round(2))
    15.25
    >>> print(dwpt.evaluate(one, dwpt.System(), design, p_pt_mw=2000).harvested_power.round(2))
    25.25
    """
    design = _design_for(channels, F, w, rho)
    c = _constants_with_powers(system, design.rho, (p_pt_mw, p_pr_mw, p_sr_mw))
    deltas = [
        None if delta_p is None else _vectors("delta_p", delta_p, channels),
        None if delta_s is None else _vectors("delta_s", delta_s, channels),
    ]
    known, errors = known_and_errors(channels)
    for link, error in enumerate(errors):
        further = deltas[link]
        deltas[link] = error if further is None else error + further
    return evaluation(_powers((known.g, known.h_p, known.h_s), c, design, *deltas), system)


def heard(
    channels: Channels,
    system: System,
    design: GivenDesign,
    h: ArrayLike,
    *,
    p_pt_mw: ArrayLike | None = None,
    p_pr_mw: ArrayLike | None = None,
    p_sr_mw: ArrayLike | None = None,
) -> Heard:
    """Compute the power of each part of ST's signal at any node, under either protocol.

    Nothing is cancelled. PR and SR would each subtract their own energy signal.

    Parameters
    ----------
    channels : Channels
        One draw, or a batch.
    system : System
        The powers, noises and protocol.
    design : design, dict or tuple
        A whole design, such as `result.design`, a dict or a tuple (F, w, rho).
    h : array_like
        The node's link to ST, (M,) or (draws, M). When ST sends x, the node receives hᴴx.
    p_pt_mw, p_pr_mw, p_sr_mw : array_like, optional
        The transmit powers of PT, PR and SR in mW, in place of the system's, as in `evaluate`.

    Returns
    -------
    Heard
        The powers `pu_signal`, `su_signal`, `pr_energy`, `sr_energy` and `relay_noise` in mW, and
        `time`, the factor before a rate's logarithm. Each is a scalar for a single draw, and
        (draws,) for a batch.

    Examples
    --------
    >>> import dwpt
    >>> one = dwpt.Channels(g=[0.2], h_p=[0.1], h_s=[0.1])
    >>> at_eve = dwpt.heard(one, dwpt.System(), ([[1]], [10], 0.5), h=[0.3])
    >>> print(at_eve.su_signal.round(2))
    9.0
    """
    paper = _design_for(channels, design)
    c = _constants_with_powers(system, paper.rho, (p_pt_mw, p_pr_mw, p_sr_mw))
    sent = Transmission(channels.g, channels.h_p, channels.h_s, c, paper)
    return sent.heard_by(paper.coordinates(_vectors("h", h, channels)))
