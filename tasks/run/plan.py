"""What a run has to analyse, given what the store already holds."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ...core.errors import DataError
from ..analyses.base import Row
from ..ingest.fetch import Ingested
from ..prepare.stages import analysis_dates
from .analyse import STATUS
from .context import RunContext
from .jobs import ON_STORED_DATA, Job

# An `unchanged` date holds no results of its own; results_as_of names the date that does.
_NEWEST_RESULTS = """
    SELECT * EXCLUDE (run_id) FROM analysis_status
    WHERE results_as_of = as_of AND as_of <= ?
    QUALIFY as_of = max(as_of) OVER (PARTITION BY series_id)
"""

_FINISHED = """
    SELECT series_id, as_of, min(fingerprint) AS fingerprint FROM analysis_status
    WHERE results_as_of = as_of AND as_of BETWEEN ? AND ? AND series_id IN (SELECT unnest(?::VARCHAR[]))
    GROUP BY ALL HAVING bool_and(status <> 'failed')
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
    """Return the jobs of the series whose inputs changed, and the status rows of the others."""
    newest = defaultdict(list)
    for row in context.store.rows(_NEWEST_RESULTS, [day]):
        newest[row["series_id"]].append(row)
    jobs, unchanged = [], []
    for one in series:
        source_error = one.error if day == context.as_of else None
        job = Job(one.settings, one.vintages, day, context.as_known, source_error)
        statuses = newest[one.settings.id]
        if _still_answer(statuses, job):
            unchanged += job.mark_source([(STATUS, _carried_over(row, day)) for row in statuses])
        else:
            jobs.append(job)
    return jobs, unchanged


def _still_answer(statuses: list[dict[str, Any]], job: Job) -> bool:
    # A failure may have been the machine's, so it is always tried again.
    succeeded = bool(statuses) and all(row["status"] != "failed" for row in statuses)
    return succeeded and statuses[0]["fingerprint"] == job.fingerprint()


def _carried_over(row: dict[str, Any], day: date) -> dict[str, Any]:
    message = (row["message"] or "").removesuffix(ON_STORED_DATA).rstrip() or None
    status = "skipped" if row["status"] == "skipped" else "unchanged"
    return row | {"as_of": day, "status": status, "message": message}


def plan_range(context: RunContext, start: date, every: int) -> list[Job]:
    """Return a job for every `every`th observation date from `start` on, unless its results are stored."""
    stored = context.store.rows(_FINISHED, [start, context.as_of, context.series_ids])
    finished = {(row["series_id"], row["as_of"]): row["fingerprint"] for row in stored}
    jobs = []
    for series in context.series:
        template = Job(series.settings, series.vintages, start, context.as_known)
        for day in _dates(context, series, start)[::every]:
            job, known = replace(template, as_of=day), finished.get((series.settings.id, day))
            if known is not None and known == job.fingerprint():
                context.tally.count(series.settings.id, "unchanged")
            else:
                jobs.append(job)
    return jobs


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
