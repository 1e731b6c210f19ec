"""A feed that goes on delivering, but has stopped moving."""

from collections.abc import Iterator

import numpy as np

from ...calendars.periods import Days, to_date
from ...config import SeriesConfig
from ...sources import Finding
from .vintages import Values

# The newest run of equal values is judged by so many steps before it, and by no fewer than the second.
_HISTORY, _SHORTEST_HISTORY = 750, 20
#: It is frozen from this many repeats...
FEWEST_REPEATS = 5
# ...if that is so many times the longest run before it, and this unlikely at the earlier rate of repeats.
_LONGER, _CHANCE = 3, 1e-5
# A price that kept within this share of its value for so many steps before was pegged already.
_PEG_BAND, _BAND_STEPS = 0.01, 60


def frozen(days: Days, values: Values, settings: SeriesConfig) -> Iterator[Finding]:
    """Tell of a series that repeats its last value as it never did before. A peg always did."""
    if len(values) <= FEWEST_REPEATS or values[-1] != values[-1 - FEWEST_REPEATS]:
        return
    moved = np.diff(values) != 0
    first = int(np.flatnonzero(moved).max(initial=-1)) + 1
    repeats, earlier = len(moved) - first, moved[max(first - _HISTORY, 0) : first]
    if len(earlier) < _SHORTEST_HISTORY or days[-1] - days[first] <= (settings.source.stale_after_days or 0):
        return
    is_price = settings.is_price or settings.input == "price"
    if is_price and np.ptp(values[max(first - _BAND_STEPS, 0) : first + 1]) < _PEG_BAND * values[-1]:
        return
    longest = int(np.diff(np.flatnonzero(earlier), prepend=-1).max()) - 1
    if repeats >= max(FEWEST_REPEATS, _LONGER * longest) and (1 - earlier.mean()) ** repeats < _CHANCE:
        since = to_date(days[first])
        detail = (
            f"The value has stopped moving: all {repeats + 1:,} observations since {since} are "
            f"{values[-1]:.10g}. The feed may be frozen, or trading halted."
        )
        yield Finding("stale", "warning", detail, since)
