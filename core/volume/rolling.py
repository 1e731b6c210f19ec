"""The volume model over a run of origins, refitted each January on the data before it."""

from collections.abc import Sequence

import numpy as np

from ..compiling.jit import Indices
from ..errors import TooShortError
from .days import Announced
from .estimate import Estimate, Outlook
from .refits import MIN_OBSERVATIONS, History, refits


def roll(
    history: History, origins: Indices, horizons: Sequence[int], announced: Announced
) -> dict[int, Outlook]:
    """Forecast from each of the rising positions `origins`, with nothing that came after it."""
    if origins[0] + 1 < MIN_OBSERVATIONS:
        raise TooShortError("a forecast of volume", MIN_OBSERVATIONS, int(origins[0]) + 1)
    parts: dict[int, list[Outlook]] = {horizon: [] for horizon in horizons}
    for cut, places in refits(history.days, origins):
        estimate = Estimate(history, cut, int(origins[places[-1]]) + 1, max(horizons), announced)
        for horizon, outlooks in parts.items():
            outlooks.append(estimate.forecast(origins[places], horizon, estimate.weights(horizon)))
    return {
        horizon: Outlook(
            *(np.concatenate([vars(part)[name] for part in outlooks]) for name in vars(outlooks[0]))
        )
        for horizon, outlooks in parts.items()
    }
