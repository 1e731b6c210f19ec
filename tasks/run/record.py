"""What a run may not replace: the monitor's dates, and results for which it has only a failure to offer."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import pyarrow as pa

from ...storage import TABLES, Snapshot, Store
from ...storage.schema import DATE_KEY
from .analyse import STATUS
from .jobs import Outcome
from .statuses import SOURCE, Status

#: A series and an as_of.
Key = tuple[str, date]
#: The same, and whether its late results are meant.
Slot = tuple[str, date, bool]

# An `unchanged` row records the results that it points to, also if a backfill made them.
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
_LATE_MEANWHILE = """
    SELECT DISTINCT series_id, status.as_of FROM analysis_status AS status JOIN runs USING (run_id)
    WHERE late AND flow = 'monitor'
        AND (runs.status = 'running' OR finished_at > (SELECT started_at FROM runs WHERE run_id = ?))
"""
_LAST_MONITORED = """
    SELECT series_id, max(as_of) AS as_of FROM analysis_status
    WHERE run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor') GROUP BY series_id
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
    """Return the dates in a range on which the monitor ran, and those whose results it recorded later."""
    return {(row["series_id"], row["as_of"]) for row in store.rows(_MONITORS_DATES, [first, last])}


def closed_on(store: Store, day: date) -> set[str]:
    """Return the series for which the monitor has recorded this date, and has since gone on to another."""
    return {row["series_id"] for row in store.rows(_CLOSED, [day])}


def last_monitored(store: Store) -> dict[str, date]:
    """Return each series' newest as_of among the monitor's runs."""
    return {row["series_id"]: row["as_of"] for row in store.rows(_LAST_MONITORED)}


def taken_meanwhile(store: Store, run_id: str, first: date, last: date) -> set[Slot]:
    """Return where a backfill may not write by now, though its plan may have found room."""
    if not store.rows("SELECT 1 FROM runs WHERE flow = 'monitor' LIMIT 1"):
        return set()
    late = {(row["series_id"], row["as_of"], True) for row in store.rows(_LATE_MEANWHILE, [run_id])}
    return late | {(name, day, False) for name, day in monitors_dates(store, first, last)}


def slot_of(outcome: Outcome) -> Slot:
    return outcome.series_id, outcome.dates[-1], outcome.place.late


def would_lose_results(store: Store, outcomes: Sequence[Outcome]) -> dict[Slot, list[Status]]:
    """Return the stored status rows of each date on which a new failure or skip would cost a result."""
    unwell: dict[Slot, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.rows and _setbacks(outcome.statuses):
            unwell[slot_of(outcome)].append(outcome)
    if not unwell:
        return {}
    with store.snapshot() as snapshot:
        stored = _stored(snapshot, unwell, STATUS, "*")
        # Where the stored results had the same setback, it is the settings that drop a row.
        worse = {slot: unwell[slot] for slot, rows in stored.items() if _is_worse(unwell[slot], rows)}
        losing = {slot for slot, new in worse.items() if _drops_a_pointer(new, stored[slot])}
        for table, labels in _RESULTS.items() if worse else ():
            columns = ", ".join(["DISTINCT series_id", "as_of", "late", "analysis", *labels])
            found = _stored(snapshot, worse, table, columns)
            losing |= {slot for slot, rows in found.items() if _drops_a_row(worse[slot], table, rows)}
    return {slot: stored[slot] for slot in losing}


def _is_worse(outcomes: Sequence[Outcome], stored: Sequence[Status]) -> bool:
    return bool(_setbacks(row for one in outcomes for row in one.statuses) - _setbacks(stored))


def _drops_a_pointer(outcomes: Sequence[Outcome], stored: Sequence[Status]) -> bool:
    """Tell whether an analysis that was recorded as unchanged would be left without results."""
    unchanged = {row["analysis"] for row in stored if row["status"] == "unchanged"}
    well = {
        row["analysis"] for one in outcomes for row in one.statuses if row["status"] in {"ok", "unchanged"}
    }
    return any(one.place.replaces is None for one in outcomes) and not unchanged <= well


def _drops_a_row(outcomes: Sequence[Outcome], table: str, stored: Sequence[dict[str, Any]]) -> bool:
    places = [one.place for one in outcomes]
    replaced = (
        row for row in stored if any(p.replaces is None or row["analysis"] in p.replaces for p in places)
    )
    new = (row for one in outcomes for name, row in one.rows if name == table)
    return bool(_labelled(replaced, _RESULTS[table]) - _labelled(new, _RESULTS[table]))


def _setbacks(statuses: Iterable[Status]) -> set[tuple[str, str, str | None]]:
    return {
        (row["analysis"], row["status"], row.get("message"))
        for row in statuses
        if row["status"] in {"failed", "skipped"} and row["analysis"] != SOURCE
    }


def _labelled(rows: Iterable[dict[str, Any]], labels: list[str]) -> set[tuple[object, ...]]:
    return {tuple(row.get(label) for label in labels) for row in rows}


def _stored(
    snapshot: Snapshot, slots: Collection[Slot], table: str, columns: str
) -> dict[Slot, list[dict[str, Any]]]:
    snapshot.register(
        "wanted", pa.Table.from_pylist([dict(zip(DATE_KEY, one, strict=True)) for one in slots])
    )
    found = defaultdict(list)
    for row in snapshot.rows(
        f"SELECT {columns} FROM {table} SEMI JOIN wanted USING (series_id, as_of, late)"
    ):
        found[row["series_id"], row["as_of"], row["late"]].append(row)
    return found
