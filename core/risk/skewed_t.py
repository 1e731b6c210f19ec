"""Hansen's (1994) skewed t law, with mean 0 and variance 1.

With w = (b·z + a) / (1 ∓ skew) below and above the mode, the density is
b·c·(1 + w² / (nu − 2))^(−(nu + 1) / 2).
"""

import math

import numpy as np
from scipy.special import stdtr, stdtrit

from ..compiling.jit import Vector, subroutine
from .tails import Array, lower_tail


@subroutine
def log_height(nu: float) -> float:
    """Return log(c)."""
    return math.lgamma((nu + 1.0) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2.0))


@subroutine
def shift_and_stretch(nu: float, skew: float) -> tuple[float, float]:
    """Return a and b."""
    a = 4.0 * skew * math.exp(log_height(nu)) * (nu - 2.0) / (nu - 1.0)
    return a, math.sqrt(1.0 + 3.0 * skew * skew - a * a)


def quantiles(levels: Array, nu: float, skew: float) -> tuple[Array, Array]:
    """Return the quantile at each level, and the integral of the quantiles up to it."""
    a, b = shift_and_stretch(nu, skew)
    below = levels < (1 - skew) / 2
    width = np.where(below, 1 - skew, 1 + skew)
    w = np.asarray(stdtrit(nu, np.where(below, levels, levels + skew) / width) * math.sqrt(1 - 2 / nu), float)
    integral = width**2 * _partial_mean(w, nu) + np.where(below, 0.0, a)
    return (width * w - a) / b, (integral - a * levels) / b


def tails(probabilities: Vector, nu: float, skew: float) -> Array:
    lower = lower_tail(lambda levels: quantiles(levels, nu, skew), probabilities)
    mirrored = lower_tail(lambda levels: quantiles(levels, nu, -skew), probabilities)
    return np.stack([lower, -mirrored], axis=-2)


def variance_below_zero(nu: float, skew: float) -> float:
    """Return the mean of z²·[z < 0]."""
    if skew > 0:
        return 1 - variance_below_zero(nu, -skew)
    a, b = shift_and_stretch(nu, skew)
    w = a / (1 - skew)
    mass, first = stdtr(nu, w / math.sqrt(1 - 2 / nu)), _partial_mean(np.array(w), nu)
    second = w * first + stdtr(nu - 2, w)
    return float((1 - skew) ** 3 * (second - 2 * w * first + w * w * mass) / b**2)


def _partial_mean(w: Array, nu: float) -> Array:
    """Return the mean of x·[x < w], for a symmetric t law of variance 1."""
    return -math.exp(log_height(nu)) * (nu - 2) / (nu - 1) * (1 + w * w / (nu - 2)) ** ((1 - nu) / 2)
