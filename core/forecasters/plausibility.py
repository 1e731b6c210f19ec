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


class Plausibility:
    """What the series y allows of a forecast's range."""

    def __init__(self, y: Vector, in_logs: bool) -> None:
        changes = np.diff(y)
        recent = changes[-RECENT:]
        self._last, self._in_logs = float(y[-1]), in_logs
        self._variance = float(max(changes @ changes / len(changes), recent @ recent / len(recent)))
        self._drift = float(abs(y[-1] - y[0])) / len(changes)
        # Changes that the model predicts well, such as a trend's or a cycle's, allow a narrow range.
        self._usual = min(
            median(np.abs(recent)), median(np.abs(np.diff(recent, 2))) if len(recent) > 2 else 0.0
        )

    def fault(self, low: float, high: float, horizon: int) -> str | None:
        """Return what is wrong with a 90 % range for y[T + horizon], or None."""
        walk = _Z95 * math.sqrt(horizon * self._variance)
        reach = max(abs(low - self._last), abs(high - self._last))
        # A steady trend takes the series further than a walk goes.
        beyond = reach - horizon * self._drift
        tenfold = self._in_logs and reach > math.log(10)
        if not beyond <= (FARTHEST_IF_TENFOLD if tenfold else FARTHEST) * walk:
            return "its 90 % range reaches far beyond any move that the series' history suggests"
        if high - low < NARROWEST * self._usual:
            return "its 90 % range is far narrower than the recent moves"
        return None
