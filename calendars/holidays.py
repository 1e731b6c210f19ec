"""The holidays that a daily series is known to keep, learned from the weekdays that it skipped.

Whether a day is a holiday is judged from observations at least half a year before it. So one list serves
every origin of a backfill, and none of them looks ahead.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Days = NDArray[np.int64]

#: A rule is judged by so many years. That sees most fixed dates fall on each day of a weekend.
YEARS_SEEN = 12
#: So common that one closed day is proof enough. Any other rule needs two in a row.
_COMMON_DATES = ((1, 1), (5, 1), (7, 4), (12, 25), (12, 26))
#: No market rests on a Monday near one of these for another reason. May Day has such a twin in Britain.
_SUREST_DATES = tuple(date for date in _COMMON_DATES if date != (5, 1))
#: Good Friday and Easter Monday, then Carnival, Maundy Thursday, Ascension, Whit Monday and Corpus Christi.
_COMMON_AT_EASTER, _OTHERS_AT_EASTER = (-2, 1), (-48, -47, -3, 39, 50, 60)
_SATURDAY, _SUNDAY = 5, 6
#: For a fixed date on a weekend: its weekday, and the days from it to the one that is taken off.
_IN_LIEU = ((_SUNDAY, 1), (_SATURDAY, -1), (_SATURDAY, 2), (_SUNDAY, 2))
_NONE = np.iinfo(np.int64).min


class _Rules(NamedTuple):
    #: Each rule's weekday in one year; _NONE if it has none.
    days: Days
    #: How often in a row the series must have been closed.
    proof: Days
    #: For a day in lieu, the rule of the date that it stands for; else the rule itself.
    stands_for: Days


def kept_holidays(days: Days, first: int, last: int) -> Days:
    """Return the weekdays from `first` to `last` on which a series with these dates is expected to rest."""
    found = [np.empty(0, np.int64)]
    for half in range(_half(first), _half(last) + 1):
        since, until = np.searchsorted(days, [_opening(half - 2 * YEARS_SEEN - 1), _opening(half - 1)])
        of_year = _of_year(1970 + half // 2, _opening(half - 1), days[since:until].tobytes())
        found.append(of_year[(of_year >= _opening(half)) & (of_year < _opening(half + 1))])
    holidays = np.unique(np.concatenate(found))
    return holidays[(holidays >= first) & (holidays <= last)]


@functools.lru_cache(maxsize=256)
def _of_year(year: int, until: int, earlier_days: bytes) -> Days:
    days = np.frombuffer(earlier_days, np.int64)
    if not len(days):
        return days
    ahead, past = _rules(year), np.array([_rules(year - back).days for back in range(1, YEARS_SEEN + 1)])
    seen = (past > days[0]) & (past < until)
    traded = seen & (days[np.minimum(np.searchsorted(days, past), len(days) - 1)] == past)
    in_streak = seen & (np.cumsum(traded, axis=0) == 0)
    streaks = in_streak.sum(axis=0)
    proven = streaks >= np.where(
        traded.any(axis=0) & (ahead.stands_for == np.arange(len(streaks))), 2, ahead.proof
    )
    explained: set[int] = set()
    kept = np.zeros(len(streaks), dtype=bool)
    # The fourth Monday of May is often the last too. Of such twins, the one that held for longer counts.
    # But a date such as 1 January comes first: with its days in lieu, it can fall on Mondays for years.
    order = np.lexsort((-streaks, ~np.isin(ahead.stands_for, _surest_rules())))
    for rule in order[(proven & proven[ahead.stands_for])[order]]:
        closed = set(past[in_streak[:, rule], rule].tolist())
        kept[rule] = len(closed - explained) >= ahead.proof[rule]
        explained |= closed if kept[rule] else set()
    holidays: Days = ahead.days[kept & kept[ahead.stands_for] & (ahead.days != _NONE)]
    return holidays


@functools.cache
def _surest_rules() -> Days:
    """Return the places of the rules of _SUREST_DATES, which are the same in every year."""
    # In 2024 all of them were weekdays.
    days = np.array([f"2024-{month:02}-{day:02}" for month, day in _SUREST_DATES], "M8[D]").astype(np.int64)
    return np.flatnonzero(np.isin(_rules(2024).days, days) & (_rules(2024).proof == 1))


@functools.cache
def _rules(year: int) -> _Rules:
    rules = np.array(list(_each_rule(year)))
    days = np.where(_weekday(rules[:, 0]) < _SATURDAY, rules[:, 0], _NONE)
    return _Rules(
        np.where(rules[:, 0] == _NONE, _NONE, days), rules[:, 1], np.arange(len(rules)) - rules[:, 2]
    )


def _each_rule(year: int) -> Iterator[tuple[int, int, int]]:
    """Yield each rule's day, its proof, and how many places earlier the rule stands that it depends on."""
    sunday = int(np.datetime64((pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date()).astype(np.int64))
    for offset in (*_COMMON_AT_EASTER, *_OTHERS_AT_EASTER):
        yield sunday + offset, 1 if offset in _COMMON_AT_EASTER else 2, 0
    starts = (np.datetime64(f"{year:04}-01") + np.arange(13)).astype("M8[D]").astype(np.int64).tolist()
    for month in range(1, 13):
        start, end = starts[month - 1 : month + 1]
        for day in range(start, start + 28 if month == 2 else end):
            yield day, 1 if (month, day - start + 1) in _COMMON_DATES else 2, 0
            for place, (weekday, shift) in enumerate(_IN_LIEU, 1):
                yield day + shift if (day + 3) % 7 == weekday else _NONE, 1, place
        for weekday in range(_SATURDAY):
            first, last = start + (weekday - start - 3) % 7, end - 1 - (end + 2 - weekday) % 7
            # Until the years tell them apart: holidays take a month's last Monday, but its fourth Thursday.
            late = (last, first + 21) if weekday == 0 else (first + 21, last)
            yield from ((day, 2, 0) for day in (first, first + 7, first + 14, *late))


def _weekday(days: Days) -> Days:
    return (days + 3) % 7


def _half(day: int) -> int:
    """Count the half years since 1970."""
    return int(np.datetime64(int(day), "D").astype("M8[M]").astype(np.int64)) // 6


def _opening(half: int) -> int:
    return int(np.datetime64(6 * half, "M").astype("M8[D]").astype(np.int64))
