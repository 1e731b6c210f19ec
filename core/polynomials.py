"""Lag polynomials 1 - c1 z - ... - cp z^p, and the partial autocorrelations that searches move in.

A `polynomial` holds all its coefficients, (1, -c1, ..., -cp). Its roots lie outside the unit circle
exactly when all its partial autocorrelations lie inside (-1, 1).
"""

import numpy as np

from .jit import Vector, kernel

#: The largest partial autocorrelation that a search may reach.
PARTIAL_BOUND = 0.9999


@kernel
def expand(partials: Vector) -> Vector:
    """Return the polynomial with these partial autocorrelations (the Durbin-Levinson recursion)."""
    polynomial = np.empty(len(partials) + 1)
    polynomial[0] = 1.0
    for order in range(1, len(polynomial)):
        reflect(polynomial, order, partials[order - 1])
        polynomial[order] = -partials[order - 1]
    return polynomial


@kernel
def reflect(values: Vector, order: int, partial: float) -> None:
    """One Durbin-Levinson step in place: values[j] -= partial * values[order - j], for 0 < j < order."""
    for j in range(1, order // 2 + 1):
        low, high = values[j], values[order - j]
        values[j], values[order - j] = low - partial * high, high - partial * low


@kernel
def pull_back_expand(partials: Vector, d_polynomial: Vector, d_partials: Vector) -> None:
    """Add to `d_partials` the gradient that `d_polynomial` implies; `d_polynomial` is overwritten."""
    for order in range(len(partials), 0, -1):
        d_partials[order - 1] -= d_polynomial[order]
        if order > 1:
            shorter = expand(partials[: order - 1])
            for j in range(1, order):
                d_partials[order - 1] -= d_polynomial[j] * shorter[order - j]
            reflect(d_polynomial, order, partials[order - 1])


@kernel
def two_sided(lags: Vector, leads: Vector) -> Vector:
    """Return Phi(B) = B^s phi(B) psi(1/B), the lags and leads as one polynomial in B."""
    product = np.empty(len(lags) + len(leads) - 1)
    for j in range(len(product)):
        product[j] = 0.0
    for i in range(len(lags)):
        for j in range(len(leads)):
            product[i + len(leads) - 1 - j] += lags[i] * leads[j]
    return product


@kernel
def pull_back_two_sided(partials: Vector, r: int, d_product: Vector, d_partials: Vector) -> None:
    """Carry a gradient in Phi back to the partial autocorrelations: r of the lags, then the leads'."""
    lags, leads = expand(partials[:r]), expand(partials[r:])
    both = np.empty(len(partials) + 2)
    for j in range(len(both)):
        both[j] = 0.0
    d_lags, d_leads = both[: r + 1], both[r + 1 :]
    for i in range(len(lags)):
        for j in range(len(leads)):
            d_lags[i] += d_product[i + len(leads) - 1 - j] * leads[j]
            d_leads[j] += d_product[i + len(leads) - 1 - j] * lags[i]
    pull_back_expand(partials[:r], d_lags, d_partials[:r])
    pull_back_expand(partials[r:], d_leads, d_partials[r:])


def polynomial_of(coefficients: Vector) -> Vector:
    return np.concatenate(([1.0], -coefficients))


def to_coefficients(partials: Vector) -> Vector:
    """Return c1, ..., cp."""
    return 0.0 - expand(np.array(partials, dtype=np.float64))[1:]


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
    if len(polynomial) == 2:
        return abs(float(polynomial[1]))
    return float(np.abs(np.roots(polynomial)).max(initial=0.0))
