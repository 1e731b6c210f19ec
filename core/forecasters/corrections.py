"""Two corrections to the score-driven model's quantiles, for what it gets wrong out of sample.

The constants were chosen on prices up to 2014 (python -m benchmarks.track_record defaults).
"""

import math

import numpy as np
from scipy.special import ndtri

from ..compiling.jit import Vector
from .quantile_law import LEVELS, MEDIAN

#: The model takes its estimates as exact. A range grows by this share, times the root of the months ahead.
WIDENING = 0.032
_WIDEST_AFTER_MONTHS = 12
#: Six months ahead, the lower half of a commodity's law is shorter by this share...
SHORTENING = 0.2
#: ...less this much for each unit by which the log price exceeds its slow mean.
SHORTENING_PER_STRETCH = 0.3
_SHORTEST_AFTER_MONTHS = 6
# It sets in gradually below the median, so that the density has no step there.
_LOWER_HALF = np.tanh(2 * np.maximum(-ndtri(LEVELS), 0))


def widened(points: Vector, months: float) -> Vector:
    factor = 1 + WIDENING * math.sqrt(min(months, _WIDEST_AFTER_MONTHS))
    return np.asarray(points[MEDIAN] + (points - points[MEDIAN]) * factor)


def with_shorter_falls(points: Vector, months: float, stretch: float) -> Vector:
    """A commodity falls less far than a symmetric law in logs says, unless it stands high."""
    share = min(max(SHORTENING - SHORTENING_PER_STRETCH * stretch, 0.0), 2 * SHORTENING)
    share *= math.sqrt(min(months / _SHORTEST_AFTER_MONTHS, 1.0))
    return np.asarray(points + share * _LOWER_HALF * (points[MEDIAN] - points))
