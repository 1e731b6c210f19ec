"""From observations to the sample of one date. Nothing here sees an observation after that date."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analyses.sample import Sample
from ...calendars.periods import Calendar, Days, to_date, to_day, to_days, to_index
from ...config import SeriesConfig
from ...core.errors import DataError, TooShortError
from ...sources.reading import counted
from .gaps import recent_stretch
from .left_out import filled_days, filled_note, stray_note, stray_prices
from .resample import Aggregate, Periods, resample
from .returns import hundred_logs, price_doubt, refuse_levels, unit_doubt
from .unit_slips import slip_positions

#: No analysis works on fewer observations; most need more, and say how many.
FEWEST_OBSERVATIONS = 10
# Days count from a Thursday.
_FIRST_MONDAY = 4


def prepare(observations: pd.Series, settings: SeriesConfig, as_of: date) -> Sample:
    """Return what the models see on `as_of`, or raise DataError with the cause."""
    native = _visible(observations, settings, as_of)
    if settings.holds_returns:
        refuse_levels(native.values[native.days <= to_day(settings.end or date.max)])
    whole = _whole_periods(native, settings, as_of)
    strays = whole[:0]
    if settings.is_price and settings.transform == "log" and (stray := stray_prices(whole.values)).any():
        strays, whole = whole[stray], whole[~stray]
    elif settings.input == "price":
        strays = native[(native.values <= 0) & (native.days <= to_day(settings.end or date.max))]
    stretch = recent_stretch(whole, settings)
    periods = stretch.periods
    notes = [note for note in (stretch.restart, _zero_volume(native, periods, settings)) if note]
    if len(periods) < FEWEST_OBSERVATIONS:
        raise TooShortError(_short_subject(native, whole, notes), FEWEST_OBSERVATIONS, len(periods))
    values = _transform(periods, settings)

    slips = _periods_holding(native.days[slip_positions(native.values, settings.kind)], periods)
    if len(strays := strays[strays.days > periods.days[0]]):
        notes.append(stray_note(strays.days, strays.values))
    notes += [stretch.bridged] if stretch.bridged else []
    notes += [f"The value of {day} holds a likely unit slip; it is used as it stands." for day in slips]
    notes += _doubts(observations, native, settings)
    index = to_index(periods.days)
    return Sample(
        values=pd.Series(values, index=index),
        levels=pd.Series(periods.values, index=index),
        transform=settings.transform,
        frequency=periods.calendar.frequency,
        notes=tuple(notes),
        slips=slips,
        strays=tuple(map(to_date, strays.days)),
        restart=stretch.restart,
        known=periods.known,
        closes=periods.closes,
        averaged_over=1 if periods.counts is None else int(np.median(periods.counts)),
        year_before=_year_before(whole, settings) if settings.window else None,
    )


def known_periods(observations: pd.Series, settings: SeriesConfig, as_of: date) -> Periods:
    """Return every whole period known on `as_of`, on the series' own scale."""
    return _whole_periods(_visible(observations, settings, as_of), settings, as_of)


def outcomes(observations: pd.Series, settings: SeriesConfig, as_of: date) -> pd.Series:
    """Return `known_periods` as a Series."""
    periods = known_periods(observations, settings, as_of)
    return pd.Series(periods.values, index=to_index(periods.days))


def analysis_dates(observations: pd.Series, settings: SeriesConfig, start: date, end: date) -> list[date]:
    """Return the dates from `start` to `end` on which the sample gains an observation."""
    days = np.unique(known_periods(observations, settings, end).known) + settings.lag_days
    return [to_date(day) for day in days[days >= to_day(start)]]


def native_frequency(observations: pd.Series, settings: SeriesConfig, as_of: date) -> str:
    """Return how often the series was observed up to `as_of`. Steps too long to fill months are "sparse"."""
    if settings.kind == "book":
        # If its prices are not daily, its risk is to say so.
        return "daily"
    calendar = _visible(observations, settings, as_of).calendar
    is_sparse = calendar.frequency == "irregular" and calendar.step > Calendar.named("monthly").step
    return "sparse" if is_sparse else calendar.frequency


def _visible(observations: pd.Series, settings: SeriesConfig, as_of: date) -> Periods:
    """Cut the observations to those from `start` that were known on `as_of`."""
    horizon = to_day(as_of) - settings.lag_days
    days, values = to_days(observations.index), np.asarray(observations.values, dtype=np.float64)
    seen = (days <= horizon) & ~np.isnan(values)
    days, values = days[seen], values[seen]
    traded = ~filled_days(days, values, settings)
    days, values = days[traded], values[traded]

    # The calendar is that of the chosen range: a series may have been monthly before it became daily.
    first = to_day(settings.start or date.min)
    calendar = Calendar.of(days[(days >= first) & (days <= to_day(settings.end or date.max))])
    if settings.kind == "book" and len(days) < FEWEST_OBSERVATIONS:
        # Its first few days do not show that it is daily.
        calendar = Calendar("daily", 1.0, weekdays_only=True)
    days = calendar.dated(days)
    newest_of_period = np.ones(len(days), dtype=bool)
    newest_of_period[:-1] = days[1:] > days[:-1]
    known = days
    is_total = settings.kind == "volume" or settings.holds_returns
    if is_total and calendar.frequency == "weekly" and np.median((days - _FIRST_MONDAY) % 7) == 0:
        # Providers date a week at its Monday, and deliver its total so far.
        known = days + 6
    native = Periods(days, values, known, calendar)[newest_of_period & (known <= horizon)]
    # The first return needs the price before it.
    lead_in = 1 if settings.holds_index else 0
    return native[max(int(np.searchsorted(native.days, first)) - lead_in, 0) :]


