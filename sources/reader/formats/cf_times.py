"""netCDF's times, as the CF conventions write them: units since a date, in one of several calendars."""

import re
from calendar import monthrange
from typing import Any

import numpy as np

from ...errors import SourceError
from ..cells.numbers import Values

_MONTHS_OR_YEARS = re.compile(r"(?i)\s*(?:calendar_|common_)?(month|mon|year|yr)s? since (.*)")
# Single precision, or a few decimals, may leave a month's start short by this share of a month.
_ROUNDING = 0.01


def cf_dates(counts: Values, units: str, calendar: str) -> list[str]:
    """Write each time as a date or a month that the rest of the reader understands."""
    from netCDF4 import num2date

    try:
        if match := _MONTHS_OR_YEARS.fullmatch(units):
            start = num2date(np.array(0), f"days since {match[2]}", calendar)
            return _from_months(
                counts.astype(float) * (12 if match[1].lower() in {"year", "yr"} else 1), start
            )
        moments: Any = num2date(counts, units, calendar)
    except (ValueError, OverflowError) as error:
        raise SourceError(f"the times, in {units!r}, cannot be read ({error})") from None
    unreal = [m for m in moments if m.day > monthrange(m.year, m.month)[1]]
    if not unreal:
        return [f"{moment.isoformat()[:16]}Z" for moment in moments]
    if len({(m.year, m.month) for m in moments}) == len(moments):
        return [f"{moment.year:04}-{moment.month:02}" for moment in moments]
    raise SourceError(
        f"the times follow the calendar {calendar!r}, with days such as {unreal[0].isoformat()[:10]} that "
        "real years lack; save monthly means, or convert the file to the standard calendar"
    )


def _from_months(months: Values, start: Any) -> list[str]:
    """Count in calendar months. Their mean length would drift, and put two values in one February."""
    elapsed = 12 * (start.year - 1970) + start.month - 1 + (start.day - 1) / start.daysinmonth + months
    whole = np.floor(elapsed + _ROUNDING).astype(np.int64)
    first_days, next_days = ((whole + ahead).astype("M8[M]").astype("M8[D]") for ahead in (0, 1))
    into = ((elapsed + _ROUNDING - whole) * (next_days - first_days).astype(int)).astype(int)
    return [str(day) for day in first_days + into]
