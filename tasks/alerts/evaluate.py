"""Running the rules over stored results, origin by origin, and recording where a state changes.

Rules read the store and not a run's own rows, so a run that died before its alerts loses none.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from ...analyses.rules import Record, Rule, State, load_rule
from ...config.operations import AlertSettings, Schedule
from ...storage import TABLES, Batch, Snapshot
from ..run.context import RunContext
from ..run.record import last_monitored, monitors_dates
from .dates import register_news, register_range

#: A series, a rule and a topic.
Watch = tuple[str, str, str]

_OF_SERIES = "SELECT * FROM alerts WHERE series_id IN (SELECT unnest(?::VARCHAR[]))"
_TOLD = "SELECT DISTINCT series_id, rule, state, date FROM alerts WHERE delivery <> 'none' AND date >= ?"


@dataclass(frozen=True)
class Change:
    watch: Watch
    #: The row of the rule's query that shows it.
    evidence: Record
    state: State

    @property
    def news(self) -> tuple[object, ...]:
        """What its alert tells, on whatever date that is raised."""
        return self.watch[0], self.watch[1], self.state.name, self.evidence["date"]

    def alert_row(self, as_of: date, delivery: str) -> dict[str, Any]:
        return dict(zip(("series_id", "rule", "state", "date"), self.news, strict=True)) | {
            "as_of": as_of,
            "severity": self.state.severity,
            "detail": self.state.detail,
            "tag": self.state.tag,
            "delivery": delivery,
            "attempts": 0,
        }

    def state_row(self, as_of: date) -> dict[str, Any]:
        watch = dict(zip(("series_id", "rule", "topic"), self.watch, strict=True))
        return watch | {"state": self.state.name, "since": as_of, "origin": self.evidence["origin"]}


def raise_alerts(context: RunContext) -> None:
    """Record, for delivery, what changed since the monitor last looked. An older date is no news."""
    day, last_runs = context.as_of, last_monitored(context.store)
    current = [one.settings for one in context.series if last_runs.get(one.settings.id, day) <= day]
    with context.store.snapshot() as snapshot:
        stored = {_watch(row): row for row in snapshot.rows("SELECT * FROM alert_states")}

        def is_due(rule: Rule, watch: Watch, row: Record) -> bool:
            if row["is_present"] or rule.is_of_events:
                return True
            # A run may have been cut short after its alerts; then the stored state is newer than the row.
            judged = stored.get(watch, {}).get("origin") or date.min
            return bool(row["is_fresh"] and row["origin"] >= judged)

        register_news(snapshot, current, day, (context.config.schedule or Schedule()).catch_up)
        states = {watch: row["state"] for watch, row in stored.items()}
        changes = list(_changes(snapshot, context.config.alerts.rules, context.config.alerts, states, is_due))
        told = _told(snapshot, changes)
    alerts = {
        change.news: change.alert_row(day, "pending")
        for change in changes
        if change.state.detail and not (load_rule(change.watch[1]).is_of_events and change.news in told)
    }
    batch = Batch()
    batch.put("alerts", list(alerts.values()))
    batch.put("alert_states", list({change.watch: change.state_row(day) for change in changes}.values()))
    context.run.commit(batch)


def replay_alerts(context: RunContext, first: date) -> None:
    """Record the alerts of a monitor that had started on `first`, in place of an earlier replay's.

    The monitor's own dates keep the alerts that they have, and gain only those that a hole had hidden.
    The dates on which this run failed keep theirs too.
    """
    last, series = context.as_of, [one.settings for one in context.series]
    rules = [name for name in context.config.alerts.rules if load_rule(name).replayed]
    untouched = monitors_dates(context.store, first, last) | context.spared
    with context.store.snapshot() as snapshot:
        changes: list[Change] = []
        for part in snapshot.by_series(context.series_ids):
            register_range(part, series, first, last)
            changes += _changes(part, rules, context.config.alerts, {}, lambda *_: True)
        stored = snapshot.rows(f"{_OF_SERIES} AND as_of BETWEEN ? AND ?", [context.series_ids, first, last])
        told = _told(snapshot, changes)
    batch = Batch()
    for row in stored:
        if row["delivery"] == "none" and (row["series_id"], row["as_of"]) not in untouched:
            batch.delete("alerts", **{column: row[column] for column in TABLES["alerts"].key})
    alerts = {
        change.news: change.alert_row(change.evidence["as_of"], "none")
        for change in changes
        if change.state.detail and change.news not in told
        if change.evidence["is_fresh"] or (change.watch[0], change.evidence["as_of"]) not in untouched
    }
    batch.put("alerts", list(alerts.values()))
    context.run.commit(batch)


def _watch(row: Mapping[str, Any]) -> Watch:
    return row["series_id"], row["rule"], row["topic"]


def _told(snapshot: Snapshot, changes: list[Change]) -> set[tuple[object, ...]]:
    """Return the news of the alerts that the monitor has raised, as far back as the changes go."""
    dates = [change.evidence["date"] for change in changes if change.state.detail and change.evidence["date"]]
    return {tuple(row.values()) for row in snapshot.rows(_TOLD, [min(dates)])} if dates else set()


def _changes(
    snapshot: Snapshot,
    names: Iterable[str],
    settings: AlertSettings,
    states: dict[Watch, str],
    is_due: Callable[[Rule, Watch, Record], bool],
) -> Iterator[Change]:
    """Judge the rows that are due, oldest origin first, starting from `states`."""
    rules = {name: load_rule(name) for name in names}
    rules = {name: rule for name, rule in rules.items() if not rule.needs or snapshot.has_rows(rule.needs)}
    for table, sql in {table: sql for rule in rules.values() for table, sql in rule.shares.items()}.items():
        snapshot.register(table, snapshot.arrow(sql))
    for name, rule in rules.items():
        among = "true" if rule.replayed else "is_present"
        order = "series_id, is_present, origin, as_of, topic"
        for page in snapshot.stream(f"SELECT * FROM ({rule.query}) WHERE {among} ORDER BY {order}"):
            for row in page.to_pylist():
                watch = row["series_id"], name, row["topic"]
                state = rule.judge(row, states.get(watch), settings) if is_due(rule, watch, row) else None
                if state and state.name != states.get(watch):
                    states[watch] = state.name
                    yield Change(watch, row, state)
