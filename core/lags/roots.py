"""Between lags and leads, and the conventional polynomial in B alone that has roots on both sides.

Coefficients c stand for 1 − c₁z − …. A factor in 1/B has its conventional roots inside the unit circle.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..compiling.jit import Vector
from .polynomials import polynomial_of

_ON_THE_CIRCLE = 1e-9


def coefficients(params: "pd.Series[float]", letter: str) -> Vector:
    """Return the parameters named letter1, letter2, ...."""
    return np.array([value for name, value in params.items() if str(name).rstrip("0123456789") == letter])


def inverse_roots(values: Vector) -> NDArray[np.complex128]:
    return np.roots(polynomial_of(values)).astype(np.complex128)


def conventional(lags: Vector, leads: Vector) -> Vector:
    """Return the coefficients of lags(z)·z^s·leads(1/z), scaled to begin with 1."""
    product = np.convolve(polynomial_of(lags), polynomial_of(leads)[::-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled: Vector = -product[1:] / product[0]
    return scaled


def conventional_roots(lags: Vector, leads: Vector) -> NDArray[np.complex128]:
    """Return the finite roots of the conventional polynomial, by modulus."""
    inverse = inverse_roots(lags)
    roots = np.concatenate([inverse_roots(leads), 1 / inverse[inverse != 0]])
    return roots[np.lexsort((roots.imag, np.abs(roots).round(12)))]


def factorise(values: Vector) -> tuple[Vector, Vector]:
    """Invert `conventional`: return the coefficients of the lags and of the leads."""
    inverse = inverse_roots(values)
    if np.any(np.abs(np.abs(inverse) - 1) < _ON_THE_CIRCLE):
        raise ValueError(f"the polynomial with coefficients {values.tolist()} has a root on the unit circle")
    sides = inverse[np.abs(inverse) < 1], 1 / inverse[np.abs(inverse) > 1]
    lags, leads = (-np.atleast_1d(np.poly(side)).real[1:] for side in sides)
    return lags, leads
