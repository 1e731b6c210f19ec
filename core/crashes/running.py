"""The month that is still running, as the crash watch counts it. benchmarks/crash_watch measures this."""

import numpy as np
from numpy.typing import NDArray

from .event import LEVELS, levels_of
from .inputs import Floats, Inputs, inputs_of

#: The rest of a month is taken at the median of so many last prices, so that one day's spike is not.
LAST_PRICES = 3
#: Within a month, a level is left only once the probability is below this share of its threshold.
KEPT_ABOVE = 0.8


def steady_prices(prices: Floats, positions: NDArray[np.int64]) -> Floats:
    return np.asarray(np.median(prices[np.maximum(positions[:, None] - np.arange(LAST_PRICES), 0)], axis=1))


def running_inputs(whole_months: Floats, expected: Floats) -> Inputs:
    """Return the running month's inputs for each of the prices that were expected for it."""
    return inputs_of(np.column_stack([np.tile(whole_months, (len(expected), 1)), expected])).last()


def steady_levels(at_start: str | None, probabilities: Floats) -> NDArray[np.object_]:
    """Return the level on each day of a month, given that of the month before."""
    levels, level = [], at_start
    for reached, kept in zip(levels_of(probabilities), levels_of(probabilities / KEPT_ABOVE), strict=True):
        if reached is None or level is None:
            level = reached
        else:
            level = max(reached, min(level, kept, key=LEVELS.index), key=LEVELS.index)
        levels.append(level)
    return np.array(levels, dtype=np.object_)
