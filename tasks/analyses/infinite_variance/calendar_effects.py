"""The calendar's effects on daily volume, which the analyses for infinite variance leave out."""

import functools
from collections.abc import Iterator

import pandas as pd

from ....core.errors import DataError
from ....core.stattests.trading_calendar import CalendarEffects, Dates, fit_calendar_effects
from ...study import Row, Study


def calendar_effects(study: Study) -> CalendarEffects | None:
    settings, sample = study.settings, study.sample
    wanted = settings.volume.calendar
    if wanted is None:
        wanted = settings.kind == "volume" and sample.frequency == "daily"
        wanted &= settings.verdicts == "robust" or settings.volume.exchange is not None
    if not wanted:
        return None
    if sample.frequency != "daily":
        raise DataError(f"volume.calendar needs daily data, but the series is {sample.frequency}")
    if settings.volume.exchange is None:
        return fit_calendar_effects(sample.values)
    years = sample.values.index[0].year, sample.last_date.year
    return fit_calendar_effects(sample.values, *_half_days_and_holidays(settings.volume.exchange, *years))


def calendar_rows(study: Study) -> Iterator[Row]:
    """Yield `calendar_effects`, in the first analysis of the study that asks."""
    return study.shared(_unread_rows)


def _unread_rows(study: Study) -> Iterator[Row]:
    if effects := study.shared(calendar_effects):
        for name, effect, days in effects.table.itertuples():
            yield "calendar_effects", {"kind_of_day": name, "effect": effect, "days": days}


@functools.lru_cache(maxsize=64)
def _half_days_and_holidays(exchange: str, first_year: int, last_year: int) -> tuple[Dates, Dates]:
    try:
        import exchange_calendars
    except ImportError:
        raise DataError("volume.exchange needs an extra: pip install 'foreshock[exchanges]'") from None
    if exchange not in exchange_calendars.get_calendar_names():
        raise DataError(
            f'volume.exchange: exchange_calendars has no {exchange!r}; write a code such as "XNYS"'
        )
    try:
        calendar = exchange_calendars.get_calendar(exchange, f"{first_year}-01-01", f"{last_year}-12-31")
    except ValueError as error:
        raise DataError(f"volume.exchange: {error}") from error
    sessions = calendar.sessions
    short, closed = calendar.early_closes.union(calendar.late_opens), pd.date_range(sessions[0], sessions[-1])
    return short.to_numpy(), closed.difference(sessions).to_numpy()
