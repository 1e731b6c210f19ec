"""Telling an absurd range from a wide one, by the series' own history."""

import math

import numpy as np

from ..compiling.jit import Vector
from ..inputs import median

_Z95 = 1.645
#: How many of the last changes show the present state of the market.
RECENT = 12
#: A 90 % range may reach this many times as far as a random walk's, and no further.
FARTHEST = 10.0
#: In logs, a tenfold change is absurd already at this many times a random walk's reach.
FARTHEST_IF_TENFOLD = 2.0
#: A range is too narrow under this share of a usual recent change.
NARROWEST = 0.1


def absurdity(y: Vector, low: float, high: float, horizon: int, in_logs: bool) -> str | None:
    """Return what is wrong with a 90 % range for y[T + horizon], or None."""
    changes = np.diff(y)
    recent = changes[-RECENT:]
    walk = _Z95 * math.sqrt(horizon * max(changes @ changes / len(changes), recent @ recent / len(recent)))
    reach = max(abs(low - y[-1]), abs(high - y[-1]))
    # A steady trend takes the series further than a walk goes.
    beyond = reach - horizon * abs(y[-1] - y[0]) / len(changes)
    if not beyond <= FARTHEST * walk or (
        in_logs and reach > math.log(10) and beyond > FARTHEST_IF_TENFOLD * walk
    ):
        return "its 90 % range reaches far beyond any move that the series' history suggests"
    # Changes that the model predicts well, such as a trend's or a cycle's, allow a narrow range.
    usual = min(median(np.abs(recent)), median(np.abs(np.diff(recent, 2))) if len(recent) > 2 else 0.0)
    if high - low < NARROWEST * usual:
        return "its 90 % range is far narrower than the recent moves"
    return None
