"""The thin tail of a totally skewed stable law, which falls faster than any power.

Fourier inversion loses it in rounding noise. Along the path of steepest descent the integrand is positive
(Zolotarev; Kanter 1975). For β = −1 and x to the right of the mode,

    P(X > x) = (1/π) ∫ exp(−ξ·w(φ)) dφ,        f(x) = (s/π) ∫ w(φ)·exp(−ξ·w(φ)) dφ,

where s is the saddle point of the Laplace transform, ξ the depth there, and w rises from w(0) = 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...compiling.jit import Vector
from .contour import shape_constants

_DEPTH_AT_START = 7.0
#: Deeper than this, the integrals are Gaussian to seven digits, and rounding in ξ·w would cost more.
_DEPTH_OF_GAUSSIAN_LIMIT = 1e7
_STEP = 0.25  # in standard deviations of the Gaussian limit
_NODES = _STEP * (np.arange(36) + 0.5)


@dataclass(frozen=True)
class ThinTail:
    """The right tail of the standard law with β = −1 and α < 2."""

    alpha: float

    @property
    def start(self) -> float:
        """The point from which the methods are accurate."""
        a, _ = shape_constants(self.alpha)
        sine = math.sin(math.pi / 2 * a)
        log_saddle = math.log(_DEPTH_AT_START * sine / a) / (1 + a)
        return math.expm1(a * log_saddle + math.log1p(a)) / sine + math.tan(math.pi / 4 * a)

    def logpdf(self, x: Vector) -> Vector:
        return self._log_integral(x, 1)

    def log_survival(self, x: Vector) -> Vector:
        return self._log_integral(x, 0)

    def _log_integral(self, x: Vector, power: int) -> Vector:
        """Return the log of (1/π) ∫ (s·w)^power exp(−ξ·w) dφ; −∞ beyond the support."""
        a, _ = shape_constants(self.alpha)
        sine = math.sin(math.pi / 2 * a)
        with np.errstate(all="ignore"):
            log_saddle = (np.log1p((x - math.tan(math.pi / 4 * a)) * sine) - math.log1p(a)) / a
            depth = a / sine * np.exp((1 + a) * log_saddle)
            capped = np.minimum(depth, _DEPTH_OF_GAUSSIAN_LIMIT)[:, None]
            angle = _NODES / np.sqrt((1 + a) * capped)
            log_w = _log_kanter(a, angle)
            terms = np.exp(power * log_w - capped * np.expm1(log_w))
            total = np.nansum(terms, axis=1, where=angle * max(1, 1 + a) < math.pi)
            value = power * log_saddle - depth + np.log(_STEP / math.pi * total / np.sqrt((1 + a) * depth))
        return np.where(np.isfinite(depth), value, -np.inf)


def _log_kanter(a: float, angle: Vector) -> Vector:
    """Return log w, in a form that keeps its digits as a = α − 1 nears zero."""
    log_ratio = np.log1p(np.sin(a * angle) / np.tan(angle) - 2 * np.sin(a * angle / 2) ** 2) - math.log1p(a)
    log_w: Vector = np.log(np.sin(a * angle) / (a * np.sin(angle))) - (1 + a) / a * log_ratio
    return log_w
