"""What a run has to analyse, given what the store already holds."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ...core.errors import DataError
from ...sources.reading import counted
from ..ingest.fetch import Ingested
from ..prepare.stages import analysis_dates
from ..study import Row
from .analyse import STATUS
from .context import RunContext
from .fingerprint import METHOD, differences
from .jobs import ON_STORED_DATA, Job
from .record import monitors_dates
from .settled import SettledSamples

FAILED = "an analysis had failed"

# An `unchanged` date holds no results of its own; results_as_of names the date that does.
_NEWEST_RESULTS = """
    SELECT * EXCLUDE (run_id) FROM analysis_status
    WHERE results_as_of = as_of AND as_of <= ?
    QUALIFY as_of = max(as_of) OVER (PARTITION BY series_id)
"""

_STORED = """
    SELECT series_id, as_of, min(fingerprint) AS fingerprint, bool_or(status = 'failed') AS failed
    FROM analysis_status
    WHERE results_as_of = as_of AND as_of BETWEEN ? AND ? AND series_id IN (SELECT unnest(?::VARCHAR[]))
    GROUP BY ALL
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
    """Return the jobs of the series whose inputs changed, and the status rows of the unchanged ones.

    A date that the monitor has published is analysed again only while it is the newest, and only for new
    data or settings: an upgrade alone does not replace it.
    """
    newest = defaultdict(list)
    with context.store.snapshot() as snapshot:
        for row in snapshot.rows(_NEWEST_RESULTS, [day]):
            newest[row["series_id"]].append(row)
        repeated = {row["series_id"] for row in snapshot.rows(_PUBLISHED_ON, [day])}
    jobs, unchanged, samples = [], [], SettledSamples(context.store)
    for one in series:
        name, source_error = one.settings.id, one.error if day == context.as_of else None
        job = Job(
            one.settings, one.vintages, day, context.as_known, source_error, context.leaders.of(one, day)
        )
        causes = _causes(newest[name], samples.fingerprint(job))
        only_upgraded = causes == [METHOD] and name in repeated and not context.overwrite
        if only_upgraded or (day == context.as_of and name in context.published):
            context.tally.count(name, "kept")
            if source_error:
                context.tally.failures[name] = source_error
        elif causes:
            jobs.append(job)
        else:
            unchanged += job.mark_source([(STATUS, _carried_over(row, day)) for row in newest[name]])
    samples.save()
    return jobs, unchanged


def _causes(statuses: list[dict[str, Any]], fingerprint: str | None) -> list[str]:
    """Return why the stored results do not answer for a job with this fingerprint."""
    # A failure may have been the machine's, so it is always tried again.
    if not statuses or any(row["status"] == "failed" for row in statuses):
        return [FAILED]
    return differences(statuses[0]["fingerprint"], fingerprint)


def _carried_over(row: dict[str, Any], day: date) -> dict[str, Any]:
    message = (row["message"] or "").removesuffix(ON_STORED_DATA).rstrip() or None
    status = "skipped" if row["status"] == "skipped" else "unchanged"
    return row | {"as_of": day, "status": status, "message": message}


def plan_range(context: RunContext, start: date, every: int) -> list[Job]:
    """Return a job for every `every`th observation date from `start`, unless it is done or kept."""
    rows = context.store.rows(_STORED, [start, context.as_of, context.series_ids])
    stored = {(row["series_id"], row["as_of"]): row for row in rows}
    kept = set() if context.overwrite else monitors_dates(context.store, start, context.as_of)
    jobs = []
    for series in context.series:
        name, template = series.settings.id, Job(series.settings, series.vintages, start, context.as_known)
        for day in _dates(context, series, start)[::every]:
            job = replace(template, as_of=day, leaders=context.leaders.of(series, day))
            known = stored.get((name, day))
            if (name, day) in kept:
                context.tally.count(name, "kept")
            elif known is None:
                jobs.append(job)
            elif (
                causes := [FAILED]
                if known["failed"]
                else differences(known["fingerprint"], job.fingerprint())
            ):
                context.redone[" and ".join(causes)] += 1
                jobs.append(job)
            else:
                context.tally.count(name, "unchanged")
    return jobs


def describe_plan(context: RunContext, jobs: Sequence[Job]) -> str:
    """Say what a backfill is about to do."""
    parts = [f"{counted(len(jobs) - context.redone.total(), 'new date')} to analyse"]
    parts += [f"{count} to redo because {cause}" for cause, count in context.redone.most_common()]
    for status, words in (("unchanged", "up to date"), ("kept", "of the monitor's left alone")):
        if count := context.tally.total(status):
            parts.append(f"{count} {words}")
    return "; ".join(parts) + "."


def _dates(context: RunContext, series: Ingested, start: date) -> list[date]:
    name = series.settings.id
    if series.error:
        context.tally.failures[name] = series.error
    if series.observations is None:
        return []
    try:
        dates = analysis_dates(series.observations, series.settings, start, context.as_of)
    except DataError as error:
        context.tally.failures[name] = str(error)
        return []
    if not dates:
        context.warnings.append(f"{name} has no observation from {start} to {context.as_of}")
    return dates
