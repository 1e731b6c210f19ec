"""The eras of a series: an edited path or column can put another series' history under its id.

A forecast is scored on the newest observations that are still of the series that it was made from.
A portfolio, a sum or a ratio that was edited has an era for each of its definitions.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ...calendars.periods import to_date
from ...config import SeriesConfig
from ...storage import Snapshot
from ..ingest.holdings.holdings import Holdings
from ..ingest.rescalings import RestatedSeries, Restatement, deliveries, restated, restatements
from ..ingest.vintages import Vintages

#: No split, new unit or rounding turns a rise into a fall, and dividends and revisions turn few. A history
#: in which more than this share of the moves go the other way is that of another series.
MOST_REVERSED = 0.05
FEWEST_REVERSED = 3

#: Selects the era of a row with series_id, as_of, as_known and made_at, given the table `replacements`.
ERA = """(
    SELECT coalesce(max(era), 0) FROM replacements
    WHERE replaced_id = series_id AND replaced_at <= made_at AND begins <= as_of
        AND (as_known IS NOT true OR replaced_on <= as_of)
)"""
_REPLACEMENTS = pa.schema(
    {
        "replaced_id": pa.string(),
        "era": pa.int32(),
        "replaced_on": pa.date32(),
        "replaced_at": pa.timestamp("us", "UTC"),
        "begins": pa.date32(),
    }
)
# A run's results count as made at its start, so its deliveries do too.
_DELIVERED = """
    SELECT series_id AS replaced_id, ?::INTEGER AS era, known_from AS replaced_on,
        DATE '0001-01-01' AS begins,
        max(coalesce(runs.started_at, recorded_at)) AS replaced_at
    FROM observation_vintages LEFT JOIN runs USING (run_id)
    WHERE series_id = ? AND date = ? AND known_from = ? AND value = ? GROUP BY ALL
"""
# A definition counts for the results from its date on, but not for those that were made before the edit.
_DEFINED = """
    SELECT DISTINCT series_id AS replaced_id, number AS era, started_at AS replaced_at,
        coalesce(since + lag_days, DATE '0001-01-01') AS begins, begins AS replaced_on
    FROM definitions JOIN runs USING (run_id) WHERE series_id IN (SELECT unnest(?::VARCHAR[]))
"""


@dataclass(frozen=True)
class Era:
    """What the forecasts of one era are scored on."""

    vintages: Vintages
    #: Whether later deliveries are of another series, so that no more outcomes will come.
    is_over: bool = False

    @cached_property
    def history(self) -> RestatedSeries:
        return restated(self.vintages)


@dataclass(frozen=True)
class Scorable:
    """A series with today's settings and all its vintages."""

    settings: SeriesConfig
    vintages: Vintages
    #: If it was redefined: the vintages that each of its definitions would have had.
    definitions: Sequence[Vintages] = ()
    #: For a book that could be valued.
    holdings: Holdings | None = None

    @cached_property
    def replacements(self) -> list[Restatement]:
        """The deliveries that brought another series. Each begins an era."""
        if self.definitions or self.settings.kind == "book":
            return []
        return [one for one in restatements(self.vintages) if are_different_series(one.before, one.after)]

    @cached_property
    def eras(self) -> list[Era]:
        """One for each era, from 0. If a wrong file was put right, the era before it goes on."""
        if self.definitions:
            return [Era(vintages) for vintages in self.definitions]
        ends = [
            Era(self.vintages[deliveries(self.vintages) < one.number], is_over=True)
            for one in self.replacements
        ]
        ends.append(Era(self.vintages))
        return [*(_newest_like(one, ends) for one in ends[:-1]), ends[-1]]


def _newest_like(era: Era, eras: list[Era]) -> Era:
    then = era.vintages.current()
    return next(one for one in reversed(eras) if not are_different_series(then, one.vintages.current()))


def are_different_series(old: Vintages, new: Vintages) -> bool:
    """Tell whether two histories, of one row a day, move in opposite directions too often to be one."""
    _, in_old, in_new = np.intersect1d(old.days, new.days, assume_unique=True, return_indices=True)
    is_reversed = np.diff(old.values[in_old]) * np.diff(new.values[in_new]) < 0
    return bool(is_reversed.sum() >= FEWEST_REVERSED and is_reversed.mean() > MOST_REVERSED)


def register_replacements(snapshot: Snapshot, series: Collection[Scorable]) -> None:
    """Let the snapshot's queries use ERA."""
    redefined = [one.settings.id for one in series if one.definitions]
    rows = snapshot.rows(_DEFINED, [redefined]) if redefined else []
    for one in series:
        for era, replacement in enumerate(one.replacements, 1):
            old, new = replacement.shared
            revised = new[old.values != new.values]
            day, known_from = to_date(revised.days[-1]), to_date(revised.known_from[-1])
            value = revised.values[-1].item()
            rows += snapshot.rows(_DELIVERED, [era, one.settings.id, day, known_from, value])
    snapshot.register("replacements", pa.Table.from_pylist(rows, _REPLACEMENTS))
