"""What a series of kind `return` holds, as logs; and telling returns from the levels that they add up to."""

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import to_date
from ...config import SeriesConfig
from ...config.series import RETURN_UNITS
from ...core.errors import DataError
from .resample import Periods

Values = NDArray[np.float64]

# The newest so many values are judged, if there are at least as many as the second.
_JUDGED, _FEWEST_JUDGED = 500, 20
# A level's ranks have at least this correlation with those before them. Smoothed returns reach about 0.8.
_LEVEL_CORRELATION = 0.9
# In n values, that of a random walk stays above 1 − 20/n, by Dickey and Fuller's 1 % point.
_DICKEY_FULLER, _LEAST_CORRELATION = 20, 0.65
# Prices seldom change by this share of their value from one observation to the next; returns mostly do.
_PRICE_STEP = 0.15
# The unit is judged by the newest so many values. Over a year, returns vary by more than the first of these
# percentages, short bonds aside, and by less than the second. A wrong unit puts most beyond them.
_JUDGED_FOR_UNIT, _QUIETEST, _WILDEST = 250, 1.2, 250
_AS_PRICE = 'set input = "price" (--input price)'
_AS_CUMULATIVE = 'set input = "cumulative_percent" or "cumulative_decimal" (--input cumulative_percent)'


class NotReturnsError(DataError):
    """The values are a level. Cash's returns are one too, so the series is skipped and does not fail."""


def hundred_logs(native: Periods, settings: SeriesConfig) -> Values:
    """Return 100 times the log of each price, or of each gross return."""
    if settings.input == "price":
        if (native.values <= 0).any():
            raise DataError(
                f"prices must be positive, but {_first(native, 0)}; {_not_positive(native.values)}"
            )
        return 100 * np.log(native.values)
    unit = RETURN_UNITS[settings.input or "percent"]
    if (native.values <= -unit).any():
        advice = f'check input = "{settings.input}" and the marks for missing values'
        raise DataError(f"a return must be above -100 %, but {_first(native, -unit)}; {advice}")
    return 100 * np.log1p(native.values / unit)


def refuse_levels(values: Values) -> None:
    """Raise if values given as returns are a level, which any test would call predictable."""
    if is_level(values):
        prices = f"if they are prices or an index, {_AS_PRICE}; " if values.min() > 0 else ""
        raise NotReturnsError(
            f"the values look like a level, not returns, since each is close to the one before: {prices}"
            f'if they are cumulative returns, {_AS_CUMULATIVE}; for a rate or a spread, set kind = "level"'
        )


def is_level(values: Values) -> bool:
    values = values[-_JUDGED:]
    if len(values) < _FEWEST_JUDGED:
        return False
    # Ranks, since one crash would hide the correlation. Equal values share theirs.
    ordered = np.sort(values)
    ranks = ordered.searchsorted(values) + ordered.searchsorted(values, "right") - float(len(values))
    needed = np.clip(1 - _DICKEY_FULLER / len(values), _LEAST_CORRELATION, _LEVEL_CORRELATION)
    return bool(np.sum(np.diff(ranks) ** 2) < 2 * (1 - needed) * np.sum(ranks**2))


def price_doubt(values: Values) -> str | None:
    """Point out values that are all positive and hardly change, as a pegged price or gross returns do."""
    if values.min() > 0 and np.median(np.abs(np.diff(values)) / values[1:]) < _PRICE_STEP:
        return f"The values look like prices, not returns; if they are, {_AS_PRICE}."
    return None


def unit_doubt(native: Periods, settings: SeriesConfig) -> str | None:
    """Point out returns that look like decimals and are read as percent by default, or the reverse."""
    if len(native) < _FEWEST_JUDGED:
        return None
    recent = native.values[-_JUDGED_FOR_UNIT:]
    # From the mean distance, as for a normal law, since one crash would decide a standard deviation.
    deviation = np.mean(np.abs(recent - np.median(recent))) * np.sqrt(np.pi / 2 * native.calendar.per_year)
    if "input" not in settings.model_fields_set and 0 < deviation < _QUIETEST:
        return (
            "The returns look like decimals but are read as percent, which would make every figure 100 times "
            'too small: set input = "decimal" (--input decimal), or input = "percent" if they are that quiet.'
        )
    if settings.input == "decimal" and 100 * deviation > _WILDEST:
        return (
            "The returns look like percent but are read as decimals, which would make every figure 100 times "
            'too large: if they are, set input = "percent" (--input percent).'
        )
    return None


def _first(native: Periods, limit: float) -> str:
    row = int(np.argmax(native.values <= limit))
    return f"{to_date(native.days[row])} is {native.values[row]:g}"


def _not_positive(values: Values) -> str:
    if not (is_level(values) or np.mean(values > 0) > _LEVEL_CORRELATION):
        return 'if the values are returns, set input = "percent" or "decimal"'
    if abs(values[0]) < np.median(np.abs(values)) * _PRICE_STEP:
        return f"if the values are cumulative returns, {_AS_CUMULATIVE}"
    return (
        "such a price has no return: add it to missing (--missing) to leave it out, set start or end to "
        'avoid it, or set kind = "level" to forecast the price itself'
    )
