"""CSI errors: the same staircase, on multipliers from the SDR of P4 at finitely many errors.

docs/proofs.md derives it. Each draw arrives in the basis of Proposition 1, of size k. At a fixed
error, each term of a constraint is ‖rows · vec K‖² or ‖rows · w‖², so the terms are kept as rows.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple, cast

import clarabel
import numpy as np
from scipy import optimize, sparse

from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design
from dwpt.model.evaluator import received_power
from dwpt.model.harvester import harvest
from dwpt.model.system import System, constants
from dwpt.proofs.upper_bound.staircase import Certificate
from dwpt.schemes.worst_case.finder import prove

PU, SU, ENERGY = range(3)
MARGIN = 1e-6  # by which each step aims low, to outlast the checker's rounding
AMPLE = 2.0  # needed over harvested power: there is no use in proving more
MAX_ROUNDS = 30  # of adding errors at one ρ
MAX_SDPS = 120  # for one claim
MAX_STEPS = 2000


class Terms(NamedTuple):
    """The rows of one constraint's terms. The relay's noise n multiplies `noisy`."""

    signal: Array  # in vec K for the PU, and in w for the SU
    relayed: Array
    noisy: Array
    beam: Array


def _gram(rows: Array) -> Array:
    return rows.conj().T @ rows


def _triangle(rows: Array) -> Array:
    """At most as many rows as columns, with the same sum of squares."""
    return cast(Array, np.linalg.qr(rows, mode="r")) if len(rows) else rows


def _reach(signal: Array, *costs: Array) -> float:
    """The largest ‖signal · x‖² / Σ‖cost · x‖²."""
    ratio = np.linalg.solve(_triangle(np.vstack(costs)).T, signal.T)
    return float(np.linalg.eigvalsh(_gram(ratio))[-1])


@functools.cache
def _packing(size: int) -> tuple[Array, Array, Array]:
    """Clarabel's order of a real symmetric matrix's entries, and their scales."""
    rows, columns = np.tril_indices(2 * size)
    return rows, columns, np.where(rows == columns, 1, np.sqrt(2))


def _packed(forms: Array) -> Array:
    """Hermitian forms (count, size, size) as real symmetric ones, a row for each."""
    rows, columns, scales = _packing(forms.shape[1])
    return (
        np.block([[forms.real, -forms.imag], [forms.imag, forms.real]])[:, rows, columns] * scales
    )


def _top_vector(packed: Array, size: int) -> Array:
    """The x with x xᴴ nearest to the complex matrix that a packed real one stands for."""
    rows, columns, scales = _packing(size)
    X = np.zeros((2 * size, 2 * size))
    X[rows, columns] = X[columns, rows] = packed / scales
    values, vectors = np.linalg.eigh(
        X[:size, :size] + X[size:, size:] + 1j * (X[size:, :size] - X[:size, size:])
    )
    return np.sqrt(max(values[-1], 0.0)) * vectors[:, -1]


@dataclass(frozen=True)
class Blend:
    """Shares within each kind of constraint, (3, count), and the terms that they sum to."""

    shares: Array
    terms: list[Terms]


class Relaxation:
    """The claim that no design of one draw reaches the SU SINR t, and the errors found so far."""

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
        c, eye, known = self.c, np.eye(self.k), (self.channels.h_p, self.channels.h_s)
        g, true = self.channels.g, known + error
        arriving = np.sqrt([[c.p_pt], [c.p_pr], [c.p_sr]]) * np.vstack([g, true])
        if kind == ENERGY:
            terms = Terms(eye[:0], np.kron(eye, arriving), np.eye(self.k**2), eye)
        else:
            h = true[kind].conj()[None]
            heard = np.kron(h, arriving)
            heard[1 + kind] -= np.sqrt((c.p_pr, c.p_sr)[kind]) * np.kron(
                known[kind].conj(), known[kind]
            )
            noisy = np.kron(h, eye)
            terms = (
                Terms(heard[:1], heard[1:], noisy, h)
                if kind == PU
                else Terms(h, heard, noisy, eye[:0])
            )
        self.kinds.append(kind)
        self.errors.append(error)
        self.terms.append(terms)
        self.received.append(received_power(g[None], true[:1], true[1:], c)[0])

    def add_worst(self, design: Design, turned: bool, spending: float = 1.0) -> float:
        """Add a design's worst errors, `turned` about h̃ too.

        Returns its largest violation, if it may spend `spending` times what it harvests.
        """
        worst = prove(self.channels[:], self.system, design).worst
        known = np.array([self.channels.h_p, self.channels.h_s])
        unit = known / np.maximum(np.linalg.norm(known, axis=1, keepdims=True), 1e-300)
        reached = (worst.pu_sinr[0], worst.su_sinr[0])
        for kind, error in enumerate(
            (worst.pu_errors[0], worst.su_errors[0], worst.energy_errors[0])
        ):
            along = unit * np.sum(unit.conj() * error, axis=1, keepdims=True)
            for turn in range(4 if turned and kind != ENERGY else 1) if self.targets[kind] else ():
                self.add(kind, along + 1j**turn * (error - along))
        budget = self.harvested(design.rho[0])[ENERGY]
        short = [1 - reached[kind] / self.targets[kind] for kind in (PU, SU) if self.targets[kind]]
        return max(0.0, *short, 1 - spending - worst.energy_margin[0] / budget)

    def harvested(self, rho: float) -> Array:
        return np.maximum(harvest(self.c.harvester, (1 - rho) * np.array(self.received)), 1e-100)

    def noise(self, rho: float) -> float:
        return self.c.noise_antenna + self.c.noise_circuit / max(rho, 1e-30)

    def solve(self, rho: float) -> tuple[float, Blend, Design]:
        """The most needed over harvested power that multipliers show at ρ, and the SDR's design."""
        k, n, kinds, self.sdps = self.k, self.noise(rho), np.array(self.kinds), self.sdps + 1
        used = np.array(self.targets)[kinds] > 0
        # Each constraint in its own unit, as costs less signal in K and in w, against −1 or +1.
        units = np.where(kinds == ENERGY, self.harvested(rho), np.array([*self.noises, 1])[kinds])
        whiteners, columns = [], []
        for kind, costs in (
            (PU, [_gram(e.relayed) + n * _gram(e.noisy) for e in self.terms]),  # in vec K
            (SU, [_gram(e.beam) for e in self.terms]),  # in w
        ):
            forms = np.array(costs, complex) * (used / units)[:, None, None]
            values, vectors = np.linalg.eigh(forms.mean(axis=0))
            whiteners.append(W := vectors / np.sqrt(values.clip(1e-16 * values[-1])))
            for i in np.flatnonzero((kinds == kind) & used):
                forms[i] -= _gram(self.terms[i].signal) / (self.targets[kind] * units[i])
            columns.append(_packed(W.conj().T @ forms @ W))
        needs, count = (kinds != ENERGY) * used * 1.0, len(kinds)
        A = np.vstack([kinds == ENERGY, needs, -np.eye(count), -np.hstack(columns).T])
        b = np.r_[1.0, AMPLE, np.zeros(len(A) - 2)]
        cones = [
            clarabel.NonnegativeConeT(2 + count),
            *(clarabel.PSDTriangleConeT(2 * size) for size in (k**2, k)),
        ]
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.iterative_refinement_enable = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((count, count)), -needs, sparse.csc_matrix(A), b, cones, settings
        ).solve()

        x = np.nan_to_num(solution.x).clip(1e-12) * used
        of_K, of_w = np.split(np.nan_to_num(solution.z)[2 + count :], [len(_packing(k**2)[0])])
        K, w = whiteners[0] @ _top_vector(of_K, k**2), whiteners[1] @ _top_vector(of_w, k)
        design = Design(
            None, K.reshape(1, k, k) / np.sqrt(max(rho, 1e-30)), w[None], np.array([rho])
        )
        return float(needs @ x), self.blend(x / units), design

    def blend(self, weights: Array) -> Blend:
        shares = (np.array(self.kinds) == np.arange(3)[:, None]) * weights
        shares = np.where(shares > 1e-7 * shares.max(axis=1, keepdims=True), shares, 0)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        sums = []
        for kind, own in enumerate(shares):
            members = [(own[i], self.terms[i]) for i in {kind, *np.flatnonzero(own)}]
            stacks = (
                np.vstack([np.sqrt(share) * terms[part] for share, terms in members])
                for part in range(4)
            )
            sums.append(Terms(*map(_triangle, stacks)))
        return Blend(shares, sums)

    def exchange(self, rho: float) -> tuple[float, Blend]:
        """Add errors at ρ until the value is clear of 1, or the SDR's design breaks no more."""
        for round_ in range(MAX_ROUNDS):
            value, blend, design = self.solve(rho)
            if value > 0.99 * AMPLE or self.sdps >= MAX_SDPS:
                break
            violation = self.add_worst(design, round_ < 2, value)
            if value - 1 > 2 * violation or violation < 1e-5:
                break
        return value, blend

    def step(self, blend: Blend, rho: float) -> tuple[float, Array]:
        """Refit a blend's two scales at ρ: the power that any design needs, and the weights."""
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
            a = np.exp(
                most
                if excess(most) <= 0
                else optimize.brentq(excess, least, most, xtol=MARGIN / 10)
            )
        b = su_scale(a)
        return gamma * self.noises[PU] * a + t * self.noises[SU] * b, blend.shares * [[a], [b], [1]]


