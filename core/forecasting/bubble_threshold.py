"""How large the noncausal component gets in ordinary times, for any number of leads."""

import math

import numpy as np

from ..compiling.jit import Vector
from ..lags.filters import impulse_response
from ..lags.polynomials import polynomial_of
from .future_errors import reach

#: A bubble is active when |u| is beyond this quantile of its stationary law.
BUBBLE_LEVEL = 0.95

_EXACT_TERMS, _THINNED_TERMS = 150, 250
_LOG_FREQUENCIES = np.arange(-16.0, 5.0, 0.125)
# P(|u| < c) = 2/pi * integral of sin(t)/t * cf(t/c). The damping adds noise of c/200 to u.
_DAMPING, _STEP = 200.0, 0.5
_EVEN = np.arange(-30.0, 5 * _DAMPING, _STEP)
_T = np.logaddexp(0, _EVEN)  # Dense near 0, where cf has a cusp.
_LOG_T = np.log(_T)
_KERNEL = 2 / np.pi * _STEP * -np.expm1(-_T) * np.sin(_T) / _T * np.exp(-((_T / _DAMPING) ** 2) / 2)


def stationary_threshold(leads: Vector, nu: float) -> float:
    """Return c with P(|u| < c) = BUBBLE_LEVEL, where psi(1/B) u = eps and eps is t with scale 1.

    u's characteristic function is the product of its terms'. The result is good to about 0.2 %.
    """
    sizes, counts = _terms(leads, nu)
    power = min(nu, 2.0)
    log_c = math.log(counts @ sizes**power) / power + math.log(2.0) + 2.0 / nu
    frequencies = np.arange(-12.0, 10.0, 0.2) - log_c
    arguments = frequencies[:, None] + np.log(sizes)
    below_table = power * np.minimum(arguments - _LOG_FREQUENCIES[0], 0)
    log_exponent = np.log(
        np.exp(np.interp(arguments, _LOG_FREQUENCIES, _log_exponent(nu)) + below_table) @ counts
    )

    def covered(log_c: float) -> float:
        exponent = np.exp(np.interp(_LOG_T - log_c, frequencies, log_exponent))
        return float(_KERNEL @ np.exp(-np.minimum(exponent, 50)))

    low, high = log_c - 3.0, log_c + 3.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if covered(middle) < BUBBLE_LEVEL else (low, middle)
    return math.exp((low + high) / 2)


def _terms(leads: Vector, nu: float) -> tuple[Vector, Vector]:
    """Return the sizes of u's weights and how many each stands for: far weights are thinned."""
    sizes = np.maximum(np.abs(impulse_response(polynomial_of(leads), 2 * reach(leads, nu) + 1)), 1e-150)
    near, far = sizes[:_EXACT_TERMS], np.sort(sizes[_EXACT_TERMS:])
    stride = len(far) // _THINNED_TERMS + 1
    far = far[len(far) % stride + stride // 2 :: stride]
    return np.concatenate((near, far)), np.concatenate((np.ones(len(near)), np.full(len(far), stride)))


def _log_exponent(nu: float) -> Vector:
    """Return log(-log cf) of the t law on _LOG_FREQUENCIES, integrating over its normal mixture."""
    spread = min(0.5, math.sqrt(1 / nu))
    log_precision = np.arange(-min(90.0, 1 + 90 / nu), math.log(2 + 60 / nu), spread)
    weights = np.exp(nu / 2 * (log_precision - np.expm1(log_precision)))
    exponents = np.minimum(np.outer(np.exp(2 * _LOG_FREQUENCIES), np.exp(-log_precision) / 2), 50.0)
    lost = -np.expm1(-exponents) @ weights / weights.sum()
    return np.asarray(np.log(-np.log1p(-np.minimum(lost, 1 - 1e-15))))
