"""How large the noncausal component gets in ordinary times, for any number of leads."""

import math

import numpy as np

from ..compiling.jit import Vector, kernel, subroutine
from ..compiling.vector_math import exp
from ..lags.filters import impulse_response
from ..lags.polynomials import polynomial_of
from .future_errors import reach

#: A bubble is active when |u| is beyond this quantile of its stationary law.
BUBBLE_LEVEL = 0.95

_EXACT_TERMS, _THINNED_TERMS = 150, 250
#: The log-frequencies of one error's characteristic function, and of u's over the threshold's first guess.
_TABLE_START, _TABLE_STEP = -16.0, 0.125
_LOG_FREQUENCIES = np.arange(_TABLE_START, 5.0, _TABLE_STEP)
_LOWEST, _SPACING, _FREQUENCIES = -12.0, 0.2, 110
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
    log_exponent = np.empty(_FREQUENCIES)
    _add_terms(np.log(sizes) + (_LOWEST - log_c), counts, _log_exponent(nu), power, log_exponent)
    return math.exp(log_c + _log_quantile(log_exponent, _LOG_T, _KERNEL, np.empty(len(_LOG_T))))


@subroutine
def _interpolated(table: Vector, position: float) -> float:
    """Read a table between its entries, and level beyond its ends."""
    last = len(table) - 1.0 - 1e-9
    position = 0.0 if position < 0.0 else last if position > last else position
    cell = np.uint64(position)
    return float(table[cell] + (position - cell) * (table[cell + np.uint64(1)] - table[cell]))


@kernel
def _add_terms(lowest: Vector, counts: Vector, of_error: Vector, power: float, log_exponent: Vector) -> None:
    """Fill `log_exponent` with log(-log cf) of u. `lowest` holds each term's first log-frequency."""
    for i in range(len(log_exponent)):
        total = 0.0
        for term in range(len(counts)):
            inside = lowest[term] + i * _SPACING - _TABLE_START
            below_table = power * inside if inside < 0.0 else 0.0
            total += counts[term] * exp(_interpolated(of_error, inside / _TABLE_STEP) + below_table)
        log_exponent[i] = math.log(total)


@kernel
def _log_quantile(log_exponent: Vector, log_t: Vector, weights: Vector, scratch: Vector) -> float:
    """Return the log of the threshold over its first guess, by bisection."""
    middle, step = 0.0, 3.0
    for _ in range(16):
        for i in range(len(log_t)):
            scratch[i] = _interpolated(log_exponent, (log_t[i] - middle - _LOWEST) * (1 / _SPACING))
        covered = 0.0
        for i in range(len(log_t)):
            exponent = exp(scratch[i])
            covered += weights[i] * exp(-exponent if exponent < 50.0 else -50.0)
        step /= 2
        middle += step if covered < BUBBLE_LEVEL else -step
    return middle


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
