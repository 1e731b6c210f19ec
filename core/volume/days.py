"""The kinds of trading day, past and coming, as they are known on the date of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...calendars.holidays import kept_holidays
from ...calendars.periods import Days
from ..stattests.trading_calendar import Dates, date_parts, kinds_of_day, trading_week

Flags = NDArray[np.bool_]

#: Days whose volume surprises no one, the most telling first: anywhere, in New York, and elsewhere.
_SPECIAL_ANYWHERE = ("listed", "half_day")
_SPECIAL_IN_NEW_YORK = ("quarterly_expiry", "monthly_expiry", "russell_day", "index_review", "bridge_day")
SPECIAL = (*_SPECIAL_ANYWHERE, *_SPECIAL_IN_NEW_YORK, "last_thursday")
#: A kind of day from another market's calendar is special if it moves the log volume by this much.
_NOTABLE = 0.1
_MONDAY, _TUESDAY, _THURSDAY, _FRIDAY = 0, 1, 3, 4
#: From this month on, the derivatives of India's National Stock Exchange expire on Tuesdays.
_TUESDAYS_IN_INDIA = np.datetime64("2025-09")
#: From this year on, the Russell indices are rebuilt in December as well as in June.
_RUSSELL_TWICE = np.datetime64("2026")
#: The market's week is read from so many of the newest observations.
_RECENT = 250


def _no_days() -> Days:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Announced:
    """What is known of the days ahead, apart from the series' own dates."""

    #: Dates that the user expects to be busy, such as earnings days.
    listed: Days = field(default_factory=_no_days)
    #: An exchange's half days and holidays. Outside the days that they cover, the date rules apply.
    half_days: Days = field(default_factory=_no_days)
    holidays: Days = field(default_factory=_no_days)
    covers: tuple[int, int] = (0, -1)


class Almanac:
    """The kinds of every date from `first` to `last`, for a fit to the first `cut` observations."""

    def __init__(self, days: Days, cut: int, first: int, last: int, announced: Announced) -> None:
        self.first, span = first, np.arange(first, last + 1)
        week = trading_week(_dates(days[max(cut - _RECENT, 0) : cut]))
        # It learns each holiday from what came at least half a year earlier, which every origin knows.
        rested = np.isin(span, kept_holidays(days, int(days[cut - 1]) + 1, last))
        rested |= (span < days[cut - 1]) & ~np.isin(span, days[:cut])
        covered = (span >= announced.covers[0]) & (span <= announced.covers[1])
        closed = _dates(span[np.where(covered, np.isin(span, announced.holidays), rested)])
        self._open = np.busdaycalendar(week, closed)
        kinds = kinds_of_day(_dates(span), week, (), closed)
        self.kinds = kinds | self._further_kinds(span, span <= days[cut - 1], kinds, covered, announced)
        del self.kinds["likely_half_day"]

    def after(self, days: Days, steps: int) -> Days:
        """Return the trading day that is `steps` after each of `days`, or before it for a negative number."""
        roll = "backward" if steps > 0 else "forward"
        later: Days = np.busday_offset(_dates(days), steps, roll, busdaycal=self._open).astype(np.int64)  # type: ignore[call-overload]
        return later

    def special(self, days: Days, effects: Mapping[str, float]) -> NDArray[np.object_]:
        """Name the kind of each day if it is a special one; else None."""
        names = np.full(len(days), None, dtype=object)
        certain = _SPECIAL_ANYWHERE + _SPECIAL_IN_NEW_YORK * self._american
        for name in reversed(SPECIAL):
            if name in certain or abs(effects[name]) >= _NOTABLE:
                names[self.kinds[name][days - self.first]] = name
        return names

    def _further_kinds(
        self, span: Days, past: Flags, kinds: dict[str, Flags], covered: Flags, announced: Announced
    ) -> dict[str, Flags]:
        month, day, weekday = date_parts(_dates(span))
        previous, following = self.after(span, -1), self.after(span, 1)

        def on(flags: Flags, days: Days) -> Flags:
            return np.isin(days, span[flags])

        thanksgiving = _is_thanksgiving(span) & ~np.is_busday(_dates(span), busdaycal=self._open)
        # A market that rests on Thanksgiving is taken to keep New York's other habits too.
        self._american = american = bool((thanksgiving & past).any())
        never_rests = self._open.weekmask.all()
        christmas_eve, july_eve = (month == 12) & (day == 24), (month == 7) & (day == 3) & american
        by_rule = (christmas_eve & ~never_rests) | july_eve | on(thanksgiving, span - 1)
        half_day = np.where(covered, np.isin(span, announced.half_days), by_rule)
        month_end, month_start = kinds["month_end"], date_parts(_dates(previous))[0] != month
        columbus_day = (month == 10) & (weekday == _MONDAY) & (day >= 8) & (day <= 14)
        # A listed date on which the market is closed counts for the next trading day.
        listed = np.isin(span, self.after(announced.listed - 1, 1))
        return {
            "half_day": half_day,
            "bridge_day": kinds["likely_half_day"] & ~half_day & ~never_rests,
            "after_half_day": on(half_day, previous),
            "before_half_day": on(half_day, following),
            "july_half_day": half_day & (month == 7),
            "christmas_eve": christmas_eve,
            "before_christmas": (month == 12) & (day >= 22) & (day < 24),
            "last_of_year": month_end & (month == 12),
            "first_of_year": month_start & (month == 1),
            "month_start": month_start,
            "late_august": (month == 8) & (day >= 10),
            "after_quarterly_expiry": on(kinds["quarterly_expiry"], previous),
            "index_review": month_end & (month % 3 == 2),
            "russell_day": _is_russell_day(span) & american,
            "bank_holiday": (columbus_day | ((month == 11) & (day == 11))) & american,
            # Stores hold this name, which dates from when India's expiry was a Thursday.
            "last_thursday": _is_indian_expiry(span),
            "listed": listed,
            "after_listed": on(listed, previous),
        }


def follows_thanksgiving(days: Days, previous: Days) -> Flags:
    """Tell this half day once it has come, which a series too young to have foreseen it can do as well."""
    return np.asarray(_is_thanksgiving(days - 1) & (days - previous == 2))


def _is_russell_day(days: Days) -> Flags:
    """Mark the fourth Friday of June and, in later years, the second of December."""
    month, day, weekday = date_parts(_dates(days))
    in_june = (month == 6) & (day >= 22) & (day <= 28)
    in_december = (month == 12) & (day >= 8) & (day <= 14) & (_dates(days) >= _RUSSELL_TWICE)
    return np.asarray((weekday == _FRIDAY) & (in_june | in_december))


def _is_indian_expiry(days: Days) -> Flags:
    """Mark each month's last Thursday or, in later years, its last Tuesday."""
    month, _, weekday = date_parts(_dates(days))
    expiry_weekday = np.where(_dates(days) >= _TUESDAYS_IN_INDIA, _TUESDAY, _THURSDAY)
    return np.asarray((weekday == expiry_weekday) & (date_parts(_dates(days + 7))[0] != month))


def _is_thanksgiving(days: Days) -> Flags:
    month, day, weekday = date_parts(_dates(days))
    return np.asarray((month == 11) & (weekday == _THURSDAY) & (day >= 22) & (day <= 28))


def _dates(days: Days) -> Dates:
    return days.astype("datetime64[D]")
