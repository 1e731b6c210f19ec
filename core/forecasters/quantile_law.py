"""A law given by its quantiles, which is how the ensemble's members are combined."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..compiling.jit import Vector
from ..forecasting.scores import PERCENTILES

_TAIL = np.array([1e-5, 3e-5, 1e-4, 3e-4, 0.001, 0.002, 0.003, 0.005, 0.007])
#: The probabilities at which a law is kept.
LEVELS = np.concatenate([_TAIL, PERCENTILES, 1 - _TAIL[::-1]])
MEDIAN = len(LEVELS) // 2
_SCORES = ndtri(LEVELS)

_DEGREE = 5
_FITTED = np.abs(_SCORES) < 3.1
# A curve through the sample quantiles, each weighted by about the inverse of its standard error.
_WEIGHTS = (np.exp(-(_SCORES**2) / 2) / np.sqrt(LEVELS * (1 - LEVELS)) * np.sqrt(np.gradient(_SCORES)))[
    _FITTED
]
_POWERS = np.vander(_SCORES[_FITTED], _DEGREE + 1)
_SMOOTHER = _POWERS @ np.linalg.pinv(_WEIGHTS[:, None] * _POWERS) * _WEIGHTS


@dataclass(frozen=True, eq=False)
class QuantileLaw:
    """Between two of `LEVELS`, the quantile is linear in the normal score. The law ends at the outer two.

    Attributes:
        points: The quantiles at `LEVELS`.
    """

    points: Vector

    def pdf(self, x: ArrayLike) -> Vector:
        """Return the density.

        Args:
            x: Values of the series.
        """
        heights = np.exp(-(_SCORES**2) / 2) / (math.sqrt(2 * math.pi) * np.gradient(self.points, _SCORES))
        return np.asarray(np.interp(np.asarray(x, dtype=np.float64), self.points, heights, 0.0, 0.0))

    def cdf(self, x: ArrayLike) -> Vector:
        """Return the probability of a value up to x.

        Args:
            x: Values of the series.
        """
        return np.asarray(
            ndtr(np.interp(np.asarray(x, dtype=np.float64), self.points, _SCORES, -np.inf, np.inf))
        )

    def quantile(self, probability: ArrayLike) -> Vector:
        """Return the value that is not exceeded with this probability.

        Args:
            probability: Numbers from 0 to 1.
        """
        wanted = np.asarray(probability, dtype=np.float64)
        if not ((wanted >= 0) & (wanted <= 1)).all():
            raise ValueError(f"a probability must lie between 0 and 1, but was {probability!s}")
        return np.asarray(np.interp(ndtri(wanted), _SCORES, self.points))


def smoothed_law(draws: Vector) -> QuantileLaw:
    """Smooth the sample quantiles of a law with one mode, which takes most of the noise out."""
    ordered = np.sort(draws)
    rough = np.interp(LEVELS * len(ordered) - 0.5, np.arange(len(ordered)), ordered)
    centre, spread = (
        ordered[len(ordered) // 2],
        ordered[3 * len(ordered) // 4] - ordered[len(ordered) // 4],
    )
    # On this scale even a power tail is close to a low polynomial in the normal score.
    bent, smooth = np.arcsinh((rough[_FITTED] - centre) / spread), np.empty(len(LEVELS))
    inner, scores = _SMOOTHER @ bent, _SCORES[_FITTED]
    smooth[_FITTED] = inner
    for side, end, before in ((scores[0] > _SCORES, 0, 2), (scores[-1] < _SCORES, -1, -3)):
        slope = (inner[end] - inner[before]) / (scores[end] - scores[before])
        smooth[side] = inner[end] + slope * (_SCORES[side] - scores[end])
    return QuantileLaw(centre + spread * np.sinh(np.sort(smooth)))
