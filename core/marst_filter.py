"""MARST's trend recursion and likelihood (Blasques, Koopman and Mingoli 2024, section 3).

With k = r + s and Phi(B) = B^s phi(B) psi(1/B), the paper's filter is

    e[t] = Phi(B) (y[t] - mu[t]),    mu[t+1] = delta + mu[t] + alpha e[t],

from mu[t] = y[t] on the first k + 1 dates. In the bubble v = y - mu, that is one linear recursion:

    (1 - B + alpha B Phi(B)) v[t] = y[t] - y[t-1] - delta,    from zeros.

A point of the search is [delta, alpha, phi's and psi's partial autocorrelations, log sigma, 1 / nu].
"""

import math
from typing import NamedTuple

import numpy as np

from .filters import add_multiple, convolve, dot, solve, total
from .jit import Matrix, Vector, bare_kernel, subroutine
from .optimise import Search, advance
from .polynomials import (
    D_PRODUCT,
    PRODUCT,
    SPARE,
    polynomial_scratch,
    pull_back_two_sided,
    reflect,
    two_sided,
)
from .student_kernel import student_objective


class Work(NamedTuple):
    """`bubble` starts and `score` ends with k zeros, which are never written."""

    bubble: Vector
    score: Vector
    shocks: Vector
    adjoint: Vector
    polynomials: Matrix


def workspace(count: int, k: int) -> Work:
    return Work(
        np.zeros(count + k), np.zeros(count + k), np.zeros(count), np.zeros(count), polynomial_scratch(k)
    )


@subroutine
def feedback(lag_polynomial: Vector, gain: float, out: Vector) -> None:
    """Write 1 - z + gain z Phi(z)."""
    out[0] = 1.0
    for j in range(len(lag_polynomial)):
        out[j + 1] = gain * lag_polynomial[j]
    out[1] -= 1.0


@bare_kernel
def is_invertible(lag_polynomial: Vector, gain: float, scratch: Vector) -> bool:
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


@bare_kernel
def marst_objective(point: Vector, gradient: Vector, changes: Vector, r: int, work: Work) -> float:
    """Return minus the mean log-likelihood. `changes` are y[t] - y[t-1] for t = k+2, ..., T."""
    drift, gain, partials = point[0], point[1], point[2:-2]
    k = len(partials)
    padded, score, shocks, adjoint, scratch = work
    bubble, lag_polynomial, recursion = padded[k:], scratch[PRODUCT][: k + 1], scratch[SPARE]

    two_sided(partials, r, scratch)
    if not is_invertible(lag_polynomial, gain, recursion):
        return math.inf
    feedback(lag_polynomial, gain, recursion)
    for t in range(len(changes)):
        bubble[t] = changes[t] - drift
    solve(recursion, bubble, np.bool_(False))
    convolve(lag_polynomial, padded, shocks)
    value = student_objective(shocks, point, score, gradient)

    # The same steps in reverse, for the gradient.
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
    pull_back_two_sided(partials, r, scratch, gradient[2:-2])
    return value


@bare_kernel
def drive(search: Search, changes: Vector, r: int, work: Work) -> None:
    while advance(search, marst_objective(search.trial, search.trial_gradient, changes, r, work)):
        pass
