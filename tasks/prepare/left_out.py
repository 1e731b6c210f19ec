"""Observations that the models do not see: weekends that were filled, and a rare price of zero or below."""

import numpy as np

from ...calendars.periods import Days, to_date
from ...config import SeriesConfig
from ...core.quotes.filled import filled_weekends, has_moved
from ...core.quotes.table import Flags, Values

#: If more of its prices are zero or below, as power's are, the series is not one for logs.
_RARE = 0.01


def filled_days(days: Days, values: Values, settings: SeriesConfig) -> Flags:
    """Mark the weekend rows that only repeat the day before. A rate or a sea level is not traded."""
    if settings.kind in {"level", "sea_level"}:
        return np.zeros(len(days), dtype=bool)
    moved = has_moved(values)
    return filled_weekends(days, moved & (values != 0) if settings.holds_returns else moved)


def filled_note(days: Days) -> str:
    return f"Left out the weekend rows that only repeat the day before, the first on {to_date(days[0])}."


def stray_prices(prices: Values) -> Flags:
    """Mark the prices that have no log, if they are rare.

    None is marked while the newest is one: a forecast from the price before would ignore the day's news.
    """
    stray = prices <= 0
    if stray[-1:].any() or stray.sum() > max(1, _RARE * len(prices)):
        return np.zeros(len(prices), dtype=bool)
    return stray


def stray_note(days: Days, prices: Values) -> str:
    last = f"{prices[-1]:g} on {to_date(days[-1])}"
    if len(days) == 1:
        return f"Left out the price of {last}, which has no log."
    return f"Left out {len(days)} prices that have no log, the last {last}."
