"""Publishing: results, their scores and the report."""

import time
from collections.abc import Iterable
from datetime import date
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ...analyses.study import Row
from ...config import Config
from ...storage import Batch, Store
from .analyse import STATUS
from .context import RunContext
from .jobs import Outcome
from .plan import carried_over
from .record import Key, monitors_dates, statuses_in, would_lose_results
from .settled import score_unsettled

# A commit costs a fraction of a second, and a killed run loses what it had not committed.
SECONDS_PER_COMMIT = 10.0
OUTCOMES_PER_COMMIT, BYTES_PER_COMMIT = 250, 128 * 2**20
RERUN = "rerun"
REPORT = "report.html"

# The monitor writes a row for every analysis itself.
_BEHIND = """
    WITH newest AS (
        SELECT series_id, analysis, max(as_of) AS as_of, max(max(as_of)) OVER (PARTITION BY series_id) AS last
        FROM analysis_status WHERE series_id IN (SELECT unnest(?::VARCHAR[])) AND as_of <= ? GROUP BY 1, 2
    )
    SELECT * EXCLUDE (run_id) FROM analysis_status JOIN newest USING (series_id, analysis, as_of)
    WHERE as_of < last AND sample IS NOT NULL AND (series_id, last) NOT IN (
        SELECT (series_id, as_of) FROM analysis_status
        SEMI JOIN (FROM runs WHERE flow = 'monitor') USING (run_id)
    )
"""
_ALL_RETIRED = "FROM retired_series WHERE NOT EXISTS (FROM latest_analysis_status) LIMIT 1"


def publish_results(context: RunContext, outcomes: Iterable[Outcome]) -> None:
    """Commit outcomes in batches as they arrive. Those that arrived before an interruption are kept."""
    waiting: list[Outcome] = []
    committed, size = time.monotonic(), 0
    try:
        for outcome in outcomes:
            waiting += [outcome, *outcome.singles]
            size += sum(table.nbytes for _, table in outcome.tables)
            is_full = len(waiting) >= OUTCOMES_PER_COMMIT or size >= BYTES_PER_COMMIT
            if is_full or time.monotonic() - committed > SECONDS_PER_COMMIT:
                full, waiting = waiting, []
                _commit(context, full)
                committed, size = time.monotonic(), 0
    finally:
        _commit(context, waiting)
    # Or Arrow would hold on to the batches' memory while DuckDB takes its own to score them.
    pa.default_memory_pool().release_unused()
    if context.flow == "backfill":
        _point_to_older_results(context)


def _commit(context: RunContext, outcomes: list[Outcome]) -> None:
    if not outcomes:
        return
    # The other flow may have published since this one planned, and must not between the look and the commit.
    with context.store.lock("publish"):
        kept, losing = _taken_meanwhile(context), would_lose_results(context.store, outcomes)
        batch, written = Batch(), []
        for outcome in outcomes:
            key = outcome.series_id, outcome.as_of
            if not outcome.rows:
                _add_run(context, batch, outcome, [day for name, day in kept if name == outcome.series_id])
                continue
            if key in kept:
                context.tally.count(outcome.series_id, "kept", [outcome.as_of])
                continue
            context.tally.add(outcome.rows)
            if key in losing:
                context.spared.add(key)
                statuses = _with_failed_rerun(losing[key], outcome) if context.flow == "monitor" else []
            else:
                batch.results(*key, outcome.rows, outcome.replaces)
                written.append(outcome)
                statuses = statuses_in(outcome.rows) if context.flow == "monitor" and outcome.replaces else []
            batch.put(STATUS, statuses)
        batch.put("result_settings", _settings_rows(context, written))
        context.run.commit(batch)


def _taken_meanwhile(context: RunContext) -> set[Key]:
    if context.flow == "monitor" or context.overwrite:
        return set()
    return monitors_dates(context.store, date.min, context.as_of)


