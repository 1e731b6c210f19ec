"""From a column in the file's order to a series on sorted, unique dates."""

import numpy as np
import pandas as pd

from ...calendars.cut_short import short_period
from ...calendars.periods import Calendar, Days, to_date, to_index
from ...config.sources import Duplicates
from ..errors import SourceError
from ..reading import BAR, PARTIAL_DAY, PARTIAL_PERIOD, Finding, counted
from .cells.numbers import Values
from .cells.shapes import Mask, Rows

# Beyond this share of rows that fall in one period, a series is not monthly throughout.
_SHARED_PERIODS = 0.05
# A day at an end of the file is compared with the five weeks beside it, if those have so many rows a day.
_DAYS_COMPARED, _FEWEST_INTRADAY = 36, 2
_BAR_NAMES = pd.Index(BAR)


def period_dates(days: Days) -> Days:
    """Date monthly, quarterly and annual rows at the last day of their period."""
    distinct = _distinct(days)
    calendar = Calendar.of(distinct)
    shared = len(distinct) - len(_distinct(calendar.dated(distinct)))
    return calendar.dated(days) if shared <= max(1, _SHARED_PERIODS * len(distinct)) else days


def _distinct(days: Days) -> Days:
    ordered = np.sort(days)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def partial_period(written: Days, days: Days) -> list[Finding]:
    """Tell of each of `days` that stands for a last period which the dates as `written` cut short."""
    if not (period := short_period(_distinct(written))):
        return []
    dates = map(to_date, np.unique(days[np.isin(written, period.days)]))
    return [Finding(PARTIAL_PERIOD, "info", period.note, day) for day in dates]


def partial_days(days: Days, duplicates: Duplicates | None) -> list[Finding]:
    """Tell of the first and the last day of intraday data, if they lack rows that their value depends on."""
    if duplicates is None:
        return []
    distinct, counts = np.unique(days, return_counts=True)
    if Calendar.of(distinct).frequency != "daily":
        return []
    findings = []
    for end, inward, unharmed in (("first", 1, "last"), ("last", -1, "first")):
        (day, *others), (count, *usual) = (
            distinct[::inward][:_DAYS_COMPARED],
            counts[::inward][:_DAYS_COMPARED],
        )
        whole = _rows_of_whole_day(np.array(usual), (np.array(others) - day) % 7 == 0)
        if duplicates != unharmed and count < whole:
            detail = (
                f"Left out the {end} day, {to_date(day)}, which is not whole: it has {counted(count, 'row')} "
                f"where others have {whole}."
            )
            findings.append(Finding(PARTIAL_DAY, "info", detail, to_date(day)))
    return findings


def _rows_of_whole_day(counts: Rows, same_weekday: Mask) -> int:
    """Return the usual number of rows, or the fewest where it varies as that of trades does."""
    if len(counts) < 2 or np.median(counts) < _FEWEST_INTRADAY:
        return 0
    if 2 * np.bincount(counts).max() <= len(counts):
        return int(counts.min())
    # Some markets close early on Fridays, or open late on Sundays. The file's other end may be partial too.
    alike = counts[same_weekday] if same_weekday[:-1].any() else counts
    return int(np.sort(alike)[len(alike) // 2])


def _oldest_first(days: Days) -> Rows:
    order = np.arange(len(days))[:: -1 if days[0] > days[-1] else 1]
    return order[np.argsort(days[order], kind="stable")]


def to_bars(days: Days, bars: Values, index: pd.Index, duplicates: Duplicates | None) -> pd.DataFrame | None:
    """Give each date of the series the bar that belongs to its value, or return None if none has one."""
    order = _oldest_first(days)
    days, bars = days[order], bars[order]
    firsts = np.flatnonzero(np.diff(days, prepend=days[0] - 1))
    lasts = np.append(firsts[1:], len(days)) - 1
    within_days = 2 * np.count_nonzero(lasts > firsts) > len(firsts)
    if within_days and duplicates == "last":
        highs, lows = np.fmax.reduceat(bars[:, 1], firsts), np.fmin.reduceat(bars[:, 2], firsts)
        bars = np.column_stack([bars[firsts, 0], highs, lows])
    else:
        bars = bars[lasts if duplicates == "last" else firsts]
        if duplicates in {"mean", "sum"} or (within_days and duplicates):
            # Such a value is not the day's close.
            bars[lasts > firsts] = np.nan
    return None if np.isnan(bars).all() else pd.DataFrame(bars, index, _BAR_NAMES, copy=False)


def to_series(
    days: Days, values: Values, lines: Rows, duplicates: Duplicates | None
) -> tuple[pd.Series, list[Finding]]:
    """Sort by date and settle repeated dates. First and last count from the file's oldest end."""
    order = _oldest_first(days)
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
