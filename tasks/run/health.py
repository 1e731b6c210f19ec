"""Whether an installation is doing its job: freshness and failures, read from the store alone."""

import shutil
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

from ...config import Config, SeriesConfig
from ...storage import TABLES, Store
from ...storage.tables.state import CURRENT_LACKS, CURRENT_LOSSES
from ...storage.unrecorded import noted_failure
from ..ingest.columns import column_id, known_columns
from ..publish.lag import Lag, lag_of
from .retirement import retired_ids

#: How long after its slot a scheduled run may start.
GRACE = timedelta(hours=1)
#: With less free space than this, not even a small run can commit.
LEAST_FREE_BYTES = 2**20

_STATUSES = "SELECT * FROM latest_analysis_status ORDER BY analysis = 'source' DESC, analysis"
_STALE = """
    SELECT series_id, string_agg(detail, ' ' ORDER BY detail) AS detail FROM latest_data_quality
    WHERE rule = 'stale' GROUP BY series_id
"""
# The newest may still be running; then the one before it says how the last run ended.
_MONITOR_RUNS = "SELECT * FROM runs WHERE flow = 'monitor' ORDER BY started_at DESC LIMIT 2"
_PENDING = """
    SELECT count(*) AS waiting, max(delivery_error) AS error FROM alerts
    WHERE delivery = 'pending' AND attempts > 0
"""


@dataclass(frozen=True)
class SeriesHealth:
    series_id: str
    #: ok, skipped, stale, failed or never run.
    status: str
    last_observation: date | None = None
    checked_as_of: date | None = None
    results_as_of: date | None = None
    message: str | None = None

    @property
    def healthy(self) -> bool:
        return self.status in {"ok", "skipped"}


@dataclass(frozen=True)
class Health:
    series: list[SeriesHealth]
    last_run: dict[str, Any] | None
    #: What is wrong with the installation as a whole.
    problems: list[str]
    copies: list[Lag]

    @property
    def healthy(self) -> bool:
        return not self.problems and all(series.healthy for series in self.series)


def check_health(config: Config, now: datetime) -> Health:
    store = Store.open(config.store)
    with store.snapshot() as snapshot:
        statuses = defaultdict(list)
        for row in snapshot.rows(_STATUSES):
            statuses[row["series_id"]].append(row)
        stored = {row["series_id"]: row for row in snapshot.rows("SELECT * FROM series ORDER BY series_id")}
        stale = {row["series_id"]: row["detail"] for row in snapshot.rows(_STALE)}
        lacks = {row["series_id"]: row["lack"] for row in snapshot.rows(CURRENT_LACKS)}
        losses = {row["series_id"]: row["loss"] for row in snapshot.rows(CURRENT_LOSSES)}
        runs, (pending,) = snapshot.rows(_MONITOR_RUNS), snapshot.rows(_PENDING)
    retired = retired_ids(store)
    series = [
        _series_health(name, stored.get(name, {}), statuses[name], stale.get(name), losses.get(name))
        for entry in config.series
        for name in _ids(entry, config, stored)
        if name not in retired
    ]
    series = [one if one.message else replace(one, message=lacks.get(one.series_id)) for one in series]
    runs = [run | {"status": "dead"} if _has_died(store, run) else run for run in runs]
    # A run that could not write to the ledger, as on a full disk, is the last one whatever that says.
    if (failure := noted_failure(store.root, "monitor")) and not (runs and runs[0]["status"] == "failed"):
        noted = {"flow": "monitor", "status": "failed", "started_at": failure.at, "message": failure.message}
        runs = [dict.fromkeys(TABLES["runs"].column_names) | noted]
    problems = list(_run_problems(config, runs, now))
    if shutil.disk_usage(store.root).free < LEAST_FREE_BYTES:
        problems.append(f"The disk that holds {store.root} is full.")
    if pending["waiting"]:
        problems.append(f"Undelivered alerts: {pending['waiting']}, since {pending['error']}.")
    copies = [lag_of(store, target) for target in config.publish]
    problems += [copy.sentence for copy in copies if not copy.healthy]
    return Health(series, runs[0] if runs else None, problems, copies)


def _ids(entry: SeriesConfig, config: Config, stored: dict[str, dict[str, Any]]) -> list[str]:
    """Return the series of an entry; those of one with many columns are known only from the store."""
    if not (names := [column_id(entry, column) for column in known_columns(entry, stored)]):
        return [entry.id]
    overridden = {other.id for other in config.series if other is not entry}
    return [name for name in names if name not in overridden]


def _series_health(
    name: str, stored: dict[str, Any], statuses: list[dict[str, Any]], stale: str | None, loss: str | None
) -> SeriesHealth:
    if not statuses and not stored:
        return SeriesHealth(name, "never run")
    messages = {row["status"]: row["message"] for row in reversed(statuses)}
    doubts = {
        "failed": stored.get("error") or messages.get("failed") or loss,
        "stale": stale,
        "skipped": messages.get("skipped"),
    }
    status = next((status for status, message in doubts.items() if message), "ok")
    checked = statuses[0]["as_of"] if statuses else None
    results = max((row["results_as_of"] for row in statuses if row["results_as_of"]), default=None)
    return SeriesHealth(name, status, stored.get("last_date"), checked, results, doubts.get(status))


def _has_died(store: Store, run: dict[str, Any]) -> bool:
    if run["status"] != "running" or store.is_alive(run["run_id"]):
        return False
    # It may have ended well since the ledger was read.
    return bool(store.rows("SELECT 1 FROM runs WHERE run_id = ? AND status = 'running'", [run["run_id"]]))


def _run_problems(config: Config, runs: list[dict[str, Any]], now: datetime) -> Iterator[str]:
    if not runs:
        yield "The monitor has never run."
        return
    ended = next((run for run in runs if run["status"] != "running"), None)
    if ended and ended["status"] not in {"ok", "partial"}:
        run = f"The run {ended['run_id']} is" if ended["run_id"] else "The last run"
        yield f"{run} {ended['status']}. {ended['message'] or ''}".strip()
    if config.schedule and (due := config.schedule.slot_after(runs[0]["started_at"])) + GRACE < now:
        yield f"The run scheduled for {due:%Y-%m-%d %H:%M %Z} has not started."
