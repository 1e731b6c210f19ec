"""What counts as a crash, and the levels into which its probability is sorted."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: A crash leaves the monthly price lower by this share or more, at some time in so many months.
#: Both are Greenwood, Shleifer and You's (2019).
FALL, MONTHS = 0.4, 24
ELEVATED, HIGH = 0.15, 0.3
LEVELS = ("low", "elevated", "high")


def levels_of(probabilities: ArrayLike) -> NDArray[np.object_]:
    """Return each probability's level, or None where it is NaN."""
    given = np.asarray(probabilities, dtype=np.float64)
    position = np.where(np.isnan(given), len(LEVELS), np.digitize(given, (ELEVATED, HIGH)))
    return np.asarray(np.array([*LEVELS, None])[position])
