"""A column of dates, in any of the usual spellings."""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ....calendars.periods import MONTHS, Calendar, Days, to_day
from ....config.sources import DateOrder
from ...errors import SourceError
from .eras import foreign_years
from .grid import quoted
from .shapes import Cells, Mask, Rows
from .spellings import Precision, Spelling, spelling

#: Builds the error for a problem in a row.
Blame = Callable[[int, str], SourceError]
#: Gives the order of day and month in the rest of the file, where that shows one.
OrderElsewhere = Callable[[], DateOrder | None]
Fields = defaultdict[str, Rows]

_ABSENT = -1
_INVALID = np.iinfo(np.int64).min
_EXCEL_EPOCH = to_day(date(1899, 12, 30))
_SECONDS_A_DAY = 86_400
# A four-digit number from here on is a spreadsheet's day number, from 1908 to 1927.
_FIRST_SERIAL = 3000
_FRACTION_DIGITS = 15
# Midnight, written as a year with seven decimals, may fall short by this much of a day.
_ROUNDING_DAYS = 5e-5
# A date outside these may be of another calendar.
_PLAIN_DAYS = to_day(date(1700, 1, 1)), to_day(date(2200, 1, 1))
_MONTHS_IN = {"month": ("month", 1), "quarter": ("quarter", 3), "half year": ("half", 6)}


def plain_dates(texts: pa.Array) -> Days | None:
    """Read the usual column, of dates such as 2020-01-31, at once. Return None for any other."""
    try:
        days: Days = texts.cast(pa.date32()).to_numpy(zero_copy_only=False).view(np.int64)
    except pa.ArrowInvalid:
        return None
    return days if len(days) and _PLAIN_DAYS[0] <= days.min() and days.max() < _PLAIN_DAYS[1] else None


def parse_dates(
    cells: Cells, order: DateOrder | None, blame: Blame, order_elsewhere: OrderElsewhere = lambda: None
) -> Days:
    """Read cells that all have a date's shape. A month, quarter or year is dated at its last day."""
    fields, precision = _read_fields(cells, blame)
    if problem := foreign_years(fields["year"], precision == "day"):
        raise blame(0, f"{quoted(cells[0])} {problem}")
    if precision == "year":
        days = _from_years(fields["year"], fields["fraction"])
    elif precision == "day":
        open_order = (fields["first"] != _ABSENT).any()
        days = _from_days(cells, fields, order or (order_elsewhere() if open_order else None), blame)
    elif precision == "week":
        days = _week_ends(fields["year"], fields["week"])
    else:
        field, length = _MONTHS_IN[precision]
        months = length * fields[field]
        days = _month_ends(_full_years(fields["year"], fields["short"] > 0), months)
    if (invalid := days == _INVALID).any():
        row = int(np.argmax(invalid))
        advice = "correct it or set date_order" if fields["first"][row] != _ABSENT else "correct it"
        raise blame(row, f"{quoted(cells[row])} is not a date; {advice}")
    return days


def _read_fields(cells: Cells, blame: Blame) -> tuple[Fields, Precision]:
    fields: Fields = defaultdict(lambda: np.full(len(cells), _ABSENT))
    counts: Counter[Precision] = Counter()
    examples: dict[Precision, int] = {}
    for shape, rows in cells.groups():
        form = spelling(shape)
        assert form is not None
        _fill(fields, cells, shape, rows, form)
        precision = form.precision
        if precision == "year" and fields["year"][rows].min() >= _FIRST_SERIAL:
            precision, fields["serial"][rows] = "day", fields["year"][rows]
        counts[precision] += len(rows)
        examples.setdefault(precision, int(rows[0]))
    usual, *others = (precision for precision, _ in counts.most_common())
    if others:
        row = examples[others[0]]
        raise blame(row, f"{quoted(cells[row])} is not a {usual}, as {quoted(cells[examples[usual]])} is")
    return fields, usual


def _fill(fields: Fields, cells: Cells, shape: str, rows: Rows, form: Spelling) -> None:
    for name, (start, end) in form.spans.items():
        scale = 10 ** (_FRACTION_DIGITS - (end - start)) if name == "fraction" else 1
        fields[name][rows] = cells.integers(shape, rows, (start, end)) * scale
        if name == "year":
            fields["short"][rows] = end - start == 2
    if form.named_month:
        fields["month"][rows] = form.named_month
    fields["dotted"][rows] = form.dotted


def _from_days(cells: Cells, fields: Fields, order: DateOrder | None, blame: Blame) -> Days:
    if order or (fields["first"] == _ABSENT).all():
        return _in_order(fields, order or "ymd")
    day_first, month_first = _in_order(fields, "dmy"), _in_order(fields, "mdy")
    # Only days 13 to 31 tell the orders apart. If both orders fail somewhere, the likelier one is blamed.
    failures = int((day_first == _INVALID).sum()), int((month_first == _INVALID).sum())
    if any(failures) or np.array_equal(day_first, month_first):
        chosen = day_first if failures[0] <= failures[1] else month_first
        _check_year_is_last(cells, fields, chosen, blame)
        return chosen
    if _is_periodic(day_first) != _is_periodic(month_first):
        return day_first if _is_periodic(day_first) else month_first
    if (fields["dotted"] > 0).all():
        return day_first
    row = int(np.argmax(day_first != month_first))
    raise blame(
        row, f'{quoted(cells[row])} may have the day or the month first; set date_order to "dmy" or "mdy"'
    )


