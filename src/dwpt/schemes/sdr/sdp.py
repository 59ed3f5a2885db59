"""Helpers for the SDPs of both `-sdr` schemes: real embeddings, whitening, and calling Clarabel.

A complex X ⪰ 0 of size n is a free real symmetric variable of size 2n, standing for x xᵀ with
x = (Re a, Im a). Clarabel solves these far more reliably than cvxpy's Hermitian variables.
"""

import warnings

import cvxpy as cp
import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.proposal import SolverError
from dwpt.model.system import Constants


def embed(matrix: Array) -> Array:
    """[[Re, −Im], [Im, Re]], so that aᴴ M a = xᵀ embed(M) x for a Hermitian M."""
    return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])


def unembed(X: Array) -> Array:
    """The complex matrix that a real variable stands for."""
    n = len(X) // 2
    return X[:n, :n] + X[n:, n:] + 1j * (X[n:, :n] - X[:n, n:])


def outer(v: Array) -> Array:
    """v vᴴ."""
    return np.outer(v, v.conj())


def principal(matrix: Array) -> Array:
    """The a with a aᴴ nearest to a PSD matrix: its top eigenvector, scaled by the root."""
    values, vectors = np.linalg.eigh(matrix)
    return np.sqrt(max(values[-1], 0.0)) * vectors[:, -1]


def whitener(channels: Channels, c: Constants, rho: float) -> Array:
    """T = R^(−1/2), for the covariance R of (4). With F = A T, the relay's power (6) is ‖A‖²."""
    arriving = np.stack([channels.g, channels.h_p, channels.h_s], axis=1)
    U, gains, _ = np.linalg.svd(arriving * np.sqrt([c.p_pt, c.p_pr, c.p_sr]))
    return (U / np.sqrt(rho * (gains**2 + c.noise_antenna) + c.noise_circuit)) @ U.conj().T


def run(problem: cp.Problem) -> None:
    """Solve with Clarabel, or raise `SolverError`. No state passes from one solve to the next."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # every design is evaluated afterwards
            problem.solve(solver=cp.CLARABEL, warm_start=False, max_threads=1)
    except cp.SolverError as error:
        raise SolverError(str(error)) from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"Clarabel ended with the status {problem.status!r}")
