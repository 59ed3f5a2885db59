"""Relax the robust problem P4 to a finite set of CSI errors, and show that it is infeasible.

docs/proofs.md derives it. A draw arrives in the basis of Proposition 1, of size k, and K = √ρ F. At
a fixed error, each term of a constraint is ‖rows · vec K‖² or ‖rows · w‖², so the terms are kept as
rows. A constraint is of one of three kinds: the PU's SINR, the SU's SINR, or the energy.
"""

from typing import NamedTuple, cast

import numpy as np
from scipy import optimize

from dwpt.model.channels import Array, Channels
from dwpt.model.factored import Factored
from dwpt.model.harvester import harvest
from dwpt.model.system import System, constants
from dwpt.model.transmission import received_power
from dwpt.proofs.upper_bound.multipliers import best_multipliers
from dwpt.schemes.worst_case.finder import prove

PU, SU, ENERGY = range(3)
MARGIN = 1e-6  # by which each step aims low, to allow for the checker's rounding
AMPLE = 2.0  # needed over harvested power: there is no use in proving more
MAX_ROUNDS = 30  # of adding errors at one ρ
MAX_SDPS = 120  # for one claim


class Terms(NamedTuple):
    """The rows of one constraint's terms. The relay's noise n multiplies `noisy`."""

    signal: Array  # in vec K for the PU, and in w for the SU
    relayed: Array  # in vec K: interference, or for the energy, power spent
    noisy: Array  # in vec K
    beam: Array  # in w


class Blend(NamedTuple):
    """A weighted mean of the constraints of each kind."""

    shares: Array  # (3, count): each kind's sum to 1, or to 0 if it has no target
    terms: list[Terms]  # of each kind's mean


class Step(NamedTuple):
    """What a blend shows at one ρ."""

    needed: float  # mW that any design spends, as a mean over the energy's errors
    weights: Array  # (3, count): the multiplier of each kind of constraint at each error


def _gram(rows: Array) -> Array:
    """The Hermitian form of ‖rows · x‖²."""
    return rows.conj().T @ rows


def _triangle(rows: Array) -> Array:
    """At most as many rows as columns, with the same sum of squares."""
    return cast(Array, np.linalg.qr(rows, mode="r")) if len(rows) else rows


def _reach(signal: Array, *costs: Array) -> float:
    """The largest ‖signal · x‖² / Σ‖cost · x‖²."""
    ratio = np.linalg.solve(_triangle(np.vstack(costs)).T, signal.T)
    return float(np.linalg.eigvalsh(_gram(ratio))[-1])


