"""The filter behind every ARMA model here, and its gradient.

    eps[t] = (phi(B) psi(1/B) y[t] - const) / (theta(B) vartheta(1/B))

theta is solved forwards and then vartheta backwards, both from zeros. The first r and the last s
observations serve as lags and leads only. A point of the search is laid out as

    [const] [phi: r] [psi: s] [theta: p] [vartheta: q] [the error law's parameters]

with each polynomial as partial autocorrelations. An all-pass model has no vartheta of its own.
"""

from typing import NamedTuple

import numpy as np

from .filters import convolve, dot, solve
from .jit import Matrix, Vector, kernel
from .polynomials import expand, pull_back_expand, pull_back_two_sided, two_sided

#: The rows of the workspace: the series after theta, the residuals, and d objective / d residual.
HALFWAY, RESIDUALS, SCORE = range(3)


class Layout(NamedTuple):
    """The orders of phi, psi, theta and vartheta. `allpass` ties vartheta to phi, and needs q = 0."""

    r: int = 0
    s: int = 0
    p: int = 0
    q: int = 0
    constant: bool = False
    allpass: bool = False


def workspace(y: Vector, layout: Layout) -> Matrix:
    return np.empty((3, len(y) - layout.r - layout.s))


@kernel
def _edges(layout: Layout) -> tuple[int, int, int, int, int, int]:
    """Where phi, psi, theta start in a point, where theta ends, and where vartheta starts and ends."""
    phi = 1 if layout.constant else 0
    psi = phi + layout.r
    theta = psi + layout.s
    end = theta + layout.p
    if layout.allpass:
        return phi, psi, theta, end, phi, psi
    return phi, psi, theta, end, end, end + layout.q


@kernel
def filter_residuals(point: Vector, y: Vector, layout: Layout, work: Matrix) -> None:
    """Fill work[RESIDUALS]."""
    phi, psi, theta, end, first, last = _edges(layout)
    halfway, residuals = work[HALFWAY], work[RESIDUALS]
    convolve(two_sided(expand(point[phi:psi]), expand(point[psi:theta])), y, halfway)
    if layout.constant:
        constant = point[0]
        for t in range(len(halfway)):
            halfway[t] -= constant
    solve(expand(point[theta:end]), halfway, np.bool_(False))
    for t in range(len(halfway)):
        residuals[t] = halfway[t]
    solve(expand(point[first:last]), residuals, np.bool_(True))


@kernel
def pull_back_residuals(point: Vector, y: Vector, layout: Layout, work: Matrix, gradient: Vector) -> None:
    """Run the filter's steps in reverse, from work[SCORE] to the gradient in the filter's parameters."""
    phi, psi, theta, end, first, last = _edges(layout)
    score = work[SCORE]
    for i in range(end + layout.q):
        gradient[i] = 0.0

    polynomial = expand(point[first:last])
    solve(polynomial, score, np.bool_(False))
    for j in range(1, len(polynomial)):
        polynomial[j] = -dot(score, work[RESIDUALS][j:])
    pull_back_expand(point[first:last], polynomial, gradient[first:last])

    polynomial = expand(point[theta:end])
    solve(polynomial, score, np.bool_(True))
    for j in range(1, len(polynomial)):
        polynomial[j] = -dot(score[j:], work[HALFWAY])
    pull_back_expand(point[theta:end], polynomial, gradient[theta:end])

    if layout.constant:
        total = 0.0
        for t in range(len(score)):
            total += score[t]
        gradient[0] = -total
    order = layout.r + layout.s
    d_product = np.empty(order + 1)
    for j in range(order + 1):
        d_product[j] = dot(score, y[order - j :])
    pull_back_two_sided(point[phi:theta], layout.r, d_product, gradient[phi:theta])
