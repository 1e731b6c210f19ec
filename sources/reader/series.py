"""From a column in the file's order to a series on sorted, unique dates."""

import numpy as np
import pandas as pd

from ...calendars.periods import Calendar, Days, to_date, to_index
from ...config.sources import Duplicates
from ..errors import SourceError
from ..reading import Finding, counted
from .cells.numbers import Values
from .cells.shapes import Rows

# Beyond this share of rows that fall in one period, a series is not monthly throughout.
_SHARED_PERIODS = 0.05


def period_dates(days: Days) -> Days:
    """Date monthly, quarterly and annual rows at the last day of their period."""
    distinct = _distinct(days)
    calendar = Calendar.of(distinct)
    shared = len(distinct) - len(_distinct(calendar.dated(distinct)))
    return calendar.dated(days) if shared <= max(1, _SHARED_PERIODS * len(distinct)) else days


def _distinct(days: Days) -> Days:
    ordered = np.sort(days)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def to_series(
    days: Days, values: Values, lines: Rows, duplicates: Duplicates | None
) -> tuple[pd.Series, list[Finding]]:
    """Sort by date and settle repeated dates. First and last count from the file's oldest end."""
    order = np.arange(len(days))[:: -1 if days[0] > days[-1] else 1]
    order = order[np.argsort(days[order], kind="stable")]
    days, values, lines = days[order], values[order], lines[order]
    series = pd.Series(values, index=to_index(days))
    repeats = np.flatnonzero(np.diff(days) == 0)
    if not len(repeats):
        return series, []
    conflicts = repeats[values[repeats] != values[repeats + 1]]
    if len(conflicts) and duplicates is None:
        row = conflicts[0]
        raise SourceError(
            f"{to_date(days[row])} has two values, {values[row]:.10g} on line {lines[row]} and "
            f"{values[row + 1]:.10g} on line {lines[row + 1]}; "
            'set duplicates to "first", "last", "mean" or "sum"'
        )
    day = to_date(days[conflicts[0] if len(conflicts) else repeats[0]])
    outcome = f"took the {duplicates} of the values" if duplicates else "the values are equal, and count once"
    detail = f"Found {counted(len(repeats), 'repeated date')}, such as {day}; {outcome}."
    finding = Finding("duplicate_date", "warning" if len(conflicts) else "info", detail, day)
    return series.groupby(level=0).agg(duplicates or "first"), [finding]