def _add_run(context: RunContext, batch: Batch, outcome: Outcome, kept: list[date]) -> None:
    """Add a rolling analysis' tables. Its settings are stored once, and its status rows point to them."""
    for name, rows in outcome.tables:
        is_kept = pc.is_in(rows["as_of"], pa.array(kept, pa.date32()))
        if name == STATUS:
            for status, dates in (("kept", is_kept), ("ok", pc.invert(is_kept))):
                context.tally.count(
                    outcome.series_id, status, rows["as_of"].filter(dates).to_numpy().tolist()
                )
            rows = rows.append_column("made_by", pa.repeat(context.run.id, len(rows)))
            batch.put("run_settings", [{"run_id": context.run.id, **_call(context, outcome.series_id)}])
        batch.columns(name, rows.filter(pc.invert(is_kept)) if kept else rows)


def _point_to_older_results(context: RunContext) -> None:
    """On each series' last date, let the analyses that were not due say where their results are."""
    with context.store.lock("publish"):
        rows = context.store.rows(_BEHIND, [context.series_ids, context.as_of])
        pointers = [
            carried_over(row, row.pop("last"))
            for row in rows
            if row["analysis"] in context.analyses.get(row["series_id"], ())
        ]
        batch = Batch()
        batch.columns(STATUS, pointers)
        context.run.commit(batch)


def _with_failed_rerun(stored: list[dict[str, Any]], outcome: Outcome) -> list[dict[str, Any]]:
    """Add a row to those of the results that stay, so that `status` and the report tell of the failure."""
    setbacks = [row for row in statuses_in(outcome.rows) if row["status"] in {"failed", "skipped"}]
    worst = min(setbacks, key=lambda row: row["status"] != "failed")
    rerun = {name: worst.get(name) for name in ("series_id", "as_of", "status", "traceback")}
    message = f"{worst['analysis']}: {worst['message'].rstrip('.')}. The earlier results of this date stay."
    return [
        *(row for row in stored if row["analysis"] != RERUN),
        rerun | {"analysis": RERUN, "message": message},
    ]


def _settings_rows(context: RunContext, outcomes: list[Outcome]) -> list[dict[str, Any]]:
    rows = {
        (one.series_id, one.as_of): row["fingerprint"]
        for one in outcomes
        for row in reversed(statuses_in(one.rows))
        if row.get("results_as_of") == one.as_of
    }
    calls = {name: _call(context, name) for name, _ in rows}
    return [calls[name] | {"as_of": day, "fingerprint": found} for (name, day), found in rows.items()]


def _call(context: RunContext, series_id: str) -> dict[str, Any]:
    settings = next(series.settings for series in context.series if series.settings.id == series_id)
    # The source's address may hold a secret, and so may the options of a user's forecaster.
    hidden: Any = {"id": True, "source": True, "forecast": {"forecasters": {"__all__": {"options"}}}}
    call = {
        "flow": context.flow,
        "as_known": context.as_known,
        "settings": settings.model_dump_json(exclude=hidden),
    }
    return call | {"series_id": series_id}


def publish_unchanged(context: RunContext, statuses: list[Row]) -> None:
    batch = Batch()
    batch.put(STATUS, [row for _, row in statuses])
    with context.store.lock("publish"):
        context.run.commit(batch)
    context.tally.add(statuses)


def publish_scores(context: RunContext) -> None:
    score_unsettled(context.store, context.run, context.series)


def publish_report(context: RunContext) -> None:
    """Write STORE/report.html. The results are committed by now, and no failure here may cost them."""
    if problem := _write_report(context.store):
        context.problems.append(problem)


def refresh_report(config: Config) -> str | None:
    """Write STORE/report.html again if there is one, and return what went wrong."""
    return _write_report(Store.open(config.store)) if (config.store / REPORT).exists() else None


def _write_report(store: Store) -> str | None:
    from ...report import write_report

    if store.rows(_ALL_RETIRED):
        (store.root / REPORT).unlink(missing_ok=True)
        return None
    try:
        write_report(store)
    except Exception as error:  # noqa: BLE001
        return f"the report was not written: {error}"
    return None
