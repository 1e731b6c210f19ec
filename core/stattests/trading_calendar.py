"""What the calendar does to daily volume: weekdays, expiry days, month ends, holidays and half days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..compiling.jit import Indices, Matrix, Vector
from ..errors import DataError
from ..inputs import as_vector, require_length, require_variation, robust_scale

Dates = NDArray[np.datetime64]

#: The effect of a kind of day that came only once would be that day's own shock.
MIN_DAYS = 2
#: A kind of day is left out unless the sample has this many changes for it.
_CHANGES_PER_EFFECT = 10
# Huber's weights: a change beyond this many median deviations pulls no harder than one at that distance.
_HUBER, _ROUNDS = 2.0, 8
_WEEKDAY_OF_EPOCH = 3
_OTHER_WEEKDAYS = ("tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True, eq=False)
class CalendarEffects:
    """The calendar's part in a daily series. `fit_calendar_effects` makes it.

    Attributes:
        table: A row for each kind of day, with its `effect` and the number of such `days`. Effects add
            up, and are measured from an ordinary Monday.
        adjusted: The series less the effects.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from foreshock.core import fit_calendar_effects
        >>> days = pd.bdate_range("2020-01-01", periods=500)
        >>> y = pd.Series(np.random.default_rng(0).normal(0, 0.1, 500), days)
        >>> int(fit_calendar_effects(y).table.loc["friday", "days"])
        100
    """

    table: pd.DataFrame
    adjusted: "pd.Series[float]"


def fit_calendar_effects(
    y: "pd.Series[float]", half_days: ArrayLike = (), holidays: ArrayLike | None = None
) -> CalendarEffects:
    """Regress the changes of a daily series on the changes of calendar dummies, with Huber's weights.

    Args:
        y: Daily volume with its dates, usually in logs.
        half_days: The dates on which the exchange closes early or opens late, if they are known.
        holidays: The weekdays on which it is closed. By default, those that the series skips.

    Returns:
        The effects, and the series without them.

    Raises:
        DataError: If the series has no dates, fewer than 20 observations, or hardly varies.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from foreshock.core import fit_calendar_effects
        >>> days = pd.bdate_range("2020-01-01", periods=500)
        >>> y = pd.Series(np.random.default_rng(0).normal(0, 0.05, 500) + 0.3 * (days.day_of_week == 4), days)
        >>> round(float(fit_calendar_effects(y).table.loc["friday", "effect"]), 1)
        0.3
    """
    values = as_vector(y)
    if not isinstance(index := getattr(y, "index", None), pd.DatetimeIndex):
        raise DataError("calendar effects need a series with dates")
    require_length(values, 2 * _CHANGES_PER_EFFECT, "a fit of calendar effects")
    require_variation(values)
    days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
    kinds = _usable(kinds_of_day(days, trading_week(days), half_days, holidays), len(values))
    dummies = np.array(list(kinds.values()), dtype=np.float64).reshape(-1, len(values)).T
    effects = _huber(np.diff(dummies, axis=0), np.diff(values))
    table = pd.DataFrame({"effect": effects, "days": dummies.sum(axis=0).astype(int)}, index=list(kinds))
    return CalendarEffects(table, y - dummies @ effects)


def date_parts(days: Dates) -> tuple[Indices, Indices, Indices]:
    """Return each date's month and its day in it, both from 1, and its weekday, from Monday as 0."""
    months = days.astype("datetime64[M]")
    weekday = (days.astype(np.int64) + _WEEKDAY_OF_EPOCH) % 7
    return months.astype(np.int64) % 12 + 1, (days - months).astype(np.int64) + 1, weekday


def trading_week(days: Dates) -> list[bool]:
    """A weekday belongs to the market's week if it trades on it about as often as on the others."""
    counts = np.bincount(date_parts(days)[2], minlength=7)
    return [bool(count > counts.max() / 2) for count in counts]


