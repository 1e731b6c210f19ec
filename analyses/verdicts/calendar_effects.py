"""The calendar's effects on daily volume, which the analyses for infinite variance leave out."""

from collections.abc import Iterator

import numpy as np

from ...core.errors import DataError
from ...core.stattests.trading_calendar import CalendarEffects, fit_calendar_effects
from ..study import Row, Study
from ..volume.exchange import Exchange, exchange_days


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
    exchange, skipped = (
        _exchange(study),
        np.setdiff1d(np.arange(sample.days[0], sample.days[-1]), sample.days),
    )
    closed = np.union1d(exchange.closed, skipped[~exchange.knows(skipped)])
    return fit_calendar_effects(sample.values, exchange.half_days.astype("M8[D]"), closed.astype("M8[D]"))


def calendar_rows(study: Study) -> Iterator[Row]:
    """Yield `calendar_effects`, in the first analysis of the study that asks."""
    return study.shared(_unread_rows)


def _unread_rows(study: Study) -> Iterator[Row]:
    if effects := study.shared(calendar_effects):
        note = calendar_note(study)
        for name, effect, days in effects.table.itertuples():
            yield "calendar_effects", {"kind_of_day": name, "effect": effect, "days": days, "note": note}


def calendar_note(study: Study) -> str | None:
    """Say so if the sample reaches beyond the exchange's calendar."""
    if study.settings.volume.exchange is None or study.shared(calendar_effects) is None:
        return None
    exchange, days = _exchange(study), study.sample.days
    return exchange.note(int(days[-1])) or exchange.note(int(days[0]))


def _exchange(study: Study) -> Exchange:
    sample = study.sample
    return exchange_days(
        str(study.settings.volume.exchange), sample.values.index[0].year, sample.last_date.year
    )