class Relaxation:
    """The claim that no design of one draw reaches the SU SINR t, and the constraints found so far.

    Constraint i is of `kinds[i]`, at the pair `errors[i]` = (Δh_p, Δh_s), at which ST receives
    `received[i]` mW. The first three have no error, so a kind is also the number of a constraint.
    """

    def __init__(self, channels: Channels, system: System, t: float) -> None:
        self.channels, self.system, self.c = channels, system, constants(system)
        self.k, self.targets = channels.antennas, (system.min_pu_sinr, t, 1.0)
        self.noises = (self.c.noise_pr, self.c.noise_sr)
        self.kinds: list[int] = []
        self.errors: list[Array] = []
        self.terms: list[Terms] = []
        self.received: list[float] = []
        self.sdps = 0
        for kind in (PU, SU, ENERGY):
            self.add(kind, np.zeros((2, self.k), complex))
        for kind, h, radius in ((PU, channels.h_p, system.eps_p), (SU, channels.h_s, system.eps_s)):
            if np.linalg.norm(h) <= radius:  # the true channel can be 0
                self.add(kind, -np.outer(np.eye(2)[kind], h))

    def add(self, kind: int, error: Array) -> None:
        """Add the constraint of one kind at the errors (Δh_p, Δh_s), with shape (2, k)."""
        c, eye, known = self.c, np.eye(self.k), (self.channels.h_p, self.channels.h_s)
        g, true, no_rows = self.channels.g, known + error, eye[:0]
        arriving = np.sqrt([[c.p_pt], [c.p_pr], [c.p_sr]]) * np.vstack([g, true])
        if kind == ENERGY:
            terms = Terms(
                no_rows, relayed=np.kron(eye, arriving), noisy=np.eye(self.k**2), beam=eye
            )
        else:
            h = true[kind].conj()[None]
            heard = np.kron(h, arriving)  # of PT, PR and SR
            # The receiver cancels its own energy signal, as far as it knows its channel.
            own_amplitude = np.sqrt(c.p_pr if kind == PU else c.p_sr)
            heard[1 + kind] -= own_amplitude * np.kron(known[kind].conj(), known[kind])
            if kind == PU:
                terms = Terms(signal=heard[:1], relayed=heard[1:], noisy=np.kron(h, eye), beam=h)
            else:
                terms = Terms(signal=h, relayed=heard, noisy=np.kron(h, eye), beam=no_rows)
        self.kinds.append(kind)
        self.errors.append(error)
        self.terms.append(terms)
        self.received.append(received_power(g[None], true[:1], true[1:], c)[0])

    def add_worst(self, design: Factored, turned: bool, spending: float = 1.0) -> float:
        """Add the constraints at a design's worst errors, and return its largest violation.

        If `turned`, each receiver's error is also added at three quarter turns about the estimate.
        The design may spend `spending` times what it harvests.
        """
        worst = prove(self.channels[:], self.system, design).worst
        known = np.array([self.channels.h_p, self.channels.h_s])
        unit = known / np.maximum(np.linalg.norm(known, axis=1, keepdims=True), 1e-300)
        errors = {PU: worst.pu_errors[0], SU: worst.su_errors[0], ENERGY: worst.energy_errors[0]}
        for kind, error in errors.items():
            if self.targets[kind] == 0:
                continue
            along = unit * np.sum(unit.conj() * error, axis=1, keepdims=True)
            for turn in range(4 if turned and kind != ENERGY else 1):
                self.add(kind, along + 1j**turn * (error - along))
        reached = (worst.pu_sinr[0], worst.su_sinr[0])
        budget = self.harvested(design.rho[0])[ENERGY]
        short = [1 - reached[kind] / self.targets[kind] for kind in (PU, SU) if self.targets[kind]]
        return max(0.0, *short, 1 - spending - worst.energy_margin[0] / budget)

    def harvested(self, rho: float) -> Array:
        """The power in mW that ST harvests at each constraint's error. It is never quite 0."""
        return np.maximum(harvest(self.c.harvester, (1 - rho) * np.array(self.received)), 1e-100)

    def noise(self, rho: float) -> float:
        """The relay's noise n = σ_r² + σ_c²/ρ, in mW."""
        return self.c.noise_antenna + self.c.noise_circuit / max(rho, 1e-30)

    def solve(self, rho: float) -> tuple[float, Blend, Factored]:
        """The most needed over harvested power that an SDP shows at ρ, its blend, and its design.

        Above 1, no design exists at this ρ.
        """
        self.sdps += 1
        k, n, kinds = self.k, self.noise(rho), np.array(self.kinds)
        has_target = np.array(self.targets)[kinds] > 0
        # Each constraint is divided by its constant: a receiver's noise, or the harvested power.
        units = np.where(kinds == ENERGY, self.harvested(rho), np.array([*self.noises, 1])[kinds])

        def whitened(costs: list[Array], signal_kind: int) -> tuple[Array, Array]:
            """Each constraint's costs minus its signal, in a basis W that whitens the mean cost."""
            forms = np.array(costs, complex) * (has_target / units)[:, None, None]
            values, vectors = np.linalg.eigh(forms.mean(axis=0))
            W = vectors / np.sqrt(values.clip(1e-16 * values[-1]))
            for i in np.flatnonzero((kinds == signal_kind) & has_target):
                forms[i] -= _gram(self.terms[i].signal) / (self.targets[signal_kind] * units[i])
            return W.conj().T @ forms @ W, W

        in_K, W_K = whitened([_gram(e.relayed) + n * _gram(e.noisy) for e in self.terms], PU)
        in_w, W_w = whitened([_gram(e.beam) for e in self.terms], SU)
        needs = ((kinds != ENERGY) & has_target).astype(float)
        x, K, w = best_multipliers(in_K, in_w, needs, harvests=kinds == ENERGY, most=AMPLE)

        x = x.clip(1e-12) * has_target
        F = (W_K @ K).reshape(1, k, k) / np.sqrt(max(rho, 1e-30))
        design = Factored(None, F, (W_w @ w)[None], np.array([rho]))
        return float(needs @ x), self.blend(x / units), design

    def blend(self, weights: Array) -> Blend:
        """Each kind's mean constraint under these weights (count,), without negligible ones."""
        shares = (np.array(self.kinds) == np.arange(3)[:, None]) * weights
        shares = np.where(shares > 1e-7 * shares.max(axis=1, keepdims=True), shares, 0)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        sums = []
        for kind, own in enumerate(shares):
            # Constraint number `kind` is always among them, so that no kind is left without rows.
            members = [(own[i], self.terms[i]) for i in {kind, *np.flatnonzero(own)}]
            stacks = (
                np.vstack([np.sqrt(share) * terms[part] for share, terms in members])
                for part in range(4)
            )
            sums.append(Terms(*map(_triangle, stacks)))
        return Blend(shares, sums)

    def exchange(self, rho: float) -> tuple[float, Blend]:
        """The value and the blend of `solve` at ρ, after adding its designs' worst errors.

        It stops once the value is clear of 1, or the design breaks no constraint.
        """
        for round_ in range(MAX_ROUNDS):
            value, blend, design = self.solve(rho)
            if value > 0.99 * AMPLE or self.sdps >= MAX_SDPS:
                break
            violation = self.add_worst(design, turned=round_ < 2, spending=value)
            if value - 1 > 2 * violation or violation < 1e-5:
                break
        return value, blend

    def step(self, blend: Blend, rho: float) -> Step:
        """What a blend shows at ρ, with the largest scales a for the PU and b for the SU."""
        (pu, su, energy), root_n = blend.terms, np.sqrt(self.noise(rho))
        (gamma, t, _), enough = self.targets, AMPLE * self.harvested(0.0).max()
        spent, at_pr, at_sr = (np.vstack([e.relayed, root_n * e.noisy]) for e in (energy, pu, su))

        def su_scale(a: float) -> float:  # the largest that leaves the form in w nonnegative
            if not t:
                return 0.0
            reach = _reach(su.signal, energy.beam, np.sqrt(a * gamma) * pu.beam)
            return min((1 - MARGIN) / max(reach, 1e-300), enough / (t * self.noises[SU]))

        def excess(log_a: float) -> float:  # the form in K is nonnegative while this is below 0
            a = np.exp(log_a)
            reach = _reach(
                pu.signal, spent, np.sqrt(a * gamma) * at_pr, np.sqrt(su_scale(a) * t) * at_sr
            )
            return a * reach / (1 - MARGIN) - 1

        a = 0.0
        if gamma:
            most = np.log(enough / (gamma * self.noises[PU]))
            least = min(most, -np.log(max(_reach(pu.signal, spent), 1e-300)) - 2 * MARGIN)
            if excess(most) <= 0:
                a = np.exp(most)
            else:
                a = np.exp(optimize.brentq(excess, least, most, xtol=MARGIN / 10))
        b = su_scale(a)
        needed = gamma * self.noises[PU] * a + t * self.noises[SU] * b
        return Step(needed, blend.shares * [[a], [b], [1]])
