"""Publishing: results, their scores and the report."""

import time
from collections.abc import Iterable
from typing import Any

from ...config import Config
from ...storage import Batch, Store
from ..study import Row
from .analyse import STATUS
from .context import RunContext
from .jobs import Outcome
from .record import Key, monitors_dates, statuses_in, would_lose_results
from .settled import score_unsettled

# A commit costs a fraction of a second, and a killed run loses what it had not committed.
SECONDS_PER_COMMIT = 10.0
OUTCOMES_PER_COMMIT = 250
RERUN = "rerun"
REPORT = "report.html"

_ALL_RETIRED = "FROM retired_series WHERE NOT EXISTS (FROM latest_analysis_status) LIMIT 1"


def publish_results(context: RunContext, outcomes: Iterable[Outcome]) -> None:
    """Commit outcomes in batches as they arrive. Those that arrived before an interruption are kept."""
    waiting: list[Outcome] = []
    committed = time.monotonic()
    try:
        for outcome in outcomes:
            waiting.append(outcome)
            if len(waiting) >= OUTCOMES_PER_COMMIT or time.monotonic() - committed > SECONDS_PER_COMMIT:
                full, waiting = waiting, []
                _commit(context, full)
                committed = time.monotonic()
    finally:
        _commit(context, waiting)


def _commit(context: RunContext, outcomes: list[Outcome]) -> None:
    if not outcomes:
        return
    # The other flow may have published since this one planned, and must not between the look and the commit.
    with context.store.lock("publish"):
        kept, losing = _taken_meanwhile(context, outcomes), would_lose_results(context.store, outcomes)
        batch, written = Batch(), []
        for outcome in outcomes:
            key = outcome.series_id, outcome.as_of
            if key in kept:
                context.tally.count(outcome.series_id, "kept")
                continue
            context.tally.add(outcome.rows)
            if key not in losing:
                batch.results(*key, outcome.rows)
                written.append(outcome)
                continue
            context.spared.add(key)
            if context.flow == "monitor":
                batch.put(STATUS, _with_failed_rerun(losing[key], outcome))
        batch.put("result_settings", _settings_rows(context, written))
        context.run.commit(batch)


def _taken_meanwhile(context: RunContext, outcomes: list[Outcome]) -> set[Key]:
    if context.flow == "monitor" or context.overwrite:
        return set()
    days = [outcome.as_of for outcome in outcomes]
    return monitors_dates(context.store, min(days), max(days))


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
    settings = {series.settings.id: series.settings for series in context.series}
    return [
        {
            "series_id": outcome.series_id,
            "as_of": outcome.as_of,
            "flow": context.flow,
            "as_known": context.as_known,
            # The source's address may hold a secret.
            "settings": settings[outcome.series_id].model_dump_json(exclude={"id", "source"}),
            "fingerprint": found,
        }
        for outcome in outcomes
        for found in {row.get("fingerprint") for row in statuses_in(outcome.rows)} - {None}
    ]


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
