"""Arithmetic on complex vectors of length 3, for the compiled solvers.

A vector is a tuple, because compiled code can keep a tuple in registers.
"""

import math

from dwpt.cache.jit import abs2, kernel
from dwpt.model.channels import Array

Vector = tuple[complex, complex, complex]
Matrix = tuple[Vector, Vector, Vector]  # by rows
ZERO = (0j, 0j, 0j)


@kernel
def unpack(coordinates: Array) -> tuple[Vector, Vector, Vector]:
    """(g, h_p, h_s) from one draw of `design.span`."""
    s, p, g = coordinates[0], coordinates[1], coordinates[2]
    return (g[0], g[1], g[2]), (p[0], p[1], p[2]), (s[0], s[1], s[2])


@kernel
def norm2(v: Vector) -> float:
    return abs2(v[0]) + abs2(v[1]) + abs2(v[2])


@kernel
def conj(v: Vector) -> Vector:
    return v[0].conjugate(), v[1].conjugate(), v[2].conjugate()


@kernel
def inner(u: Vector, v: Vector) -> complex:
    """uᴴ v."""
    return u[0].conjugate() * v[0] + u[1].conjugate() * v[1] + u[2].conjugate() * v[2]


@kernel
def scaled(a: complex, v: Vector) -> Vector:
    return a * v[0], a * v[1], a * v[2]


@kernel
def add(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@kernel
def subtract(u: Vector, v: Vector) -> Vector:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@kernel
def combine(a: complex, u: Vector, b: complex, v: Vector) -> Vector:
    """a u + b v."""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def times(K: Matrix, v: Vector) -> Vector:
    """K v."""
    return inner(conj(K[0]), v), inner(conj(K[1]), v), inner(conj(K[2]), v)


@kernel
def adjoint_times(K: Matrix, v: Vector) -> Vector:
    """Kᴴ v."""
    return add(combine(v[0], conj(K[0]), v[1], conj(K[1])), scaled(v[2], conj(K[2])))


@kernel
def unit(v: Vector) -> Vector:
    """v / ‖v‖, or zero for zero."""
    size = math.sqrt(norm2(v))
    return scaled(1 / size if size > 0 else 0.0, v)


@kernel
def cross(u: Vector, v: Vector) -> Vector:
    """u × v. Its squared norm is the Gram determinant ‖u‖²‖v‖² − |uᴴv|², with no cancellation."""
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def mmse(v: Vector, noise: float, p: float, x: Vector, q: float, y: Vector) -> Vector:
    """(noise·I + p x xᴴ + q y yᴴ)⁻¹ v, through the adjugate, which stays exact at any SNR."""
    normal = conj(cross(x, y))
    determinant = noise * (noise * (noise + p * norm2(x) + q * norm2(y)) + p * q * norm2(normal))
    off_x = scaled(noise * p, cross(conj(x), cross(v, x)))
    off_y = scaled(noise * q, cross(conj(y), cross(v, y)))
    off_both = scaled(p * q * inner(normal, v), normal)
    adjugate = add(add(scaled(noise**2, v), off_both), add(off_x, off_y))
    return scaled(1 / determinant, adjugate)


@kernel
def steer(v: Vector, weight: float, away_from: Vector) -> Vector:
    """(I + weight · h hᴴ)⁻¹ v for h = `away_from`: the form of (62) and (63)."""
    return mmse(v, 1.0, weight, away_from, 0.0, away_from)


@kernel
def orthonormalise(links: Array, coordinates: Array) -> None:
    """Proposition 1's QR decomposition, by Gram-Schmidt done twice, which is several times faster.

    The rows of `links` (3, M) become a basis, and those of `coordinates` (3, 3) the old rows in it.
    A row that adds no direction becomes zero.
    """
    for row in range(3):
        coordinates[row, 0] = coordinates[row, 1] = coordinates[row, 2] = 0
        before = size = 0.0
        for _ in range(2):
            for earlier in range(row):
                along = 0j
                for m in range(links.shape[1]):
                    along += links[earlier, m].conjugate() * links[row, m]
                for m in range(links.shape[1]):
                    links[row, m] -= along * links[earlier, m]
                coordinates[row, earlier] += along
            before, size = size, 0.0
            for m in range(links.shape[1]):
                size += abs2(links[row, m])
        is_new = row < links.shape[1] and not size <= before / 4  # else it is rounding
        coordinates[row, row] = math.sqrt(size) if is_new else 0.0
        scale = 1 / math.sqrt(size) if is_new else 0.0
        for m in range(links.shape[1]):
            links[row, m] *= scale
