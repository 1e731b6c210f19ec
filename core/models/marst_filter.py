"""MARST's trend recursion and likelihood (Blasques, Koopman and Mingoli 2024, section 3).

With k = r + s and Phi(B) = B^s phi(B) psi(1/B), the paper's filter is

    e[t] = Phi(B) (y[t] - mu[t]),    mu[t+1] = delta + mu[t] + alpha e[t],

from mu[t] = y[t] on the first k + 1 dates. In the bubble v = y - mu, that is one linear recursion:

    (1 - B + alpha B Phi(B)) v[t] = y[t] - y[t-1] - delta,    from zeros.

Regressors take beta'x[t-s] from e[t], and so add alpha beta'x[t-s-1] to that recursion's right side.

A point of the search is [delta, alpha, phi's and psi's partial autocorrelations, beta, log sigma, 1 / nu].
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiling.jit import Matrix, Vector, kernel, subroutine
from ..error_laws.student_kernel import student_objective
from ..lags.arma_filter import NO_REGRESSORS
from ..lags.filters import add_multiple, convolve, dot, solve, total
from ..lags.polynomials import (
    D_PRODUCT,
    PRODUCT,
    SPARE,
    polynomial_scratch,
    pull_back_two_sided,
    reflect,
    two_sided,
)
from ..search.optimise import Search, advance

#: A start's gain shrinks by _RETREAT until _ROOM times it is admissible; below _LEAST_GAIN it becomes 0.
_ROOM, _RETREAT, _LEAST_GAIN = 1.2, 0.7, 1e-4


class Work(NamedTuple):
    """`bubble` starts and `score` ends with k zeros, which are never written."""

    bubble: Vector
    score: Vector
    shocks: Vector
    adjoint: Vector
    polynomials: Matrix
    #: A row for each regressor, and a column for each shock.
    regressors: Matrix = NO_REGRESSORS


def workspace(count: int, k: int, regressors: Matrix = NO_REGRESSORS) -> Work:
    return Work(
        np.zeros(count + k),
        np.zeros(count + k),
        np.zeros(count),
        np.zeros(count),
        polynomial_scratch(k),
        regressors,
    )


@subroutine
def _order(work: Work) -> int:
    return len(work.bubble) - len(work.shocks)


@subroutine
def feedback(lag_polynomial: Vector, gain: float, out: Vector) -> None:
    """Write 1 - z + gain z Phi(z)."""
    out[0] = 1.0
    for j in range(len(lag_polynomial)):
        out[j + 1] = gain * lag_polynomial[j]
    out[1] -= 1.0


@subroutine
def _is_invertible(lag_polynomial: Vector, gain: float, scratch: Vector) -> bool:
    """Return whether `feedback` has no root inside the unit circle (the Schur-Cohn test)."""
    if gain == 0.0:
        return True
    feedback(lag_polynomial, gain, scratch)
    for order in range(len(lag_polynomial), 1, -1):
        last = scratch[order]
        if not abs(last) < 1.0:
            return False
        reflect(scratch, order, last)
        for j in range(1, order):
            scratch[j] /= 1.0 - last * last
    # The other side concerns the root near 1, which a positive gain always moves outwards.
    return bool(scratch[1] <= 1.0)


@kernel
def trend_filter(point: Vector, changes: Vector, r: int, work: Work) -> bool:
    """Fill work.bubble and work.shocks, or return False if the gain is not admissible.

    `changes` are y[t] - y[t-1] for t = k+2, ..., T.
    """
    k = _order(work)
    drift, gain, partials, effects = point[0], point[1], point[2 : 2 + k], point[2 + k : -2]
    padded, _, shocks, _, scratch, regressors = work
    bubble, lag_polynomial, recursion = padded[k:], scratch[PRODUCT][: k + 1], scratch[SPARE]

    two_sided(partials, r, scratch)
    if not _is_invertible(lag_polynomial, gain, recursion):
        return False
    feedback(lag_polynomial, gain, recursion)
    for t in range(len(changes)):
        bubble[t] = changes[t] - drift
    for i in range(len(regressors)):
        add_multiple(gain * effects[i], regressors[i], bubble[1:])
    solve(recursion, bubble, np.bool_(False))
    convolve(lag_polynomial, padded, shocks)
    for i in range(len(regressors)):
        add_multiple(-effects[i], regressors[i], shocks)
    return True


@subroutine
def _pull_back(point: Vector, r: int, work: Work, gradient: Vector) -> None:
    """Retrace `trend_filter` in reverse, from work.score to the gradient in the filter's parameters."""
    k = _order(work)
    gain, partials, effects = point[1], point[2 : 2 + k], point[2 + k : -2]
    padded, score, _, adjoint, scratch, regressors = work
    bubble, lag_polynomial, recursion = padded[k:], scratch[PRODUCT][: k + 1], scratch[SPARE]

    for t in range(len(adjoint)):
        adjoint[t] = 0.0
    for j in range(k + 1):
        add_multiple(lag_polynomial[j], score[j:], adjoint)
    solve(recursion, adjoint, np.bool_(True))
    for i in range(k + 2):
        gradient[i] = 0.0
    gradient[0] = -total(adjoint)
    for j in range(k + 1):
        through_trend = -dot(adjoint[j + 1 :], bubble)
        gradient[1] += through_trend * lag_polynomial[j]
        scratch[D_PRODUCT, j] = dot(score[j:], bubble) + gain * through_trend
    pull_back_two_sided(partials, r, scratch, gradient[2 : 2 + k])
    for i in range(len(regressors)):
        through_trend = dot(adjoint[1:], regressors[i])
        gradient[1] += through_trend * effects[i]
        gradient[2 + k + i] = gain * through_trend - dot(score, regressors[i])


@kernel
def drive(search: Search, changes: Vector, r: int, work: Work) -> None:
    point, gradient = search.trial, search.trial_gradient
    while True:
        value = math.inf
        if trend_filter(point, changes, r, work):
            value = student_objective(work.shocks, point, work.score, gradient)
            _pull_back(point, r, work, gradient)
        if not advance(search, value):
            return


@kernel
def admit_starts(points: Matrix, changes: Vector, r: int, work: Work, shocks: Matrix) -> None:
    """Reduce each point's gain until it is admissible with room to spare, and write its shocks."""
    scratch, k = work.polynomials, _order(work)
    for i in range(len(points)):
        point = points[i]
        two_sided(point[2 : 2 + k], r, scratch)
        while not _is_invertible(scratch[PRODUCT][: k + 1], _ROOM * point[1], scratch[SPARE]):
            point[1] = _RETREAT * point[1] if point[1] > _LEAST_GAIN else 0.0
        trend_filter(point, changes, r, work)
        for t in range(len(changes)):
            shocks[i, t] = work.shocks[t]
