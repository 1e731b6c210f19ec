"""The filter behind every ARMA model here, and its gradient.

    eps[t] = (phi(B) psi(1/B) y[t] - const - beta'x[t]) / (theta(B) vartheta(1/B))

theta is solved forwards and then vartheta backwards, both from zeros. The first r and the last s
observations serve as lags and leads only. A point of the search is laid out as

    [const] [phi: r] [psi: s] [theta: p] [vartheta: q] [beta] [the error law's parameters]

with each polynomial as partial autocorrelations. An all-pass model has no vartheta of its own.
"""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import Matrix, Vector, kernel, subroutine
from .filters import add_multiple, convolve, dot, solve, total
from .polynomials import (
    D_PRODUCT,
    PRODUCT,
    SHORTER,
    SPARE,
    expand,
    polynomial_scratch,
    pull_back_expand,
    pull_back_two_sided,
    two_sided,
)

NO_REGRESSORS = np.empty((0, 0))


class Layout(NamedTuple):
    """The orders of phi, psi, theta and vartheta. `allpass` ties vartheta to phi, and needs q = 0."""

    r: int = 0
    s: int = 0
    p: int = 0
    q: int = 0
    constant: bool = False
    allpass: bool = False
    #: A row for each regressor, and a column for each residual.
    regressors: Matrix = NO_REGRESSORS


class Work(NamedTuple):
    """The filter's arrays. `score` is for the error law to fill with d objective / d residual."""

    after_theta: Vector
    residuals: Vector
    score: Vector
    polynomials: Matrix


def workspace(y: Vector, layout: Layout) -> Work:
    after_theta, residuals, score = np.empty((3, len(y) - layout.r - layout.s))
    return Work(after_theta, residuals, score, polynomial_scratch(layout.r + layout.s + layout.p + layout.q))


@subroutine
def _edges(layout: Layout) -> tuple[int, int, int, int, int]:
    """Where phi starts in a point, and where theta and then vartheta start and end."""
    phi = 1 if layout.constant else 0
    theta = phi + layout.r + layout.s
    end = theta + layout.p
    if layout.allpass:
        return phi, theta, end, phi, phi + layout.r
    return phi, theta, end, end, end + layout.q


@kernel
def filter_residuals(point: Vector, y: Vector, layout: Layout, work: Work) -> None:
    """Fill work.residuals."""
    phi, theta, end, first, last = _edges(layout)
    after_theta, residuals, _, scratch = work
    polynomial = scratch[SPARE]

    two_sided(point[phi:theta], layout.r, scratch)
    convolve(scratch[PRODUCT][: theta - phi + 1], y, after_theta)
    if layout.constant:
        constant = point[0]
        for t in range(len(after_theta)):
            after_theta[t] -= constant
    for i in range(len(layout.regressors)):
        add_multiple(-point[end + layout.q + i], layout.regressors[i], after_theta)

    expand(point[theta:end], polynomial)
    solve(polynomial[: end - theta + 1], after_theta, np.bool_(False))

    for t in range(len(after_theta)):
        residuals[t] = after_theta[t]
    expand(point[first:last], polynomial)
    solve(polynomial[: last - first + 1], residuals, np.bool_(True))


@kernel
def pull_back_residuals(point: Vector, y: Vector, layout: Layout, work: Work, gradient: Vector) -> None:
    """Retrace `filter_residuals` in reverse, from work.score to the gradient in the filter's parameters."""
    phi, theta, end, first, last = _edges(layout)
    after_theta, residuals, score, scratch = work
    polynomial = scratch[SPARE]
    for i in range(end + layout.q):
        gradient[i] = 0.0

    expand(point[first:last], polynomial)
    solve(polynomial[: last - first + 1], score, np.bool_(False))
    for j in range(1, last - first + 1):
        polynomial[j] = -dot(score, residuals[j:])
    pull_back_expand(point[first:last], polynomial, gradient[first:last], scratch[SHORTER])

    expand(point[theta:end], polynomial)
    solve(polynomial[: end - theta + 1], score, np.bool_(True))
    for j in range(1, end - theta + 1):
        polynomial[j] = -dot(score[j:], after_theta)
    pull_back_expand(point[theta:end], polynomial, gradient[theta:end], scratch[SHORTER])

    if layout.constant:
        gradient[0] = -total(score)
    for i in range(len(layout.regressors)):
        gradient[end + layout.q + i] = -dot(score, layout.regressors[i])
    for j in range(theta - phi + 1):
        scratch[D_PRODUCT, j] = dot(score, y[theta - phi - j :])
    pull_back_two_sided(point[phi:theta], layout.r, scratch, gradient[phi:theta])
