"""Whether a series' labels are dates, and whether they rise.

A model reads a series by position. Fitted newest first, it would silently swap lags and leads.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from .errors import DataError


def require_rising_dates(labels: pd.Index, what: str = "the series") -> None:
    """Refuse dates that fall, repeat or are missing. Labels that are not dates pass."""
    if isinstance(labels, pd.MultiIndex):
        # A level with one value, such as the vintage, says nothing about the order.
        for level in map(labels.get_level_values, range(labels.nlevels)):
            if level.nunique() > 1:
                require_rising_dates(level, what)
        return
    faults = [_fault(dates, labels, what) for dates in _readings(labels)]
    if faults and all(faults):
        raise DataError(faults[0])


def as_dates(labels: pd.Index) -> pd.DatetimeIndex | None:
    """Return labels that rise as timestamps without a time zone; None if they are not dates."""
    for dates in _readings(labels):
        if dates.is_monotonic_increasing:
            stamps = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else pd.DatetimeIndex(dates)
            return stamps.tz_localize(None)
    return None


def _readings(labels: pd.Index) -> Iterator[pd.Index]:
    """Yield the labels as dates in each way that they can be read: 01/02/2024 has two."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(labels.to_numpy())
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        yield labels
    elif labels.dtype.kind == "M" or labels.inferred_type in ("date", "datetime", "datetime64"):
        yield pd.to_datetime(labels.astype(object), utc=True)
    elif len(given := labels.dropna()) and isinstance(given[0], str):
        # Statistical offices write a month as 2024M01 or 2024-M1, and a quarter as 2024Q1.
        text = labels.astype("str").str.strip().str.replace(r"^(\d{4})-?[MQ](\d\d?)$", r"\1-\2", regex=True)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            guesses = [guess_datetime_format(given[0].strip(), dayfirst=first) for first in (False, True)]
        # No one writes the year, then the day, then the month.
        for layout in ("ISO8601", *(guess for guess in guesses if guess and not guess.startswith("%Y-%d"))):
            dates = pd.to_datetime(text, format=layout, errors="coerce", utc=True)
            if len(dates.dropna()) == len(given):
                yield dates


def _fault(dates: pd.Index, labels: pd.Index, what: str) -> str | None:
    if dates.hasnans:
        return f"{what} has no date at position {int(np.argmax(dates.isna()))}; drop that row"
    if dates.is_monotonic_increasing and dates.is_unique:
        return None
    rule = f"the dates of {what} must rise"
    if not dates.is_unique:
        return f"{rule}, but {shown(labels[dates.duplicated()][0])} is repeated; keep one value for each date"
    first = int(np.argmax(dates[1:] < dates[:-1]))
    found = f"{shown(labels[first + 1])} comes after {shown(labels[first])}"
    how = "sort it" if not isinstance(labels[0], str) else "parse the dates and sort it"
    return f"{rule}, but {found}; {how} oldest first, with sort_index()"


def shown(label: object) -> str:
    return str(label).removesuffix(" 00:00:00")
