"""The one reader of outcomes: what a series' observations give by a date, under one set of settings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...calendars.periods import Days, to_date, to_day
from ...config import SeriesConfig
from ...core.errors import DataError
from ..prepare.resample import Periods
from ..prepare.stages import known_periods
from .targets import TARGETS, Observed, Values, span_of

#: A date by which every observation is known.
EVENTUALLY = date(2200, 1, 1)
#: A rescaled file is rounded anew. That moves an outcome by less than this share of its usual change.
ROUNDING = 0.1

Columns = dict[str, Any]

KNOWN_TYPES = {
    "origin": pa.date32(),
    "horizon": pa.int32(),
    "at_origin": pa.float64(),
    "target_date": pa.date32(),
    "outcome": pa.float64(),
    "total_loss": pa.float64(),
    "known_on": pa.date32(),
}


@dataclass(frozen=True)
class Known:
    observations: pd.Series
    settings: SeriesConfig
    as_of: date = EVENTUALLY
    #: The log of the new shares for each old one on some days. Without it, prices count as they are.
    splits: Callable[[Days], Values] | None = None

    def outcomes(self, target: str, horizon: int, origins: Days) -> Columns | None:
        """Return the columns of KNOWN_TYPES for the origins that have an outcome; None if none can."""
        if span := span_of(target):
            return self._averages(span, origins)
        if target not in TARGETS or self._periods is None or len(self._periods) < 2:
            return None
        observed, reader = self._observed, TARGETS[target]
        start, end = observed.spans(origins, horizon)
        found, lost = reader.read(observed, start, end), reader.total_loss(observed, start, end)
        given = np.isfinite(found) | np.isfinite(lost)
        start, end = start[given], end[given]
        return {
            "origin": observed.days[start].astype("M8[D]"),
            "horizon": horizon,
            "at_origin": observed.levels[start] if reader.at_origin is None else reader.at_origin,
            "target_date": observed.days[end].astype("M8[D]"),
            "outcome": found[given],
            "total_loss": lost[given],
            "known_on": (self._periods.known[end] + self.settings.lag_days).astype("M8[D]"),
        }

    def first_open_origin(self, target: str, horizon: int, first_origin: date) -> date:
        """Return a date before which every origin's horizon has passed."""
        if span := span_of(target):
            return first_origin if self._last_of(span) is None else date.max
        if self._periods is None or len(self._periods) <= horizon:
            return date.min
        return to_date(self._periods.days[-horizon])

    def grows_later(self, beyond: date | None = None) -> bool:
        """Tell whether the sample gains an observation after as_of, or already has one after `beyond`."""
        periods = self._periods
        if not periods or periods.days[-1] < to_day(self.observations.index[-1].date()):
            periods = self._periods_by(EVENTUALLY)
        if periods is None:
            return True
        later = periods.known + self.settings.lag_days > to_day(self.as_of)
        return bool(later.any() or (periods.days > to_day(beyond or date.max)).any())

    def _averages(self, span: tuple[int, int], origins: Days) -> Columns | None:
        """A span's outcome is the mean of its observations as they are, and the same for every origin."""
        if (periods := self._periods) is None or (last := self._last_of(span)) is None:
            return None
        within = periods[(periods.days >= span[0]) & (periods.days <= span[1])]
        if not len(within):
            return None
        origins = origins[np.isin(origins, periods.days)]
        return {
            "origin": origins.astype("M8[D]"),
            "horizon": 0,
            "at_origin": periods.values[np.searchsorted(periods.days, origins)],
            "target_date": np.full(len(origins), within.days[-1]).astype("M8[D]"),
            "outcome": np.full(len(origins), within.values.mean()),
            "total_loss": np.full(len(origins), np.nan),
            "known_on": np.full(len(origins), periods.known[last] + self.settings.lag_days).astype("M8[D]"),
        }

    def _last_of(self, span: tuple[int, int]) -> int | None:
        """Return the position of the first observation after which no other is due within a span."""
        if not self._periods:
            return None
        ending = np.flatnonzero(self._periods.calendar.after(self._periods.days) > span[1])
        return int(ending[0]) if len(ending) else None

    @cached_property
    def _periods(self) -> Periods | None:
        return self._periods_by(self.as_of)

    def _periods_by(self, day: date) -> Periods | None:
        try:
            return known_periods(self.observations, self.settings, day)
        except DataError:
            # The analyses tell of it. Here it only means that no outcome is known.
            return None

    @cached_property
    def _observed(self) -> Observed:
        assert self._periods is not None
        days, levels = self._periods.days, self._periods.values
        if self.splits:
            levels = levels * np.exp(np.cumsum(self.splits(days)))
        return Observed(days, levels, self.settings.kind == "return")


def stacked(groups: Iterable[Columns], types: Mapping[str, pa.DataType], longest: str) -> pa.Table:
    """Stack groups of columns, in which a single value stands for all of its group's rows."""
    groups = list(groups)
    lengths = [len(group[longest]) for group in groups]
    group_of_row = np.repeat(np.arange(len(groups)), lengths)

    def column(values: list[Any], kind: pa.DataType) -> pa.Array:
        if not any(isinstance(one, np.ndarray | list) for one in values):
            return pa.array(values, kind).take(group_of_row)
        stretched = [np.broadcast_to(one, length) for one, length in zip(values, lengths, strict=True)]
        return pa.array(np.concatenate(stretched), from_pandas=True).cast(kind)

    return pa.table({name: column([group[name] for group in groups], kind) for name, kind in types.items()})