def _whole_periods(native: Periods, settings: SeriesConfig, as_of: date) -> Periods:
    """Bring the observations to the chosen frequency and the series' own scale, up to `end`."""
    last = to_day(settings.end or date.max)
    periods = native
    if settings.kind == "return":
        # A value after `end` serves only to show that the last period is whole.
        if settings.input == "price":
            strays = np.flatnonzero(stray_prices(native.values[native.days <= last]))
            native = native[~np.isin(np.arange(len(native)), strays)]
        within = native.days <= last
        logs = np.zeros(len(native))
        logs[within] = hundred_logs(native[within], settings)
        periods = replace(native, values=logs)
    if target := _coarser_calendar(native, settings.frequency):
        periods = resample(periods, target, _aggregate(settings))
    periods = periods[(periods.days <= last) & (periods.known <= to_day(as_of) - settings.lag_days)]
    if settings.kind == "volume":
        # Zeros go only now: they add nothing to a sum, and they show that its period is whole.
        return periods[periods.values != 0]
    if settings.holds_index:
        # A change across a gap is not one period's return.
        returns = replace(periods[1:], values=np.diff(periods.values))
        return returns[periods.calendar.missing(periods.days) == 0]
    return periods


def _coarser_calendar(native: Periods, frequency: str) -> Calendar | None:
    if frequency in {"native", native.calendar.frequency} or not len(native):
        return None
    target = Calendar.named(frequency)
    if target.step >= native.calendar.step or len(native) < FEWEST_OBSERVATIONS:
        return target
    raise DataError(
        f"the observations are {native.calendar.step:.0f} days apart, too far for "
        f'frequency = "{frequency}"; set frequency = "native", or drop the analysis that needs it'
    )


def _aggregate(settings: SeriesConfig) -> Aggregate:
    if settings.kind in {"price", "book"} or settings.holds_index:
        return "last"
    return "sum" if settings.kind in {"return", "volume"} else "mean"


def _year_before(whole: Periods, settings: SeriesConfig) -> "pd.Series[float] | None":
    """Return the window that ended with the previous year, or None if that could not be analysed."""
    new_year = to_day(date(to_date(whole.days[-1]).year, 1, 1))
    periods = recent_stretch(whole[whole.days < new_year], settings).periods
    if len(periods) < FEWEST_OBSERVATIONS:
        return None
    try:
        return pd.Series(_transform(periods, settings), index=to_index(periods.days))
    except DataError:
        return None


def _short_subject(native: Periods, whole: Periods, notes: list[str]) -> str:
    resampled = whole.calendar != native.calendar
    subject = f"analysis of whole {whole.calendar.frequency} periods" if resampled else "analysis"
    return " ".join([*notes, "An" if notes else "an", subject])


def _zero_volume(native: Periods, periods: Periods, settings: SeriesConfig) -> str | None:
    """Tell of the observations of zero volume that the sample would otherwise hold."""
    if settings.kind != "volume":
        return None
    zeros = native.days[(native.values == 0) & (native.days <= to_day(settings.end or date.max))]
    if len(periods) >= FEWEST_OBSERVATIONS:
        zeros = zeros[zeros > periods.days[0] - periods.calendar.step]
        # A note that came before its period would change the results on a day when the sample does not.
        zeros = zeros[zeros <= periods.days[-1]] if periods.calendar != native.calendar else zeros
    if not len(zeros):
        return None
    what = counted(len(zeros), "day" if native.calendar.frequency == "daily" else "observation")
    return (
        f"Left out {what} of zero volume{',' if len(zeros) == 1 else ', the last'} on {to_date(zeros[-1])}."
    )


def _transform(periods: Periods, settings: SeriesConfig) -> NDArray[np.float64]:
    levels = periods.values
    _require(np.isfinite(levels), periods, "values must be finite", "correct the source")
    if settings.transform == "log":
        advice = (
            "if it marks no value, add it to missing"
            if settings.kind == "volume"
            else 'set transform = "none"'
        )
        if settings.is_price and levels[-1] <= 0 < levels[:-1].min():
            advice = f"forecasts resume with the next positive price; to forecast this one, {advice}"
        _require(levels > 0, periods, "log needs positive values", advice)
    # Sums and means of equal values differ by rounding.
    # A book that has held only cash so far has the risk of what it buys.
    if np.ptp(levels) <= 1e-12 * np.abs(levels).max() and settings.kind != "book":
        raise DataError(f"the series is constant: all {len(levels)} values are {levels[0]:g}")
    if settings.kind == "return":
        return levels - float(levels.mean())
    return np.log(levels) if settings.transform == "log" else levels


def _require(valid: NDArray[np.bool_], periods: Periods, rule: str, advice: str) -> None:
    if not valid.all():
        first = int(np.argmin(valid))
        raise DataError(f"{rule}, but {to_date(periods.days[first])} is {periods.values[first]:g}; {advice}")


def _doubts(observations: pd.Series, native: Periods, settings: SeriesConfig) -> Iterator[str]:
    days = to_days(observations.index)
    within = (days >= native.days[0]) & (days <= native.days[-1])
    filled = within & filled_days(days, observations.to_numpy(np.float64), settings)
    if filled.any():
        yield filled_note(days[filled])
    if np.count_nonzero(within & ~filled) > len(native):
        yield f"The series is {native.calendar.frequency}; of several values in a period the last counts."
    if settings.holds_returns and (doubt := price_doubt(native.values) or unit_doubt(native, settings)):
        yield doubt


def _periods_holding(days: Days, periods: Periods) -> tuple[date, ...]:
    inside = days[(days > periods.days[0] - periods.calendar.step) & (days <= periods.days[-1])]
    return tuple(to_date(day) for day in np.unique(periods.days[np.searchsorted(periods.days, inside)]))
