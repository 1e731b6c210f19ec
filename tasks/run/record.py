"""What a run may not replace: the monitor's dates, and results for which it has only a failure to offer."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import pyarrow as pa

from ...analyses.study import Row
from ...storage import TABLES, Snapshot, Store
from .analyse import STATUS
from .jobs import Outcome

#: A series and an as_of.
Key = tuple[str, date]

# An `unchanged` row publishes the results that it points to, also if a backfill made them.
_MONITORS_DATES = """
    WITH monitored AS (
        SELECT series_id, as_of, results_as_of, fingerprint FROM analysis_status
        WHERE run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor') AND as_of >= $1
    )
    SELECT series_id, as_of FROM monitored WHERE as_of <= $2
    UNION
    SELECT series_id, as_of FROM analysis_status
    SEMI JOIN (SELECT series_id, results_as_of AS as_of, fingerprint FROM monitored)
        USING (series_id, as_of, fingerprint)
    WHERE as_of BETWEEN $1 AND $2
"""
_CLOSED = """
    SELECT series_id FROM analysis_status
    WHERE run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor') AND as_of >= $1
    GROUP BY series_id
    HAVING max(as_of) > $1 AND bool_or(results_as_of <= $1 AND $1 IN (as_of, results_as_of))
"""
# These columns tell the results of one table and date apart.
_LABELS = ("model", "question", "test", "horizon")
_RESULTS = {
    name: [label for label in _LABELS if label in table.column_names]
    for name, table in TABLES.items()
    if table.analysed and name != STATUS
}


def monitors_dates(store: Store, first: date, last: date) -> set[Key]:
    """Return the dates in a range on which the monitor ran, and those whose results it published later."""
    return {(row["series_id"], row["as_of"]) for row in store.rows(_MONITORS_DATES, [first, last])}


def closed_on(store: Store, day: date) -> set[str]:
    """Return the series for which the monitor has published this date, and has since gone on to another."""
    return {row["series_id"] for row in store.rows(_CLOSED, [day])}


def would_lose_results(store: Store, outcomes: Sequence[Outcome]) -> dict[Key, list[dict[str, Any]]]:
    """Return the stored status rows of each date on which a new failure or skip would cost a result."""
    unwell: dict[Key, list[Row]] = defaultdict(list)
    replaced: dict[Key, set[str] | None] = {}
    for one in (one for one in outcomes if _setbacks(statuses_in(one.rows))):
        key = one.series_id, one.as_of
        unwell[key] += one.rows
        replaced[key] = None if one.replaces is None else {*one.replaces, *(replaced.get(key) or ())}
    if not unwell:
        return {}
    with store.snapshot() as snapshot:
        statuses = _stored(snapshot, unwell, STATUS, "*")
        # A setback that the stored results share is not why a row is missing: the settings dropped it.
        worse = [
            key for key, rows in statuses.items() if _setbacks(statuses_in(unwell[key])) - _setbacks(rows)
        ]
        losing = {
            key: statuses[key]
            for key in worse
            if replaced[key] is None and _drops(statuses[key], unwell[key])
        }
        for table, labels in _RESULTS.items() if worse else ():
            columns = ", ".join(["DISTINCT series_id", "as_of", "analysis", *labels])
            for key, rows in _stored(snapshot, worse, table, columns).items():
                rows = [row for row in rows if row["analysis"] in (replaced[key] or [row["analysis"]])]
                if _labelled(rows, labels) - _labelled((r for t, r in unwell[key] if t == table), labels):
                    losing[key] = statuses[key]
    return losing


def statuses_in(rows: Iterable[Row]) -> list[dict[str, Any]]:
    return [row for table, row in rows if table == STATUS]


def _drops(stored: Iterable[dict[str, Any]], rows: Iterable[Row]) -> bool:
    """Whether an analysis that was published as unchanged would be left without a row."""
    unchanged = {row["analysis"] for row in stored if row["status"] == "unchanged"}
    return not unchanged <= {row["analysis"] for row in statuses_in(rows)}


def _setbacks(statuses: Iterable[dict[str, Any]]) -> set[tuple[str, str, str | None]]:
    return {
        (row["analysis"], row["status"], row.get("message"))
        for row in statuses
        if row["status"] in {"failed", "skipped"} and row["analysis"] != "source"
    }


def _labelled(rows: Iterable[dict[str, Any]], labels: list[str]) -> set[tuple[object, ...]]:
    return {tuple(row.get(label) for label in labels) for row in rows}


def _stored(
    snapshot: Snapshot, keys: Collection[Key], table: str, columns: str
) -> dict[Key, list[dict[str, Any]]]:
    snapshot.register("wanted", pa.Table.from_pylist([{"series_id": s, "as_of": day} for s, day in keys]))
    found = defaultdict(list)
    for row in snapshot.rows(f"SELECT {columns} FROM {table} SEMI JOIN wanted USING (series_id, as_of)"):
        found[row["series_id"], row["as_of"]].append(row)
    return found
