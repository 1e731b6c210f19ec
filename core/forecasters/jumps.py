"""Jumps: changes so large that the series' past says little about what follows them.

The constants were chosen on daily currencies up to 2014 (python -m benchmarks.track_record jump_defaults).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compiling.jit import Vector
from .moves import recent_deviation

#: A jump exceeds this many times the usual size of a change.
JUMP = 8.0
#: With fewer earlier moves, their usual size is not known.
FEWEST_MOVES = 8
#: A jump shapes the forecasts of this many origins, from its own on.
AFTERMATH = 10
#: The scale is then at least a weighted sum of the changes' sizes: this is the last one's weight, and
#: the share of it that the one before has.
LAST_WEIGHT, FADE = 0.35, 0.5
#: What follows a jump grows only with this power of its size.
POWER = 2 / 3


@dataclass(frozen=True, eq=False)
class Jumps:
    """A series' changes, each with the usual size of those before it."""

    changes: Vector
    usual: Vector
    found: NDArray[np.bool_]

    @property
    def recent(self) -> list[int]:
        """The positions among the changes of the jumps that still shape the forecast, the largest first."""
        first = max(len(self.changes) - AFTERMATH, 0)
        positions: list[int] = (first + np.flatnonzero(self.found[first:])).tolist()
        return sorted(positions, key=lambda t: -abs(self.changes[t]))

    @property
    def least_scale(self) -> float:
        """The floor under the next change's scale; 0 without a recent jump."""
        sizes = np.abs(self.changes)
        for t in (recent := self.recent):
            threshold = JUMP * self.usual[t]
            sizes[t] = threshold * (sizes[t] / threshold) ** POWER
        newest_first = sizes[::-1][:AFTERMATH]
        return float(LAST_WEIGHT * newest_first @ FADE ** np.arange(len(newest_first))) if recent else 0.0


def find_jumps(changes: Vector) -> Jumps:
    """Judge each change by the earlier ones alone."""
    sizes = np.abs(changes)
    known = np.cumsum(sizes > 0)[:-1] >= FEWEST_MOVES

    def usual_before(sizes: Vector) -> Vector:
        return np.append(np.inf, np.where(known, recent_deviation(sizes)[:-1], np.inf))

    usual = usual_before(sizes)
    if (sizes > JUMP * usual).any():
        # At its full size, one jump would hide the next, such as the correction of a bad value.
        usual = usual_before(np.minimum(sizes, JUMP * usual))
    return Jumps(changes, usual, sizes > JUMP * usual)
