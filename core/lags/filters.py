"""Applying and solving lag polynomials, with the adjoint steps that give gradients.

Inner loops run over slices from zero, because numba's check for negative indices stops vectorising.
"""

import numpy as np

from ..compiling.jit import Vector, kernel, subroutine


@subroutine
def convolve(polynomial: Vector, x: Vector, out: Vector) -> None:
    """Set out = polynomial(B) x on the dates where every lag is there: `out` is shorter than `x`."""
    order = len(polynomial) - 1
    newest, weight = x[order:], polynomial[0]
    for t in range(len(out)):
        out[t] = weight * newest[t]
    for j in range(1, order + 1):
        add_multiple(polynomial[j], x[order - j :], out)


@subroutine
def add_multiple(weight: float, x: Vector, out: Vector) -> None:
    for t in range(len(out)):
        out[t] += weight * x[t]


@subroutine
def dot(a: Vector, b: Vector) -> float:
    """Return the inner product over the length of the shorter argument."""
    result = 0.0
    for t in range(len(a) if len(a) < len(b) else len(b)):
        result += a[t] * b[t]
    return result


@subroutine
def total(x: Vector) -> float:
    result = 0.0
    for t in range(len(x)):
        result += x[t]
    return result


@kernel
def solve(polynomial: Vector, x: Vector, backwards: bool | np.bool_) -> None:
    """Replace x by x / polynomial(B), solved from zeros; by x / polynomial(1/B) if `backwards`.

    Kernels pass np.bool_(...): numba would compile a copy of this one for each literal.
    """
    order = len(polynomial) - 1
    if order == 0:
        return
    first, step = (len(x) - 1, -1) if backwards else (0, 1)
    # The recursion runs in registers, where it does not wait for memory: n_j is what the values so
    # far add to the one j steps on. That makes it two to five times faster than the plain loop.
    c1, c2, c3, c4 = _four(polynomial, 1)
    n1 = n2 = n3 = n4 = n5 = n6 = n7 = n8 = n9 = n10 = n11 = 0.0
    if order <= 3:
        for done in range(len(x)):
            t = np.uint64(first + step * done)
            x[t] = v = x[t] + n1
            n1, n2, n3 = n2 - c1 * v, n3 - c2 * v, -c3 * v
        return
    c5, c6, c7, c8 = _four(polynomial, 5)
    c9, c10, c11, _ = _four(polynomial, 9)
    for done in range(len(x)):
        t = np.uint64(first + step * done)
        v = x[t] + n1
        for j in range(12, (order if order < done else done) + 1):
            v -= polynomial[j] * x[first + step * (done - j)]
        x[t] = v
        n1, n2, n3, n4, n5, n6 = n2 - c1 * v, n3 - c2 * v, n4 - c3 * v, n5 - c4 * v, n6 - c5 * v, n7 - c6 * v
        n7, n8, n9, n10, n11 = n8 - c7 * v, n9 - c8 * v, n10 - c9 * v, n11 - c10 * v, -c11 * v


@subroutine
def _four(polynomial: Vector, first: int) -> tuple[float, float, float, float]:
    """Return four coefficients from `first` on, with zeros beyond the polynomial's end."""
    left = len(polynomial) - first
    return (
        polynomial[first] if left > 0 else 0.0,
        polynomial[first + 1] if left > 1 else 0.0,
        polynomial[first + 2] if left > 2 else 0.0,
        polynomial[first + 3] if left > 3 else 0.0,
    )


def solved(polynomial: Vector, x: Vector, backwards: bool = False) -> Vector:
    """Return what `solve` leaves in a copy of x."""
    result = np.array(x, dtype=np.float64)
    solve(np.array(polynomial, dtype=np.float64), result, backwards)
    return result


def impulse_response(polynomial: Vector, length: int) -> Vector:
    """Return the first weights of the power series of 1 / polynomial(z)."""
    return solved(polynomial, np.eye(1, length)[0])
