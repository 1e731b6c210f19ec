"""Density, distribution function, quantiles and sampling of a stable law in Nolan's S0 form."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...compiling.jit import Vector
from .contour import ALPHA_MIN, shape_constants
from .standard import Standard, standard

_LARGEST_ASINH = 710.0  # sinh of more overflows
_BISECTIONS = 56  # leave an interval of 2e-14 in asinh x


def logpdf(x: ArrayLike, alpha: float, beta: float, sigma: float = 1.0, mu: float = 0.0) -> Vector:
    """Compute the log-density of a stable law, in Nolan's S0 form.

    Args:
        x: One value or several.
        alpha: The tail index, from 0.4 to 2. The lower, the heavier the tails; 2 is the normal law.
        beta: The skewness, from −1 to 1.
        sigma: The scale. At alpha = 2 the variance is 2·sigma².
        mu: The location.

    Returns:
        The log-density, in the shape of x.

    References:
        Nolan (1997).

    Example:
        >>> from foreshock.core import stable
        >>> print(stable.logpdf(0, alpha=1, beta=0).round(4))  # Cauchy: -log(pi)
        -1.1447
    """
    _check(alpha, beta, sigma, mu, ALPHA_MIN)
    law = standard(float(alpha), float(beta))
    return _on_finite(law.logpdf, _standardise(x, sigma, mu), -np.inf, -np.inf) - math.log(sigma)


def pdf(x: ArrayLike, alpha: float, beta: float, sigma: float = 1.0, mu: float = 0.0) -> Vector:
    """Compute the density of a stable law.

    Args:
        x: One value or several.
        alpha, beta, sigma, mu: The law, as in `logpdf`.

    Returns:
        The density, in the shape of x.

    Example:
        >>> from foreshock.core import stable
        >>> print(stable.pdf([0, 5], alpha=1.5, beta=0).round(4))
        [0.2874 0.0071]
    """
    return np.exp(logpdf(x, alpha, beta, sigma, mu))


def cdf(x: ArrayLike, alpha: float, beta: float, sigma: float = 1.0, mu: float = 0.0) -> Vector:
    """Compute the distribution function, accurately even far into the left tail.

    Args:
        x: One value or several.
        alpha, beta, sigma, mu: The law, as in `logpdf`.

    Returns:
        P(X ≤ x), in the shape of x.

    Example:
        >>> from foreshock.core import stable
        >>> print(stable.cdf(1, alpha=1, beta=0).round(4))
        0.75
    """
    _check(alpha, beta, sigma, mu, ALPHA_MIN)
    return _on_finite(standard(float(alpha), float(beta)).left_mass, _standardise(x, sigma, mu), 0.0, 1.0)


def sf(x: ArrayLike, alpha: float, beta: float, sigma: float = 1.0, mu: float = 0.0) -> Vector:
    """Compute the probability of exceeding x, accurately even far into the right tail.

    Args:
        x: One value or several.
        alpha, beta, sigma, mu: The law, as in `logpdf`.

    Returns:
        P(X > x), in the shape of x.

    Example:
        >>> from foreshock.core import stable
        >>> print(stable.sf(10, alpha=1.5, beta=0).round(4))
        0.0066
    """
    _check(alpha, beta, sigma, mu, ALPHA_MIN)
    return cdf(-_standardise(x, sigma, mu), alpha, -beta)


def quantile(
    probability: ArrayLike, alpha: float, beta: float, sigma: float = 1.0, mu: float = 0.0
) -> Vector:
    """Compute the quantiles of a stable law.

    Args:
        probability: One or several, from 0 to 1. Those two give the ends of the law's range.
        alpha, beta, sigma, mu: The law, as in `logpdf`.

    Returns:
        The x at which `cdf` reaches each probability.

    Example:
        >>> from foreshock.core import stable
        >>> print(stable.quantile([0.25, 0.75], alpha=1, beta=0).round(4))
        [-1.  1.]
    """
    _check(alpha, beta, sigma, mu, ALPHA_MIN)
    p = np.asarray(probability, dtype=np.float64)
    if not np.all((p >= 0) & (p <= 1)):
        raise ValueError("a probability must lie between 0 and 1")
    x = np.empty_like(p)
    for chosen, sign, tail in ((p <= 0.5, 1.0, p), (p > 0.5, -1.0, 1 - p)):
        if chosen.any():
            lowest = -math.tan(math.pi / 2 * alpha) if alpha < 1 and sign * beta == 1 else -np.inf
            found = _left_quantile(standard(float(alpha), sign * beta), tail[chosen])
            x[chosen] = sign * np.where(tail[chosen] > 0, found, lowest)
    return mu + sigma * x


def sample(
    size: int | tuple[int, ...],
    alpha: float,
    beta: float,
    sigma: float = 1.0,
    mu: float = 0.0,
    *,
    seed: int | np.random.Generator | None = None,
) -> Vector:
    """Draw independent values from a stable law.

    Args:
        size: Their number, or the shape of the array.
        alpha: The tail index, above 0 and up to 2. The lower, the heavier the tails; 2 is the normal law.
        beta: The skewness, from −1 to 1.
        sigma: The scale. At alpha = 2 the variance is 2·sigma².
        mu: The location.
        seed: A number or a NumPy generator that fixes the random draws.

    Returns:
        An array of that size.

    References:
        Chambers, Mallows and Stuck (1976).

    Example:
        >>> from foreshock.core import stable
        >>> stable.sample((2, 3), alpha=1.5, beta=0, seed=1).shape
        (2, 3)
    """
    _check(alpha, beta, sigma, mu, 0.0)
    random = np.random.default_rng(seed)
    angle, wait = random.uniform(-math.pi / 2, math.pi / 2, size), random.standard_exponential(size)
    a, cotangent = shape_constants(float(alpha))
    tilt = -beta * cotangent  # β·tan(πα/2), the distance between the S0 and S1 forms
    # Written in tangents, which NumPy computes several times faster than sines and cosines.
    tangent, half = np.tan(angle), np.tan(a / 2 * angle)
    sine, cosine = 2 * half / (1 + half * half), (1 - half * half) / (1 + half * half)
    with np.errstate(over="ignore", divide="ignore"):
        factor = (np.abs(cosine - tilt * sine) * np.sqrt(1 + tangent * tangent) / wait) ** (-a / (1 + a))
    draws: Vector = (tangent * (cosine - tilt * sine) + sine + tilt * cosine) * factor - tilt
    return mu + sigma * draws


def _check(alpha: float, beta: float, sigma: float, mu: float, lowest_alpha: float) -> None:
    if any(np.ndim(value) for value in (alpha, beta, sigma, mu)):
        raise ValueError("alpha, beta, sigma and mu must be single numbers")
    if not 0 < alpha <= 2:
        raise ValueError(f"alpha must lie in (0, 2], but it is {alpha}")
    if alpha < lowest_alpha:
        raise ValueError(
            f"the stable density is computed for alpha of {lowest_alpha} or more, but it is {alpha}"
        )
    if not -1 <= beta <= 1:
        raise ValueError(f"beta must lie in [-1, 1], but it is {beta}")
    if not 0 < sigma < math.inf:
        raise ValueError(f"sigma must be positive and finite, but it is {sigma}")
    if not math.isfinite(mu):
        raise ValueError(f"mu must be finite, but it is {mu}")


def _standardise(x: ArrayLike, sigma: float, mu: float) -> Vector:
    return (np.asarray(x, dtype=np.float64) - mu) / sigma


def _on_finite(function: Callable[[Vector], Vector], x: Vector, far_left: float, far_right: float) -> Vector:
    """Apply `function` to the finite points. Infinite ones take its limits, and NaN stays NaN."""
    finite = np.isfinite(x)
    values = np.where(x > 0, far_right, np.where(x < 0, far_left, np.nan))
    values[finite] = function(np.asarray(x)[finite])
    return values[()]


def _left_quantile(law: Standard, p: Vector) -> Vector:
    """Bisect in asinh x, which resolves the centre and the farthest tail alike."""
    middle, step = np.zeros_like(p), _LARGEST_ASINH
    for _ in range(_BISECTIONS):
        step /= 2
        middle += np.where(law.left_mass(np.sinh(middle)) < p, step, -step)
    return np.sinh(middle)