def _check_year_is_last(cells: Cells, fields: Fields, days: Days, blame: Blame) -> None:
    """Refuse dates such as 20-01-15 if they are in sequence only with the year first."""
    if (fields["short"] > 0).all() and not _is_sorted(days) and _is_sorted(_in_order(fields, "ymd")):
        raise blame(0, f'{quoted(cells[0])} may have the year first; set date_order to "ymd", "dmy" or "mdy"')


def _is_sorted(days: Days) -> bool:
    steps = np.diff(days)
    return bool((days != _INVALID).all() and ((steps >= 0).all() or (steps <= 0).all()))


def _is_periodic(days: Days) -> bool:
    """Tell whether the dates are months or quarters over more than a year.

    Read in the other order, those would be the first twelve days of each January.
    """
    days = np.unique(days)
    return Calendar.of(days).frequency in MONTHS and days[-1] - days[0] >= 365


def _in_order(fields: Fields, order: DateOrder) -> Days:
    year, month, day = fields["year"], fields["month"], fields["day"]
    if (open_order := fields["first"] != _ABSENT).any():
        first, second = fields["first"], fields["second"]
        month = np.where(open_order, first if order == "mdy" else second, month)
        day = np.where(open_order, {"dmy": first, "mdy": second, "ymd": year}[order], day)
        year = np.where(open_order & (order == "ymd"), first, year)
    year = _full_years(year, fields["short"] > 0)
    ends = _month_ends(year, month)
    days = _month_starts(year, month) + day - 1
    days = np.where((day >= 1) & (days <= ends), days, _INVALID)
    days = np.where(fields["serial"] != _ABSENT, fields["serial"] + _EXCEL_EPOCH, days)
    return np.where(fields["epoch"] != _ABSENT, fields["epoch"] // _SECONDS_A_DAY, days)


def _full_years(years: Rows, short: Mask) -> Rows:
    """Give two-digit years the centuries that keep neighbours close and the newest out of the future."""
    if not short.any():
        return years
    running = np.unwrap(years[short], period=100).astype(np.int64)
    years = years.copy()
    years[short] = running + (date.today().year + 1 - running.max()) // 100 * 100
    return years


def _month_starts(years: Rows, months: Rows) -> Days:
    return ((years - 1970) * 12 + months - 1).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _month_ends(years: Rows, months: Rows) -> Days:
    valid = (years >= 1) & (months >= 1) & (months <= 12)
    return np.where(valid, _month_starts(years, months + 1) - 1, _INVALID)


def _week_ends(years: Rows, weeks: Rows) -> Days:
    """Return the Sunday of each ISO week. The first week of a year is the one with 4 January."""
    fourth = _month_starts(years, np.ones_like(years)) + 3
    sundays = fourth - (fourth + 3) % 7 + 7 * weeks - 1
    thursday_in_year = sundays - 3 < _month_starts(years + 1, np.ones_like(years))
    return np.where((weeks >= 1) & thursday_in_year, sundays, _INVALID)


def _from_years(years: Rows, scaled_fractions: Rows) -> Days:
    fractions = np.maximum(scaled_fractions, 0) / 10**_FRACTION_DIGITS
    if not fractions.any():
        return _month_ends(years, np.full(len(years), 12))
    if (months := _month_numbers(fractions)) is not None:
        return _month_ends(years, months)
    if (quarters := _quarter_numbers(years, fractions)) is not None:
        return _month_ends(years, 3 * quarters)
    january = np.ones_like(years)
    starts = _month_starts(years, january)
    days = starts + (fractions * (_month_starts(years + 1, january) - starts) + _ROUNDING_DAYS).astype(
        np.int64
    )
    return np.where(years >= 1, days, _INVALID)


def _month_numbers(fractions: NDArray[np.float64]) -> Rows | None:
    """Read 1990.01 to 1990.12 as months, and so the twelfths from 1990.0 to 1990.917."""
    hundredths, twelfths = np.rint(100 * fractions), np.rint(12 * fractions)
    if np.allclose(100 * fractions, hundredths) and hundredths.min() >= 1 and hundredths.max() <= 12:
        return hundredths.astype(np.int64)
    # Two decimals are off by up to 0.004, which would put 1 February in January.
    if np.abs(fractions - twelfths / 12).max() < 0.005 and twelfths.max() < 12:
        return twelfths.astype(np.int64) + 1
    return None


def _quarter_numbers(years: Rows, fractions: NDArray[np.float64]) -> Rows | None:
    """Read 1990.1 to 1990.4 as quarters if they go on into another year with no later tenth."""
    tenths = np.rint(10 * fractions)
    if np.ptp(years) and np.allclose(10 * fractions, tenths) and tenths.min() >= 1 and tenths.max() <= 4:
        return tenths.astype(np.int64)
    return None
