"""The outcomes that a series' observations give by a date, under one set of settings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...calendars.periods import Days, to_day
from ...config import SeriesConfig
from ...core.errors import DataError
from ..prepare.stages import known_periods
from .targets import TARGETS, Observed, Values, total_loss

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
    "known_on": pa.date32(),
}


@dataclass(frozen=True)
class Known:
    observations: pd.Series
    settings: SeriesConfig
    as_of: date
    #: The log of the new shares for each old one on some days. Without it, prices count as they are.
    splits: Callable[[Days], Values] | None = None

    def outcomes(self, target: str, origins: Mapping[int, Days]) -> Iterator[Columns]:
        """Yield the columns of KNOWN_TYPES for each horizon's origins, as far as they have an outcome."""
        try:
            periods = known_periods(self.observations, self.settings, self.as_of)
        except DataError:
            # The analyses tell of it. Here it only means that no outcome is known.
            return
        if target not in TARGETS or len(periods) < 2:
            return
        levels = periods.values
        if self.splits:
            levels = levels * np.exp(np.cumsum(self.splits(periods.days)))
        observed = Observed(periods.days, levels, self.settings.kind == "return")
        days, known_on = (
            periods.days.astype("M8[D]"),
            (periods.known + self.settings.lag_days).astype("M8[D]"),
        )
        at_origin = TARGETS[target].at_origin
        for horizon, wanted in origins.items():
            start, end = observed.spans(wanted, horizon)
            found = TARGETS[target].read(observed, start, end)
            lost = np.full(len(found), np.nan)
            if target == "return" and not observed.are_returns:
                lost = total_loss(observed, start, end)
            given = np.isfinite(found) | np.isfinite(lost)
            start, end, found = start[given], end[given], found[given]
            yield {
                "origin": days[start],
                "horizon": horizon,
                "at_origin": observed.levels[start] if at_origin is None else at_origin,
                "target_date": days[end],
                "outcome": found,
                "total_loss": lost[given],
                "known_on": known_on[end],
            }

    def grows_later(self, beyond: date | None = None) -> bool:
        """Tell whether the sample gains an observation after as_of, or already has one after `beyond`."""
        try:
            periods = known_periods(self.observations, self.settings, EVENTUALLY)
        except DataError:
            return True
        later = periods.known + self.settings.lag_days > to_day(self.as_of)
        return bool(later.any() or (periods.days > to_day(beyond or date.max)).any())


def stacked(groups: Iterable[Columns], types: Mapping[str, pa.DataType], longest: str) -> pa.Table:
    """Stack groups of columns, in which a single value stands for all of its group's rows."""
    schema = pa.schema(types)

    def column(values: Any, kind: pa.DataType, length: int) -> pa.Array:
        if np.ndim(values):
            return pa.array(values, kind, from_pandas=True)
        return pa.repeat(pa.scalar(values, kind), length)

    pieces = [
        pa.record_batch(
            [column(group[name], kind, len(group[longest])) for name, kind in types.items()], schema
        )
        for group in groups
    ]
    return pa.Table.from_batches(pieces, schema).combine_chunks()
