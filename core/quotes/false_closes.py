"""Bars whose close is really their open, as in Yahoo's currencies.

Their high and low cover the move to the next close, so a model that read them would see a day ahead.
"""

import numpy as np

from .filled import recent_sum
from .table import Flags, Values

#: A close this share of the range from the open counts as equal to it. One real bar in ten is so.
_NEAR = 0.1
#: The close is the open if that holds for this share of the last so many bars, of which there are some.
_SHARE, _BARS, _FEWEST_BARS = 0.8, 20, 5


def close_is_open(close: Values, open: Values, high: Values, low: Values) -> Flags:
    """Mark the days up to which the close has nearly always equalled the open."""
    with np.errstate(invalid="ignore"):
        rows = np.flatnonzero((high > low) & np.isfinite(open + close))
        equal = np.abs(close - open)[rows] <= _NEAR * (high - low)[rows]
    seen = recent_sum(np.ones(len(rows)), _BARS)
    marked = np.zeros(len(close), dtype=bool)
    marked[rows] = (recent_sum(equal, _BARS) >= _SHARE * seen) & (equal.cumsum() >= _FEWEST_BARS)
    # A file that is so from its start shows it at once, if the two are the very same.
    marked[rows[1:]] |= np.logical_and.accumulate((close == open)[rows])[1:]
    return marked
