"""`status` in Prometheus' text format."""

from datetime import UTC, date, datetime, time
from typing import TYPE_CHECKING

from prometheus_client import CollectorRegistry, Gauge, generate_latest

if TYPE_CHECKING:
    from ..tasks.run.health import Health

SERIES_STATUSES = ("ok", "skipped", "stale", "failed", "never run")
RUN_STATUSES = ("running", "ok", "partial", "failed", "interrupted", "dead")


class _Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        self._gauges: dict[str, Gauge] = {}

    def add(self, name: str, meaning: str, value: float | date | None, **labels: str) -> None:
        """A figure that is not known is left out. A date counts from its start in UTC."""
        if value is None:
            return
        if isinstance(value, date):
            value = (
                value if isinstance(value, datetime) else datetime.combine(value, time(), UTC)
            ).timestamp()
        if name not in self._gauges:
            self._gauges[name] = Gauge(f"foreshock_{name}", meaning, list(labels), registry=self.registry)
        (self._gauges[name].labels(**labels) if labels else self._gauges[name]).set(value)


def prometheus_text(health: "Health", now: datetime) -> str:
    metrics = _Metrics()
    metrics.add("healthy", "1 if nothing needs attention.", health.healthy)
    metrics.add("problems", "Problems of the installation as a whole.", len(health.problems))
    _add_run(metrics, health)
    _add_series(metrics, health)
    _add_copies(metrics, health, now)
    return generate_latest(metrics.registry).decode()


def _add_run(metrics: _Metrics, health: "Health") -> None:
    run = health.last_run or {}
    metrics.add("last_run_start_timestamp_seconds", "When the monitor last began.", run.get("started_at"))
    metrics.add("last_run_end_timestamp_seconds", "When that run ended.", run.get("finished_at"))
    for status in RUN_STATUSES:
        metrics.add("last_run_status", "1 for that run's status.", run.get("status") == status, status=status)


def _add_series(metrics: _Metrics, health: "Health") -> None:
    for status in SERIES_STATUSES:
        count = sum(series.status == status for series in health.series)
        metrics.add("series", "Series by status.", count, status=status)
    for series in health.series:
        figures = {
            "healthy": ("1 unless it failed, is stale or was never run.", series.healthy),
            "last_observation_timestamp_seconds": ("Its last observation's date.", series.last_observation),
            "checked_timestamp_seconds": ("The last date for which it was checked.", series.checked_as_of),
            "results_timestamp_seconds": ("The as_of of its newest results.", series.results_as_of),
        }
        for name, (meaning, value) in figures.items():
            metrics.add(f"series_{name}", meaning, value, series=series.series_id)


def _add_copies(metrics: _Metrics, health: "Health", now: datetime) -> None:
    for copy in health.copies:
        seconds = (now - copy.behind_since).total_seconds() if copy.behind_since else 0
        figures = {
            "healthy": ("1 unless the copy lacks a run, or its last update failed.", copy.healthy),
            "lag_seconds": ("Time since the end of the first run that it lacks; 0 if none.", seconds),
            "lag_runs": ("The runs that it lacks.", copy.runs_behind),
            "lag_commits": ("The store's commits that it lacks.", copy.commits_behind),
            "complete_timestamp_seconds": ("When it was last brought up to date.", copy.published_at),
        }
        for name, (meaning, value) in figures.items():
            metrics.add(f"copy_{name}", meaning, value, copy=copy.name)