def kinds_of_day(
    days: Dates, week: list[bool], half_days: ArrayLike, holidays: ArrayLike | None
) -> dict[str, NDArray[np.bool_]]:
    """Return the dummies, the usually strongest first. None needs an observation after the last."""
    month, day, weekday = date_parts(days)
    span = np.arange(days[0], days[-1])
    closed = np.setdiff1d(span, days) if holidays is None else np.asarray(holidays, dtype="datetime64[D]")
    usual, actual = np.busdaycalendar(week), np.busdaycalendar(week, closed)
    following = np.busday_offset(days, 1, "backward", busdaycal=actual)
    previous = np.busday_offset(days, -1, "forward", busdaycal=actual)
    before_holiday = following > np.busday_offset(days, 1, "backward", busdaycal=usual)
    after_holiday = previous < np.busday_offset(days, -1, "forward", busdaycal=usual)
    months = days.astype("datetime64[M]")
    month_end = following.astype("datetime64[M]") > months
    third_friday = np.busday_offset(months.astype("datetime64[D]"), 2, "forward", "Fri")
    # When the third Friday is a holiday, contracts expire on the day before.
    expiry = (days <= third_friday) & (following > third_friday)
    one_day = np.timedelta64(1, "D")
    shut = closed[np.is_busday(closed, week)]
    feasts = _recurring(shut, days[0], days[-1]) if holidays is None else shut
    by_feast = np.isin(days + one_day, feasts) | np.isin(days - one_day, feasts)
    bridge = (days - previous > one_day) & (following - days > one_day) & by_feast
    # Too rare to be estimated one by one: a day between a holiday and a weekend, and two eves of holidays.
    quiet = bridge | ((month == 12) & (day == 24)) | ((month == 7) & (day == 3) & before_holiday)
    half_day = np.isin(days, np.asarray(half_days, dtype="datetime64[D]"))
    return {
        "half_day": half_day,
        "likely_half_day": quiet & ~half_day,
        "quarterly_expiry": expiry & (month % 3 == 0),
        "monthly_expiry": expiry & (month % 3 != 0),
        "year_end": (month == 12) & (day > 25),
        "month_end": month_end,
        "before_holiday": before_holiday,
        "after_holiday": after_holiday,
        **{name: weekday == number for number, name in enumerate(_OTHER_WEEKDAYS, 1)},
    }


def _recurring(shut: Dates, first: np.datetime64, last: np.datetime64) -> Dates:
    """Leave out each skipped day on which the market traded in the years next to it: it is a gap in the data.

    A holiday comes back on its date, give or take a weekend, or on its weekday within a week of that.
    """
    kept = []
    for day in shut:
        anniversaries = [other for other in day + np.array([-365, 365]) if first + 6 <= other <= last - 6]
        near = np.where((shut - day).astype(np.int64) % 7 == 0, 7, 2)
        again = [(np.abs((shut - other).astype(np.int64)) <= near).any() for other in anniversaries]
        kept.append(any(again) or not again)
    return np.asarray(shut[np.array(kept, dtype=bool)])


def _usable(kinds: dict[str, NDArray[np.bool_]], nobs: int) -> dict[str, NDArray[np.bool_]]:
    """Keep each kind that recurs and that the kinds before it do not already determine."""
    kept: dict[str, NDArray[np.bool_]] = {}
    basis = np.full((1, nobs), nobs**-0.5)
    for name, dummy in kinds.items():
        own = dummy - basis.T @ (basis @ dummy)
        # The squared length of `own` counts the days that only this kind explains.
        if own @ own > MIN_DAYS - 1 and len(kept) < nobs // _CHANGES_PER_EFFECT:
            kept[name], basis = dummy, np.vstack([basis, own / np.linalg.norm(own)])
    return kept


def _huber(design: Matrix, changes: Vector) -> Vector:
    weights = np.ones(len(changes))
    for _ in range(_ROUNDS):
        weighted = design.T * weights
        effects = np.linalg.solve(weighted @ design, weighted @ changes)
        residuals = changes - design @ effects
        weights = 1 / np.maximum(1, np.abs(residuals) / (_HUBER * robust_scale(residuals)))
    return np.asarray(effects, dtype=np.float64)
