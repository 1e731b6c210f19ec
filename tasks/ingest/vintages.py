"""Every value that a series has had, and what was known of it on a date."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ...calendars.periods import Days, to_date, to_day, to_index
from ...core.errors import DataError
from ...sources.reading import BESIDE, BESIDE_COLUMNS

if TYPE_CHECKING:
    from ...storage import Store

Values = NDArray[np.float64]

# The range lets the query skip the parts of each file that hold other series.
_QUERY = f"""
SELECT series_id, date - DATE '1970-01-01' AS day, known_from - DATE '1970-01-01' AS known_from,
       epoch_us(recorded_at) AS recorded, value, {", ".join(BESIDE)}
FROM observation_vintages WHERE series_id BETWEEN ? AND ? AND series_id IN (SELECT unnest(?::VARCHAR[]))
"""
#: So many series are loaded in one query, which bounds its memory.
SERIES_AT_ONCE = 400


def _no_days() -> Days:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Vintages:
    """One row per new or revised value, sorted by day and then from oldest to newest.

    `recorded` orders the vintages of one day, and a NaN value was withdrawn.
    """

    days: Days = field(default_factory=_no_days)
    known_from: Days = field(default_factory=_no_days)
    recorded: Days = field(default_factory=_no_days)
    values: Values = field(default_factory=lambda: np.empty(0))
    #: Each row's bar, on the scale of its value, and its signs of a split; None if the series has neither.
    bar_values: Values | None = None

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, rows: NDArray[np.bool_] | NDArray[np.int64] | slice) -> "Vintages":
        bars = None if self.bar_values is None else self.bar_values[rows]
        return Vintages(self.days[rows], self.known_from[rows], self.recorded[rows], self.values[rows], bars)

    def __add__(self, other: "Vintages") -> "Vintages":
        if not len(other):
            return self
        if not len(self):
            return other._in_order()
        has_bars = self.bar_values is not None or other.bar_values is not None
        return Vintages(
            np.concatenate([self.days, other.days]),
            np.concatenate([self.known_from, other.known_from]),
            np.concatenate([self.recorded, other.recorded]),
            np.concatenate([self.values, other.values]),
            np.concatenate([self.bar_rows(), other.bar_rows()]) if has_bars else None,
        )._in_order()

    def _in_order(self) -> "Vintages":
        if (self.days[1:] > self.days[:-1]).all():
            return self
        return self[np.lexsort((self.recorded, self.known_from, self.days))]

    def current(self) -> "Vintages":
        """Return each day's last row, unless that withdrew it."""
        stands = ~np.isnan(self.values)
        stands[:-1] &= self.days[1:] > self.days[:-1]
        return self if stands.all() else self[stands]

    def newest(self) -> pd.Series:
        current = self.current()
        return pd.Series(current.values, index=to_index(current.days))

    def bars(self) -> pd.DataFrame | None:
        """Return what is kept BESIDE the values on the dates of `newest`, or None if there is nothing."""
        if self.bar_values is None or np.isnan((current := self.current()).bar_rows()).all():
            return None
        return pd.DataFrame(current.bar_values, to_index(current.days), BESIDE_COLUMNS)

    def bar_rows(self) -> Values:
        """Return each row's BESIDE, with NaN where it has none."""
        return np.full((len(self), len(BESIDE)), np.nan) if self.bar_values is None else self.bar_values

    def known_at(self, day: date) -> pd.Series:
        """Return the observations as they stood at the end of a day."""
        return self.known_by(day).newest()

    def known_by(self, day: date) -> "Vintages":
        """Return the rows that were known at the end of a day."""
        known = self[self.known_from <= to_day(day)]
        if len(self) and not len(known):
            raise DataError(
                f"nothing was known on {day}: the first vintage is of {to_date(self.known_from.min())}; "
                "leave out --as-known, or load older files first with the source's known_from"
            )
        return known

    def previous_values(self) -> Values:
        """Return the value that each row replaced: NaN for a day's first row."""
        same_day = np.diff(self.days, prepend=self.days[:1] - 1) == 0
        return np.where(same_day, np.roll(self.values, 1), np.nan)


def load_vintages(store: "Store", series_ids: Sequence[str]) -> dict[str, Vintages]:
    """Load the vintages of many series, all as of one commit. A series with none gets an empty set."""
    loaded, names = dict.fromkeys(series_ids, Vintages()), sorted(set(series_ids))
    with store.snapshot() as snapshot:
        for first in range(0, len(names), SERIES_AT_ONCE):
            some = names[first : first + SERIES_AT_ONCE]
            loaded.update(_by_series(snapshot.arrow(_QUERY, [some[0], some[-1], some])))
    return loaded


def _by_series(table: pa.Table) -> Iterator[tuple[str, Vintages]]:
    """The rows are stored nearly in order, so sorting each series here is quicker than in the query."""
    if not len(table):
        return
    owners = table["series_id"].dictionary_encode().combine_chunks()
    numbers = owners.indices.to_numpy()
    days, known_from, recorded = (
        table[name].to_numpy().astype(np.int64) for name in ("day", "known_from", "recorded")
    )
    values = table["value"].to_numpy()
    beside = {
        place: table[name].to_numpy()
        for place, name in enumerate(BESIDE)
        if table[name].null_count < len(table)
    }
    groups = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    for name, rows in zip(owners.dictionary.to_pylist(), groups, strict=True):
        bars = np.full((len(rows), len(BESIDE)), np.nan)
        for place, column in beside.items():
            bars[:, place] = column[rows]
        has_bars = not np.isnan(bars).all()
        yield (
            name,
            Vintages()
            + Vintages(
                days[rows], known_from[rows], recorded[rows], values[rows], bars if has_bars else None
            ),
        )
