"""Find the Lagrange multipliers for an upper bound under CSI errors, by a semidefinite program.

Given Hermitian forms A_i in vec K and B_i in w, one pair for each constraint, it solves

    maximise needs · x   over x ≥ 0,   with Σ x_i A_i ⪰ 0, Σ x_i B_i ⪰ 0 and harvests · x ≤ 1.

Its dual is the semidefinite relaxation of the design problem, so it also suggests a K and a w.
Clarabel is called directly, since the number of constraints changes with each call.
"""

import functools

import clarabel
import numpy as np
from scipy import sparse

from dwpt.model.channels import Array


@functools.cache
def _packing(size: int) -> tuple[Array, Array, Array]:
    """The rows, columns and scales with which Clarabel lists a symmetric matrix of 2 × `size`."""
    rows, columns = np.tril_indices(2 * size)
    return rows, columns, np.where(rows == columns, 1, np.sqrt(2))


def _packed(forms: Array) -> Array:
    """Hermitian forms (count, size, size) as real symmetric ones, a row for each."""
    rows, columns, scales = _packing(forms.shape[1])
    real = np.block([[forms.real, -forms.imag], [forms.imag, forms.real]])
    return real[:, rows, columns] * scales


def _top_vector(packed: Array, size: int) -> Array:
    """The x with x xᴴ nearest to the complex matrix that a packed real one stands for."""
    rows, columns, scales = _packing(size)
    X = np.zeros((2 * size, 2 * size))
    X[rows, columns] = X[columns, rows] = packed / scales
    values, vectors = np.linalg.eigh(
        X[:size, :size] + X[size:, size:] + 1j * (X[size:, :size] - X[:size, size:])
    )
    return np.sqrt(max(values[-1], 0.0)) * vectors[:, -1]


def best_multipliers(
    in_K: Array, in_w: Array, needs: Array, harvests: Array, most: float
) -> tuple[Array, Array, Array]:
    """The multipliers x (count,), and the relaxation's vec K and w. needs · x stops at `most`.

    `in_K` and `in_w` are the forms, each (count, size, size). If Clarabel fails, the bound is
    weaker but never wrong, because the checker verifies every certificate.
    """
    count, size_K, size_w = len(needs), in_K.shape[1], in_w.shape[1]
    packed_K, packed_w = _packed(in_K), _packed(in_w)
    # Clarabel asks that b − A x lie in the cones.
    A = np.vstack([harvests, needs, -np.eye(count), -packed_K.T, -packed_w.T])
    b = np.r_[1.0, most, np.zeros(len(A) - 2)]
    cones = [
        clarabel.NonnegativeConeT(2 + count),
        clarabel.PSDTriangleConeT(2 * size_K),
        clarabel.PSDTriangleConeT(2 * size_w),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.iterative_refinement_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((count, count)), -needs, sparse.csc_matrix(A), b, cones, settings
    ).solve()

    dual_K, dual_w = np.split(np.nan_to_num(solution.z)[2 + count :], [packed_K.shape[1]])
    return np.nan_to_num(solution.x), _top_vector(dual_K, size_K), _top_vector(dual_w, size_w)
