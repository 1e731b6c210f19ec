"""The days on which a book or a portfolio has a close. No day depends on what is bought after it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....calendars.periods import Days


def closing_days(priced_on: Sequence[Days], present: NDArray[np.bool_], list_days: Days) -> Days:
    """Return the weekdays on which any holding has a price, and the other days on which most have.

    `present` has a row for each list and a column for each holding. The first list also decides the days
    before it, and a list without any holding keeps the days of the one before.
    """
    filled = np.flatnonzero(present.any(axis=1))
    present, list_days = present[filled], list_days[filled]
    first = min(int(days[0]) for days in priced_on)
    span = np.arange(first, max(int(days[-1]) for days in priced_on) + 1)
    opening, closing = (
        np.maximum(np.searchsorted(list_days, span, side) - 1, 0) for side in ("left", "right")
    )
    traded = np.zeros(len(span), np.int64)
    for days, held in zip(priced_on, present.T, strict=True):
        at = days - first
        traded[at] += held[opening[at]] | held[closing[at]]
    is_weekday = np.is_busday(span.astype("M8[D]"))
    return span[np.where(is_weekday, traded > 0, 2 * traded > present.sum(axis=1)[closing])]
