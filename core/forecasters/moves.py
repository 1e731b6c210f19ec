"""Changes in units of their recent size."""

import numpy as np
from scipy.signal import lfilter

from ..compiling.jit import Vector

#: Changes count up to this many recent deviations.
CLIP = 3.0
#: How many changes the recent deviation remembers.
DEVIATION_MEMORY = 24


def recent_deviation(changes: Vector) -> Vector:
    """Return the mean size of the changes up to each one, with fading weights. Repeats don't count."""
    fading = [1.0], [1.0, 1 / DEVIATION_MEMORY - 1]
    sizes, counts = lfilter(*fading, np.stack([np.abs(changes), changes != 0]))
    return np.asarray(np.divide(sizes, counts, out=np.zeros_like(sizes), where=sizes > 0))


def standardised(changes: Vector) -> Vector:
    """Return each change in units of the recent deviation, clipped."""
    deviation = recent_deviation(changes)
    return np.clip(
        np.divide(changes, deviation, out=np.zeros_like(deviation), where=deviation > 0), -CLIP, CLIP
    )
