"""The volume model over a run of origins, refitted each January on the data before it."""

from collections.abc import Sequence

import numpy as np

from ..compiling.jit import Indices
from ..errors import TooShortError
from .days import Announced
from .estimate import Estimate, VolumeForecasts
from .refits import MIN_OBSERVATIONS, LogVolumes, refits


def roll(
    history: LogVolumes, origins: Indices, horizons: Sequence[int], announced: Announced
) -> dict[int, VolumeForecasts]:
    """Forecast from each of the rising positions `origins`, with nothing that came after it."""
    if origins[0] + 1 < MIN_OBSERVATIONS:
        raise TooShortError("a forecast of volume", MIN_OBSERVATIONS, int(origins[0]) + 1)
    parts: dict[int, list[VolumeForecasts]] = {horizon: [] for horizon in horizons}
    for cut, places in refits(history.days, origins):
        estimate = Estimate(history, cut, int(origins[places[-1]]) + 1, max(horizons), announced)
        for horizon, outlooks in parts.items():
            outlooks.append(estimate.forecast(origins[places], horizon, estimate.weights(horizon)))
    return {
        horizon: VolumeForecasts(
            *(np.concatenate([vars(part)[name] for part in outlooks]) for name in vars(outlooks[0]))
        )
        for horizon, outlooks in parts.items()
    }
