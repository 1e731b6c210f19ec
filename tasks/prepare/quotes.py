"""What the quotes beside a daily sample show: its bars, and the moves that are splits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...analyses.study import Study
from ...calendars.periods import Days, to_date, to_days
from ...config import SeriesConfig
from ...core.quotes.false_closes import close_is_open
from ...core.quotes.splits import find_splits, split_name
from ...core.quotes.table import Quotes, Values
from ...sources.reading import BAR
from .left_out import filled_days

_SPLITS_NAMED = 3
#: So many bars are left out by chance now and then, which is of no account.
_CHANCE_BARS = 2


def with_quotes(study: Study, observations: pd.Series, beside: pd.DataFrame | None) -> Study:
    """Give a study of daily values its bars and its splits, and notes on what was made of them."""
    sample, settings = study.sample, study.settings
    if beside is None or sample.frequency != "daily" or settings.kind == "return":
        return study
    bars = beside.reindex(columns=list(BAR)).to_numpy()[np.searchsorted(to_days(beside.index), sample.days)]
    study = replace(study, bars=bars, splits=split_steps(observations, beside, settings, sample.days))
    return replace(study, sample=replace(sample, notes=(*sample.notes, *_notes(study))))


def split_steps(observations: pd.Series, beside: pd.DataFrame, settings: SeriesConfig, days: Days) -> Values:
    """Return for each of some days the log of the new shares for each one of the day before among them.

    The splits are told from all observations, so a price, its volume and its outcomes get the same.
    """
    if not (settings.is_price or settings.kind == "volume"):
        return np.zeros(len(days))
    quotes = _quotes(observations, beside, settings)
    splits = find_splits(quotes)
    so_far = np.append(0.0, np.cumsum(splits.share_steps if settings.kind == "volume" else splits.steps))
    by_day = so_far[np.searchsorted(quotes.days, days, "right")]
    return np.diff(by_day, prepend=by_day[:1])


def _quotes(observations: pd.Series, beside: pd.DataFrame, settings: SeriesConfig) -> Quotes:
    days, values = to_days(observations.index), observations.to_numpy(np.float64)
    quotes = Quotes.of(days, **{str(name): column.to_numpy(np.float64) for name, column in beside.items()})
    if settings.kind == "volume":
        # Release 0.3 stored no close beside a volume, and a source need not deliver those days again.
        middle = (quotes.high + quotes.low) / 2
        quotes = replace(quotes, volume=values, close=np.where(np.isnan(quotes.close), middle, quotes.close))
    else:
        quotes = replace(quotes, close=values)
    return quotes[~filled_days(days, values, settings)]


def _notes(study: Study) -> Iterator[str]:
    days, is_volume = study.sample.days, study.settings.kind == "volume"
    if len(rows := np.flatnonzero(study.splits)):
        if len(rows) > _SPLITS_NAMED:
            yield f"{len(rows)} moves of the price are taken for splits; these are the last."
        for t in rows[-_SPLITS_NAMED:]:
            yield f"The move on {to_date(days[t])} is taken for {split_name(np.exp(study.splits[t]))}."
        yield (
            "The forecast of daily volume counts earlier volumes in the new shares."
            if is_volume
            else "Risk, its backtests and its alerts take such a move out; other analyses see the "
            "prices as they are, and need adjusted ones."
        )
    rows = np.flatnonzero(close_is_open(study.sample.levels.to_numpy(), *study.bars.T))
    if len(rows) > _CHANCE_BARS and study.settings.is_price:
        yield (
            f"Risk leaves out the highs and lows where the close nearly always equals the open, first on "
            f"{to_date(days[rows[0]])}: such a bar covers the move to the next close."
        )
