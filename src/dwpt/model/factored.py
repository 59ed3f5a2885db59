"""A batch of designs (F, w, ρ), in the factored form of Proposition 1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched, complex_array

ROUNDING = 1e-6  # by which ρ may be complex or out of range, as single precision leaves it


@dataclass(frozen=True)
class Factored:
    """F = U A Uᴴ and w = U b, where U has orthonormal columns. A draw with no design is NaN.

    Shapes: U (draws, M, k), or None for the identity; A (draws, k, k); b (draws, k); rho (draws,).
    """

    U: Array | None
    A: Array
    b: Array
    rho: Array

    def __getitem__(self, draws: Array | slice) -> "Factored":
        U = None if self.U is None else self.U[draws]
        return Factored(U, self.A[draws], self.b[draws], self.rho[draws])

    def coordinates(self, vectors: Array) -> Array:
        """Uᴴ v for each draw: (draws, M) to (draws, k)."""
        if self.U is None:
            return vectors
        return np.einsum("dmk,dm->dk", self.U, vectors.conj()).conj()  # no copy of U

    def expand(self, coordinates: Array) -> Array:
        """U v for each draw: (draws, k) to (draws, M)."""
        return coordinates if self.U is None else np.einsum("dmk,dk->dm", self.U, coordinates)

    def full_matrix(self) -> Array:
        """F, with shape (draws, M, M)."""
        return self.A if self.U is None else self.U @ self.A @ self.U.conj().swapaxes(1, 2)


def joined(designs: Sequence[Factored]) -> Factored:
    """The draws of several designs of one form, in order."""
    parts = zip(*(vars(design).values() for design in designs), strict=True)
    U, A, b, rho = (
        part[0] if part[0] is None or len(part) == 1 else np.concatenate(part) for part in parts
    )
    return Factored(U, A, b, rho)


def as_factored(
    channels: Channels,
    F: "ArrayLike | Factored",
    w: ArrayLike | None,
    rho: ArrayLike | None,
    any_real_rho: bool = False,
    finite: bool = True,
) -> Factored:
    """Check a design against its channels. One without a draws axis serves every draw."""
    draws, M = batched(channels)[0].shape
    if isinstance(F, Factored):
        size = (len(F.rho), F.b.shape[1] if F.U is None else F.U.shape[1])
        if size != (draws, M):
            raise InputError(f"the design is for (draws, M) = {size}, the channels {(draws, M)}")
        return F
    if hasattr(F, "design"):
        raise InputError("F is a whole result; give its `design`, or its F, w and rho")
    parts = []
    for name, values, shape in (("F", F, (M, M)), ("w", w, (M,)), ("rho", rho, ())):
        if values is None:
            raise InputError(f"{name} is missing: a design is F, w and rho")
        array = complex_array(name, values)
        if name != "F" and array.shape not in (shape, (draws, *shape)):  # MATLAB's columns and rows
            fits = [
                s
                for s in (shape, (draws, *shape))
                if array.squeeze().shape == np.empty(s).squeeze().shape
            ]
            array = array.reshape(fits[0]) if fits else array
        if array.shape not in (shape, (draws, *shape)):
            raise InputError(
                f"{name} must have shape {shape} or {(draws, *shape)}, not {array.shape}"
            )
        parts.append(np.broadcast_to(array, (draws, *shape)))
    # A draw has no design where all of F is NaN, as after an outage; in a batch, also where rho is.
    present = ~(np.isnan(parts[2]) & (channels.g.ndim == 2) | np.isnan(parts[0]).all(axis=(1, 2)))
    parts[2] = np.where(present, parts[2], np.nan)
    for name, array in zip(("F", "w", "rho"), parts, strict=True):
        if finite and not np.isfinite(array[present]).all():
            raise InputError(f"{name} must be finite, but holds NaN or infinity")
    split = parts[2][present]
    lowest, highest = (-np.inf, np.inf) if any_real_rho else (0, 1)
    split = split[np.isfinite(split)]
    bad = split[abs(split - split.real.clip(lowest, highest)) > ROUNDING]
    if len(bad):
        raise InputError(f"rho must be a real number from 0 to 1, not {np.real_if_close(bad[0])}")
    return Factored(None, parts[0], parts[1], parts[2].real.clip(lowest, highest))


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
    """The same designs in as small a basis as holds the channels, w, and F's rows and columns."""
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
