"""The paper's designs (F, w, ρ) in factored form, as in its Proposition 1.

A design that lies in the span of the three channels needs a 3 × 3 matrix in place of F, whatever
the number of antennas M.
"""

from dataclasses import dataclass

import numpy as np

from dwpt.model.channels import Array, Channels, batched


@dataclass(frozen=True)
class Factored:
    """F = U A Uᴴ and w = U b, where U has orthonormal columns. A draw with no design is NaN.

    Shapes: U (draws, M, k), or None for the identity; A (draws, k, k); b (draws, k); rho (draws,).
    Indexing with an integer gives one draw, whose arrays have no axis of draws.
    """

    U: Array | None
    A: Array
    b: Array
    rho: Array

    def __getitem__(self, draws: Array | slice | int) -> "Factored":
        U = None if self.U is None else self.U[draws]
        return Factored(U, self.A[draws], self.b[draws], self.rho[draws])

    def coordinates(self, vectors: Array) -> Array:
        """Uᴴ v for each draw: (draws, M) to (draws, k)."""
        if self.U is None:
            return vectors
        return np.einsum("...mk,...m->...k", self.U, vectors.conj()).conj()  # no copy of U

    def expand(self, coordinates: Array) -> Array:
        """U v for each draw: (draws, k) to (draws, M)."""
        return coordinates if self.U is None else np.einsum("dmk,dk->dm", self.U, coordinates)

    def full_matrix(self) -> Array:
        """F, with shape (draws, M, M)."""
        return self.A if self.U is None else self.U @ self.A @ self.U.conj().swapaxes(1, 2)


def span(channels: Channels) -> tuple[Array, Array]:
    """Proposition 1's QR decomposition, [h_s, h_p, g] = U R.

    Returns U, (draws, M, min(M, 3)), and the coordinates of h_s, h_p and g as the rows of an array
    (draws, 3, 3), padded with zeros if M < 3.
    """
    g, h_p, h_s = batched(channels)
    U, R = np.linalg.qr(np.stack([h_s, h_p, g], axis=-1))
    coordinates = np.zeros((len(g), 3, 3), complex)
    coordinates[:, :, : R.shape[1]] = R.swapaxes(1, 2)
    return U, coordinates


def narrowed(channels: Channels, design: Factored) -> Factored:
    """The same designs, in the smallest basis that spans the channels, w, and F and Fᴴ."""
    if design.U is not None:
        outside = ((design.expand(design.coordinates(h)) - h, h) for h in batched(channels))
        if not any((abs(rest).max(1) > 1e-13 * abs(h).max(1)).any() for rest, h in outside):
            return design
        design = Factored(None, design.full_matrix(), design.expand(design.b), design.rho)
    if channels.antennas <= 3:
        return design
    F, w = (np.nan_to_num(part, posinf=0, neginf=0) for part in (design.A, design.b))
    vectors = [*batched(channels), w]
    parts = [F, F.conj().swapaxes(1, 2), *(each[:, :, None] for each in vectors)]
    sizes = (np.abs(part).max(axis=(1, 2), keepdims=True) for part in parts)
    spanning = np.concatenate(
        [p / np.where(s > 0, s, 1) for p, s in zip(parts, sizes, strict=True)], axis=2
    )
    U, strengths, _ = np.linalg.svd(spanning, full_matrices=False)
    U = U[:, :, : max(1, (strengths > 1e-14 * strengths[:, :1]).sum(axis=1).max())]
    A = U.conj().swapaxes(1, 2) @ design.A @ U
    return Factored(U, A, np.einsum("dmk,dm->dk", U.conj(), design.b), design.rho)
