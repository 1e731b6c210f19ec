"""Applying and solving lag polynomials, with the adjoint steps that give gradients.

Inner loops run over slices from zero, because numba's check for negative indices stops vectorising.
"""

import numpy as np

from .jit import Vector, kernel


@kernel
def convolve(polynomial: Vector, x: Vector, out: Vector) -> None:
    """Set out = polynomial(B) x on the dates where every lag is there: `out` is shorter than `x`."""
    order = len(polynomial) - 1
    newest, weight = x[order:], polynomial[0]
    for t in range(len(out)):
        out[t] = weight * newest[t]
    for j in range(1, order + 1):
        add_multiple(polynomial[j], x[order - j :], out)


@kernel
def add_multiple(weight: float, x: Vector, out: Vector) -> None:
    for t in range(len(out)):
        out[t] += weight * x[t]


@kernel
def dot(a: Vector, b: Vector) -> float:
    """Return the inner product over the length of the shorter argument."""
    total = 0.0
    for t in range(len(a) if len(a) < len(b) else len(b)):
        total += a[t] * b[t]
    return total


@kernel
def solve(polynomial: Vector, x: Vector, backwards: bool) -> None:
    """Replace x by x / polynomial(B), solved from zeros; by x / polynomial(1/B) if `backwards`."""
    order = len(polynomial) - 1
    if order == 0:
        return
    t, step = (len(x) - 1, -1) if backwards else (0, 1)
    # The first three lags stay in registers, where the recursion does not wait for memory.
    c1 = polynomial[1]
    c2 = polynomial[2] if order > 1 else 0.0
    c3 = polynomial[3] if order > 2 else 0.0
    next1 = next2 = next3 = 0.0
    for done in range(len(x)):
        value = x[np.uint64(t)]
        for j in range(4, (order if order < done else done) + 1):
            value -= polynomial[np.uint64(j)] * x[np.uint64(t - j * step)]
        value += next1
        next1, next2, next3 = next2 - c1 * value, next3 - c2 * value, -c3 * value
        x[np.uint64(t)] = value
        t += step


def solved(polynomial: Vector, x: Vector, backwards: bool = False) -> Vector:
    """Return what `solve` leaves in a copy of x."""
    result = np.array(x, dtype=np.float64)
    solve(np.array(polynomial, dtype=np.float64), result, backwards)
    return result


def impulse_response(polynomial: Vector, length: int) -> Vector:
    """Return the first weights of the power series of 1 / polynomial(z)."""
    return solved(polynomial, np.eye(1, length)[0])
