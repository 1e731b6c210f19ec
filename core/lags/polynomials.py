"""Lag polynomials 1 - c1 z - ... - cp z^p, and the partial autocorrelations that searches move in.

A `polynomial` holds all its coefficients, (1, -c1, ..., -cp). Its roots lie outside the unit circle
exactly when all its partial autocorrelations lie inside (-1, 1).
"""

import numpy as np

from ..compiling.jit import Matrix, Vector, kernel, subroutine

#: The largest partial autocorrelation that a search may reach.
PARTIAL_BOUND = 0.9999


#: The rows of the scratch matrix in which kernels keep polynomials and their gradients.
LAGS, LEADS, PRODUCT, D_LAGS, D_LEADS, D_PRODUCT, SHORTER, SPARE = range(8)


def polynomial_scratch(order: int) -> Matrix:
    return np.zeros((8, order + 2))


@kernel
def expand(partials: Vector, polynomial: Vector) -> None:
    """Write the polynomial with these partial autocorrelations (the Durbin-Levinson recursion)."""
    polynomial[0] = 1.0
    for order in range(1, len(partials) + 1):
        reflect(polynomial, order, partials[order - 1])
        polynomial[order] = -partials[order - 1]


@subroutine
def reflect(values: Vector, order: int, partial: float) -> None:
    """One Durbin-Levinson step in place: values[j] -= partial * values[order - j], for 0 < j < order."""
    for j in range(1, order // 2 + 1):
        low, high = values[j], values[order - j]
        values[j], values[order - j] = low - partial * high, high - partial * low


@subroutine
def pull_back_expand(partials: Vector, d_polynomial: Vector, d_partials: Vector, shorter: Vector) -> None:
    """Add to `d_partials` the gradient that `d_polynomial` implies. The other arrays are overwritten."""
    for order in range(len(partials), 0, -1):
        expand(partials[: order - 1], shorter)
        total = d_polynomial[order]
        for j in range(1, order):
            total += d_polynomial[j] * shorter[order - j]
        d_partials[order - 1] -= total
        reflect(d_polynomial, order, partials[order - 1])


@kernel
def two_sided(partials: Vector, r: int, scratch: Matrix) -> None:
    """Put Phi(B) = B^s phi(B) psi(1/B) in scratch[PRODUCT]. The first r partials are phi's."""
    s = len(partials) - r
    expand(partials[:r], scratch[LAGS])
    expand(partials[r:], scratch[LEADS])
    for j in range(r + s + 1):
        scratch[PRODUCT, j] = scratch[D_LAGS, j] = scratch[D_LEADS, j] = 0.0
    for i in range(r + 1):
        for j in range(s + 1):
            scratch[PRODUCT, i + s - j] += scratch[LAGS, i] * scratch[LEADS, j]


@kernel
def pull_back_two_sided(partials: Vector, r: int, scratch: Matrix, d_partials: Vector) -> None:
    """After `two_sided`, add to `d_partials` the gradient that scratch[D_PRODUCT] implies."""
    s = len(partials) - r
    for i in range(r + 1):
        for j in range(s + 1):
            scratch[D_LAGS, i] += scratch[D_PRODUCT, i + s - j] * scratch[LEADS, j]
            scratch[D_LEADS, j] += scratch[D_PRODUCT, i + s - j] * scratch[LAGS, i]
    pull_back_expand(partials[:r], scratch[D_LAGS], d_partials[:r], scratch[SHORTER])
    pull_back_expand(partials[r:], scratch[D_LEADS], d_partials[r:], scratch[SHORTER])


def polynomial_of(coefficients: Vector) -> Vector:
    return np.concatenate(([1.0], -coefficients))


def to_coefficients(partials: Vector) -> Vector:
    """Return c1, ..., cp."""
    if len(partials) <= 1:
        return np.array(partials, dtype=np.float64)
    polynomial = np.empty(len(partials) + 1)
    expand(np.array(partials, dtype=np.float64), polynomial)
    return 0.0 - polynomial[1:]


def to_partials(coefficients: Vector) -> Vector:
    """Invert `to_coefficients`. Raises ValueError if a root lies on or inside the unit circle."""
    remaining = [float(c) for c in coefficients]
    partials: list[float] = []
    while remaining:
        last = remaining.pop()
        if not abs(last) < 1:
            raise ValueError(
                f"the polynomial with coefficients {np.asarray(coefficients).tolist()} has a root on or "
                "inside the unit circle; all its roots must lie outside"
            )
        partials.insert(0, last)
        remaining = [
            (c + last * m) / (1 - last * last) for c, m in zip(remaining, remaining[::-1], strict=True)
        ]
    return np.array(partials)


def largest_inverse_root(polynomial: Vector) -> float:
    """Return the rate at which the weights of 1 / polynomial(z) die out."""
    if len(polynomial) <= 2:
        return abs(float(polynomial[1:].sum()))
    return float(np.abs(np.roots(polynomial)).max(initial=0.0))
