"""Functions that a kernel's loop can call and still work on several values at once, unlike `math.exp`."""

import math

import numpy as np

from .jit import subroutine

_LOG_2 = math.log(2.0)
_LARGEST = 708.0
_NORMAL_HEIGHT = 1 / math.sqrt(2 * math.pi)
#: P(Z > z) exp(z²/2) as a polynomial in t = 1 / (1 + _BEND z), fitted by least squares on 0 ≤ z ≤ 6.5.
_BEND = 0.32
_T1, _T2, _T3, _T4 = 0.12970096636532633, 0.10545740504922793, 0.21619745250000083, -0.16248938783569694
_T5, _T6, _T7 = 0.4047428503564161, -0.2389947715720897, 0.04538548385111564


@subroutine
def exp(x: float) -> float:
    """Return e^x to a relative error of 1e-12. Beyond ±708 the argument is cut off."""
    x = -_LARGEST if x < -_LARGEST else _LARGEST if x > _LARGEST else x
    halvings = np.floor(x * (1 / _LOG_2) + 0.5)
    r = x - halvings * _LOG_2
    high = 1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800))))
    series = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * high)))))
    # A float with these exponent bits is 2 ** halvings.
    return float(series * np.int64((np.int64(halvings) + 1023) << 52).view(np.float64))


@subroutine
def standard_normal(z: float) -> tuple[float, float]:
    """Return the density, and the distribution function to within 2e-9."""
    # Far out the tail is held at 1e-196, since products with smaller numbers are slow.
    size = abs(z) if abs(z) < 30.0 else 30.0
    bell, t = exp(-0.5 * size * size), 1.0 / (1.0 + _BEND * size)
    tail = bell * t * (_T1 + t * (_T2 + t * (_T3 + t * (_T4 + t * (_T5 + t * (_T6 + t * _T7))))))
    return _NORMAL_HEIGHT * bell, tail if z < 0.0 else 1.0 - tail
