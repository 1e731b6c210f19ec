"""Running the rules over stored results, date by date, and recording where a state changes.

Rules read the store and not a run's own rows, so a run that died before its alerts loses none.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Any

from ...analyses.rules import Rule, State, register_paper_series
from ...config.operations import AlertSettings
from ...registry.analyses import alert_rules
from ...storage import Batch, Snapshot
from ..run.context import RunContext
from ..run.record import monitors_dates
from .dates import register_dates

#: A series, a rule and a topic.
Watch = tuple[str, str, str]

_IN_RANGE = "SELECT * FROM alerts WHERE series_id IN (SELECT unnest(?::VARCHAR[])) AND as_of BETWEEN ? AND ?"
# The dates that a monitor run published before it was cut short, and that no finished run has passed.
_CUT_SHORT = """
    WITH monitored AS (
        SELECT DISTINCT series_id, published.as_of, runs.status IN ('ok', 'partial') AS finished
        FROM analysis_status AS published JOIN runs USING (run_id)
        WHERE flow = 'monitor' AND runs.status <> 'running' AND series_id IN (SELECT unnest(?::VARCHAR[]))
    )
    SELECT series_id, as_of FROM monitored
    QUALIFY NOT bool_or(finished) OVER (PARTITION BY series_id ORDER BY as_of DESC)
"""
_KEY = ("series_id", "as_of", "rule", "state")


@dataclass(frozen=True)
class Change:
    watch: Watch
    as_of: date
    observed: date | None
    state: State

    def alert_row(self, delivery: str) -> dict[str, Any]:
        return {
            "series_id": self.watch[0],
            "as_of": self.as_of,
            "rule": self.watch[1],
            "state": self.state.name,
            "date": self.observed,
            "severity": self.state.severity,
            "detail": self.state.detail,
            "delivery": delivery,
            "attempts": 0,
        }

    def state_row(self) -> dict[str, Any]:
        watch = dict(zip(("series_id", "rule", "topic"), self.watch, strict=True))
        return watch | {"state": self.state.name, "since": self.as_of}


def raise_alerts(context: RunContext, first: date, last_seen: Mapping[str, date]) -> None:
    """Record, for delivery, what changed since the monitor last looked. An older date is no news."""
    current = [name for name in context.series_ids if last_seen.get(name, date.min) <= context.as_of]
    with context.store.snapshot() as snapshot:
        stored = {_watch(row): row for row in snapshot.rows("SELECT * FROM alert_states")}
        cut_short = {(row["series_id"], row["as_of"]) for row in snapshot.rows(_CUT_SHORT, [current])}

        def is_due(watch: Watch, day: date) -> bool:
            # A run may have been cut short after its alerts; then the stored state is newer than the day.
            if watch in stored and day < stored[watch]["since"]:
                return False
            return day >= max(first, last_seen.get(watch[0], first)) or (watch[0], day) in cut_short

        register_dates(snapshot, current, min([first, *(day for _, day in cut_short)]), context.as_of)
        register_paper_series(snapshot, (series.settings for series in context.series))
        states = {watch: row["state"] for watch, row in stored.items()}
        changes = list(_changes(snapshot, context.config.alerts, states, is_due, present=context.as_of))
    batch = Batch()
    batch.put("alerts", [change.alert_row("pending") for change in changes if change.state.detail])
    batch.put("alert_states", list({change.watch: change.state_row() for change in changes}.values()))
    context.run.commit(batch)


def replay_alerts(context: RunContext, first: date) -> None:
    """Record the alerts of a monitor that had started on `first`, in place of an earlier replay's.

    The monitor's own dates keep the alerts that they have, and so do those on which this run failed.
    """
    untouched = monitors_dates(context.store, first, context.as_of) | context.spared
    with context.store.snapshot() as snapshot:
        changes: list[Change] = []
        for part in snapshot.by_series(context.series_ids):
            register_dates(part, context.series_ids, first, context.as_of)
            register_paper_series(part, (series.settings for series in context.series))
            changes += _changes(part, context.config.alerts, {}, lambda *_: True, present=None)
        stored = snapshot.rows(_IN_RANGE, [context.series_ids, first, context.as_of])
    batch = Batch()
    for row in stored:
        if row["delivery"] == "none" and (row["series_id"], row["as_of"]) not in untouched:
            batch.delete("alerts", **{column: row[column] for column in _KEY})
    notified = {_key(row) for row in stored if row["delivery"] != "none"}
    replayed = (change for change in changes if (change.watch[0], change.as_of) not in untouched)
    rows = [change.alert_row("none") for change in replayed if change.state.detail]
    batch.put("alerts", [row for row in rows if _key(row) not in notified])
    context.run.commit(batch)


def _watch(row: Mapping[str, Any]) -> Watch:
    return row["series_id"], row["rule"], row["topic"]


def _key(row: Mapping[str, Any]) -> tuple[object, ...]:
    return tuple(row[column] for column in _KEY)


def _changes(
    snapshot: Snapshot,
    settings: AlertSettings,
    states: dict[Watch, str],
    is_due: Callable[[Watch, date], bool],
    present: date | None,
) -> Iterator[Change]:
    """Judge the dates that are due, oldest first, starting from `states`."""
    for name in dict.fromkeys(settings.rules):
        rule: Rule = import_module(alert_rules()[name]).RULE
        if present is None and not rule.replayed:
            continue
        for page in snapshot.stream(f"SELECT * FROM ({rule.query}) ORDER BY series_id, as_of, topic"):
            for row in page.to_pylist():
                watch, day = (row["series_id"], name, row["topic"]), row["as_of"]
                if not is_due(watch, day) or not (rule.replayed or day == present):
                    continue
                state = rule.judge(row, states.get(watch), settings)
                if state and state.name != states.get(watch):
                    states[watch] = state.name
                    yield Change(watch, day, row["date"], state)
