"""Changes in units of their recent size."""

import numpy as np

from ..compiling.jit import Vector
from ..lags.fading import fading_sums

#: Changes count up to this many recent deviations.
CLIP = 3.0
#: How many changes the recent deviation remembers.
DEVIATION_MEMORY = 24


def recent_deviation(changes: Vector) -> Vector:
    """Return the mean size of the changes up to each one, with fading weights. Repeats don't count."""
    kept = 1 - 1 / DEVIATION_MEMORY
    sizes, counts = fading_sums(np.abs(changes), kept), fading_sums(np.abs(np.sign(changes)), kept)
    return np.asarray(np.divide(sizes, counts, out=np.zeros_like(sizes), where=sizes > 0))


def standardised(changes: Vector) -> Vector:
    """Return each change in units of the recent deviation, clipped."""
    deviation = recent_deviation(changes)
    return np.clip(
        np.divide(changes, deviation, out=np.zeros_like(deviation), where=deviation > 0), -CLIP, CLIP
    )
