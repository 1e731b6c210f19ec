"""What the store holds of a series, as far as a plan depends on it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

import pyarrow as pa

from ...storage import Store
from ..run.fingerprint import differences, is_by_method

#: Why an analysis is run, beside the ways in which a fingerprint can differ.
NEW, FAILED = "", "an analysis had failed"

# A row that points to an earlier date's results holds none of its own. One of a release before 0.3, which
# names no sample, is read all the same, since it marks its date as that release's.
_RESULTS = """
    SELECT series_id, analysis, status.as_of, late, coalesce(origin, last_date) AS origin, status.status,
        fingerprint, coalesce(flow = 'monitor', false) AS live, traceback IS NOT NULL AS crashed
    FROM analysis_status AS status JOIN ranges USING (series_id) LEFT JOIN runs USING (run_id)
    WHERE status.as_of >= ranges.first AND least(status.as_of, origin, last_date) <= ?
        AND (sample IS NULL AND fingerprint IS NOT NULL
            OR coalesce(results_as_of = status.as_of, sample IS NOT NULL))
    ORDER BY series_id, status.as_of, late
"""


class Result(NamedTuple):
    """What one analysis stored for one date."""

    analysis: str
    as_of: date
    late: bool
    origin: date | None
    status: str
    #: None if there was no sample.
    fingerprint: str | None
    #: Whether the monitor wrote it.
    live: bool
    #: Whether it failed with an unexpected error, which may have been the machine's.
    crashed: bool

    @property
    def succeeded(self) -> bool:
        return self.status in {"ok", "unchanged"}

    @property
    def is_of_early_release(self) -> bool:
        """Before 0.3 the rows of a date named no analysis, so they can only be replaced all at once."""
        return self.fingerprint is not None and not is_by_method(self.fingerprint)


def causes(status: str, stored: str | None, fresh: str | None) -> list[str]:
    """Return why a result with this status and fingerprint does not stand for one with the fresh one."""
    # A failure may have been the machine's.
    if status == "failed":
        return [FAILED]
    return [] if stored == fresh else differences(stored, fresh) if stored else [NEW]


class Stored:
    """One series' results, by date and by origin."""

    def __init__(self, results: Iterable[Result] = ()) -> None:
        self._by_date: dict[date, dict[tuple[str, bool], Result]] = defaultdict(dict)
        self._by_origin: dict[tuple[str, date | None], list[Result]] = defaultdict(list)
        for result in results:
            self._by_date[result.as_of][result.analysis, result.late] = result
            self._by_origin[result.analysis, result.origin].append(result)

    @property
    def dates(self) -> set[date]:
        return set(self._by_date)

    def on(self, day: date) -> list[Result]:
        return list(self._by_date.get(day, {}).values())

    def at(self, analysis: str, day: date, late: bool) -> Result | None:
        return self._by_date.get(day, {}).get((analysis, late))

    def of_origin(self, analysis: str, origin: date) -> list[Result]:
        """Return the results that were made from an origin, oldest first."""
        return self._by_origin.get((analysis, origin), [])


class StoredResults:
    """The results of many series, each from its own first date, read in one query."""

    def __init__(self, store: Store, first: Mapping[str, date], last: date) -> None:
        ranges = {"series_id": pa.array(first, pa.string()), "first": pa.array(first.values(), pa.date32())}
        with store.snapshot() as snapshot:
            snapshot.register("ranges", pa.table(ranges))
            rows = snapshot.arrow(_RESULTS, [last])
        self._rows: dict[str, pa.Table] = {}
        start = 0
        # value_counts lists ids as they first appear, and the rows are sorted by id.
        for group in rows["series_id"].value_counts().to_pylist():
            self._rows[group["values"]] = rows.slice(start, group["counts"])
            start += group["counts"]

    def of(self, series_id: str) -> Stored:
        if (rows := self._rows.get(series_id)) is None:
            return Stored()
        return Stored(map(Result, *(rows[name].to_pylist() for name in Result._fields)))