def staircase(channels: Channels, system: System, t: float, start: Design) -> Certificate | None:
    """A certificate that no design reaches t, or None. `start` is a likely good design."""
    problem, fixed = Relaxation(channels, system, t), system.fixed_rho
    problem.add_worst(start, turned=True)
    value, blend = problem.exchange(float(start.rho[0]))
    if not value > 1:
        return None
    blends, short = [blend], 0.3 * min(value - 1, 0.05)  # with less slack, steps are too short
    rho, bottom = ([1.0], 0.0) if fixed is None else ([fixed], fixed)
    weights: list[Array] = []

    def slack(shown: tuple[float, Array], at: float) -> float:
        needed, weight = shown
        return needed / (weight[ENERGY] @ problem.harvested(at)[: weight.shape[1]]) - 1

    while len(weights) < MAX_STEPS:
        here = rho[-1]
        shown = problem.step(blends[-1], here)
        if slack(shown, here) < short:
            blends.sort(key=lambda each: slack(problem.step(each, here), here))
            shown = problem.step(blends[-1], here)
        if slack(shown, here) < short and problem.sdps < MAX_SDPS:
            blends.append(problem.exchange(here)[1])
            shown = problem.step(blends[-1], here)
            short = min(short, 0.3 * slack(shown, here))
        if not slack(shown, here) > MARGIN:
            return None
        weights.append(shown[1])
        if slack(shown, bottom) > 1e-9:
            padded = np.array(
                [np.pad(w, ((0, 0), (0, len(problem.errors) - w.shape[1]))) for w in weights]
            )
            used = padded.any(axis=(0, 1))
            return Certificate(
                np.array(problem.errors)[used], np.array([*rho, bottom]), padded[:, :, used]
            )
        rho.append(
            optimize.brentq(
                lambda at, s=shown: 1 / (1 + slack(s, at)) - 1 + 1e-9, bottom, here, xtol=1e-14
            )
        )
    return None
