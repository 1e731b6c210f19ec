"""What the monitor has to analyse, given what the store already holds."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ...analyses.study import Row
from ..ingest.fetch import Ingested
from ..ingest.holdings import holdings_of
from .analyse import STATUS
from .context import RunContext
from .fingerprint import METHOD, SETTINGS, differences, is_by_method
from .jobs import ON_STORED_DATA, Job
from .settled import SettledSamples

FAILED = "an analysis had failed"

# An `unchanged` row holds no results of its own; results_as_of names the date that does.
_NEWEST_RESULTS = """
    SELECT * EXCLUDE (run_id) FROM analysis_status SEMI JOIN (
        SELECT series_id, analysis, max(as_of) AS as_of FROM analysis_status
        WHERE results_as_of = as_of AND as_of <= ? GROUP BY ALL
    ) USING (series_id, analysis, as_of)
"""
_PUBLISHED_ON = """
    SELECT DISTINCT series_id FROM analysis_status
    WHERE as_of = ? AND results_as_of IS NOT NULL
        AND run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor')
"""

_LAST_MONITORED = """
    SELECT series_id, max(as_of) AS as_of FROM analysis_status
    WHERE run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor') GROUP BY series_id
"""


def last_monitored(context: RunContext) -> dict[str, date]:
    """Return each series' newest as_of among the monitor's runs."""
    return {row["series_id"]: row["as_of"] for row in context.store.rows(_LAST_MONITORED)}


def missed_days(context: RunContext, last_seen: dict[str, date]) -> dict[date, list[Ingested]]:
    """Return the schedule's days that passed without a run, oldest first, and who missed them."""
    schedule = context.config.schedule
    known = [series for series in context.series if series.settings.id in last_seen]
    if schedule is None or not known:
        return {}
    days = deque(schedule.days_between(min(last_seen[series.settings.id] for series in known), context.as_of))
    if dropped := [days.popleft() for _ in range(len(days) - schedule.catch_up)]:
        context.warnings.append(
            f"{len(dropped)} missed dates are beyond schedule.catch_up = {schedule.catch_up}; fill them with "
            f"`foreshock backfill --from {dropped[0]} --to {dropped[-1]}`"
        )
    return {day: [series for series in known if last_seen[series.settings.id] < day] for day in days}


def plan_day(context: RunContext, series: Sequence[Ingested], day: date) -> tuple[list[Job], list[Row]]:
    """Return a job for each series with an analysis whose inputs changed, and the others' status rows.

    A date that the monitor has published is analysed again only while it is the newest, and only for new
    data or settings: an upgrade alone does not replace it.
    """
    newest: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    with context.store.snapshot() as snapshot:
        for row in snapshot.rows(_NEWEST_RESULTS, [day]):
            newest[row["series_id"]][row["analysis"]] = row
        repeated = {row["series_id"] for row in snapshot.rows(_PUBLISHED_ON, [day])}
    jobs, unchanged, samples = [], [], SettledSamples(context.store)
    for one in series:
        name, source_error = one.settings.id, one.error if day == context.as_of else None
        job = Job(
            one.settings, one.vintages, day, context.as_known, source_error, context.leaders.of(one, day)
        )
        job, stored = replace(job, only=job.methods, holdings=holdings_of(one)), newest[name]
        fresh = samples.fingerprints(job)
        causes = {method.name: _causes(stored, method.name, fresh.get(method.name)) for method in job.methods}
        only_upgraded = (
            set().union(*causes.values()) == {METHOD} and name in repeated and not context.overwrite
        )
        carried = [carried_over(stored[analysis], day) for analysis, found in causes.items() if not found]
        if only_upgraded or (day == context.as_of and name in context.published):
            context.tally.count(name, "kept", [day])
            if source_error:
                context.tally.failures[name] = source_error
        elif len(carried) == len(causes) > 0:
            unchanged += job.mark_source([(STATUS, row) for row in carried])
        else:
            staying = {row["analysis"] for row in carried if row["results_as_of"] == day}
            replaces = tuple({*causes, *stored} - staying) if staying else None
            changed = tuple(method for method in job.methods if causes[method.name])
            jobs.append(replace(job, only=changed, replaces=replaces, unchanged=carried))
    samples.save()
    return jobs, unchanged


def _causes(stored: Mapping[str, Mapping[str, Any]], analysis: str, fingerprint: str | None) -> list[str]:
    """Return why the stored results do not answer for an analysis with this fingerprint."""
    if (row := stored.get(analysis)) is None:
        is_of_a_newer_release = stored and not any(
            is_by_method(one["fingerprint"]) for one in stored.values()
        )
        return [METHOD if is_of_a_newer_release else SETTINGS]
    # A failure may have been the machine's, so it is always tried again.
    return [FAILED] if row["status"] == "failed" else differences(row["fingerprint"], fingerprint)


def carried_over(row: dict[str, Any], day: date) -> dict[str, Any]:
    """Return the status row by which a later day points to stored results."""
    message = (row["message"] or "").removesuffix(ON_STORED_DATA).rstrip() or None
    return row | {
        "as_of": day,
        "status": "unchanged" if row["status"] == "ok" else row["status"],
        "message": message,
    }
