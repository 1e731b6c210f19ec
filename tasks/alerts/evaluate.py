"""Running the rules over stored results, date by date, and recording where a state changes.

Rules read the store and not a run's own rows, so a run that died before its alerts loses none.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Any

from ...config.operations import AlertSettings
from ...storage import Batch, Snapshot
from ..context import RunContext
from .base import Rule, State
from .dates import register_dates

#: A series, a rule and a topic.
Watch = tuple[str, str, str]

_IN_RANGE = "SELECT * FROM alerts WHERE series_id IN (SELECT unnest(?::VARCHAR[])) AND as_of BETWEEN ? AND ?"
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
        stored = snapshot.rows("SELECT * FROM alert_states")
        states = {(row["series_id"], row["rule"], row["topic"]): row["state"] for row in stored}
        register_dates(snapshot, current, first, context.as_of)
        changes = list(_changes(snapshot, context.config.alerts, states, last_seen, present=context.as_of))
    batch = Batch()
    batch.put("alerts", [change.alert_row("pending") for change in changes if change.state.detail])
    batch.put("alert_states", list({change.watch: change.state_row() for change in changes}.values()))
    context.run.commit(batch)


def replay_alerts(context: RunContext, first: date) -> None:
    """Record the alerts of a monitor that had started on `first`, in place of an earlier replay's."""
    with context.store.snapshot() as snapshot:
        register_dates(snapshot, context.series_ids, first, context.as_of)
        changes = list(_changes(snapshot, context.config.alerts, {}, {}, present=None))
        stored = snapshot.rows(_IN_RANGE, [context.series_ids, first, context.as_of])
    batch = Batch()
    for row in stored:
        if row["delivery"] == "none":
            batch.delete("alerts", **{column: row[column] for column in _KEY})
    notified = {_key(row) for row in stored if row["delivery"] != "none"}
    rows = [change.alert_row("none") for change in changes if change.state.detail]
    batch.put("alerts", [row for row in rows if _key(row) not in notified])
    context.run.commit(batch)


def _key(row: Mapping[str, Any]) -> tuple[object, ...]:
    return tuple(row[column] for column in _KEY)


def _changes(
    snapshot: Snapshot,
    settings: AlertSettings,
    states: dict[Watch, str],
    last_seen: Mapping[str, date],
    present: date | None,
) -> Iterator[Change]:
    """Walk through the dates from each series' `last_seen` on, starting from `states`."""
    for name in dict.fromkeys(settings.rules):
        rule: Rule = import_module(f".{name}", __package__).RULE
        for page in snapshot.stream(f"SELECT * FROM ({rule.query}) ORDER BY series_id, as_of, topic"):
            for row in page.to_pylist():
                judged_before = row["as_of"] < last_seen.get(row["series_id"], date.min)
                if judged_before or not (rule.replayed or row["as_of"] == present):
                    continue
                watch = row["series_id"], name, row["topic"]
                state = rule.judge(row, states.get(watch), settings)
                if state and state.name != states.get(watch):
                    states[watch] = state.name
                    yield Change(watch, row["as_of"], row["date"], state)
