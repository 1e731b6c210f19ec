"""The monitor's plan for the origins that no run had as its newest: files came late, or runs were missed."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ...config.operations import Schedule
from ...core.errors import DataError
from ...registry.analyses import Method
from ...storage import Store
from ..ingest.fetch import Ingested
from ..run.context import RunContext
from ..run.jobs import Job
from .due import due
from .history import among, dates_of, plan_holes
from .stored import Stored, StoredResults

# A run that was cut short may have left origins out, so only one that finished counts as the last.
_WATCHED = """
    SELECT series_id, analysis, frequency, min(seen) AS first_origin, min(day) AS first_run,
        max(day) FILTER (finished) AS last_run, max_by(seen, day) FILTER (finished) AS last_origin,
        max_by(mark, day) FILTER (finished) AS last_fingerprint, max(day) AS last_begun
    FROM (
        SELECT series_id, analysis, frequency, status.as_of AS day, coalesce(origin, last_date) AS seen,
            CASE WHEN runs.status = 'ok' THEN coalesce(fingerprint, '') ELSE '' END AS mark,
            runs.status IN ('ok', 'partial') AS finished
        FROM analysis_status AS status JOIN runs USING (run_id) WHERE flow = 'monitor' AND NOT late
    ) WHERE seen IS NOT NULL GROUP BY series_id, analysis, frequency
"""
_TODAY = "SELECT series_id, analysis, status, fingerprint FROM analysis_status WHERE as_of = ? AND NOT late"


@dataclass(frozen=True)
class Watch:
    """How far the monitor has followed one analysis of a series, at one frequency."""

    first_origin: date
    first_run: date
    #: Of the last run that finished, if any did.
    last_run: date | None
    last_origin: date | None
    #: Empty unless all went well in it.
    last_fingerprint: str | None
    #: The date of the last run, finished or not.
    last_begun: date


#: By series and analysis, and then by frequency.
Watches = Mapping[tuple[str, str], Mapping[str, Watch]]


def load_watches(store: Store) -> Watches:
    """Call it before the run commits, since a second run on one date replaces the first one's rows."""
    watches: dict[tuple[str, str], dict[str, Watch]] = defaultdict(dict)
    for row in store.rows(_WATCHED):
        key, frequency = (row.pop("series_id"), row.pop("analysis")), row.pop("frequency")
        watches[key][frequency] = Watch(**row)
    return watches


def plan_missed(context: RunContext, watches: Watches) -> list[Job]:
    """Return the jobs for the recent origins that have no result. The run's own date is committed by now."""
    today = {(row["series_id"], row["analysis"]): row for row in context.store.rows(_TODAY, [context.as_of])}
    catch_up = (context.config.schedule or Schedule()).catch_up
    recent: dict[str, dict[Method, dict[date, date]]] = defaultdict(dict)
    dropped: set[date] = set()
    for series in context.series:
        for method in context.analyses.get(series.settings.id, ()):
            key = series.settings.id, method.name
            if key in today and _may_have_missed(watches.get(key, {}), today[key], context.as_of):
                origins, too_old = _recent_origins(context, series, method, watches[key], catch_up)
                recent[series.settings.id][method] = origins
                dropped.update(too_old)
    if dropped:
        context.warnings.append(
            f"{len(dropped)} missed dates are beyond schedule.catch_up = {catch_up}; fill them with "
            f"`foreshock backfill --from {min(dropped)} --to {max(dropped)}`"
        )
    firsts = {name: min(days) for name, of in recent.items() if (days := dates_of(of))}
    stored, jobs = StoredResults(context.store, firsts, context.as_of), []
    for series in context.series:
        if (name := series.settings.id) in firsts:
            results = stored.of(name)
            tried = {
                method: _worth_trying(method, days, results, today[name, method.name]["status"])
                for method, days in recent[name].items()
            }
            for version, dates in context.subjects(series, dates_of(tried)):
                subject = replace(version, known_on=context.as_of)
                jobs += plan_holes(subject, among(tried, dates), results, context.leaders_of(series)).jobs
    return jobs


def _may_have_missed(watches: Mapping[str, Watch], today: Mapping[str, Any], as_of: date) -> bool:
    """Nothing is missed before the first run, by a run for an earlier date, or while the inputs stand."""
    if not watches:
        return False
    last = max(watches.values(), key=lambda watch: watch.last_begun)
    return last.last_begun <= as_of and last.last_fingerprint != today["fingerprint"]


def _recent_origins(
    context: RunContext, series: Ingested, method: Method, watches: Mapping[str, Watch], catch_up: int
) -> tuple[dict[date, date], list[date]]:
    """Return the earlier origins that the monitor answers for, and the dates of those that it leaves.

    It answers for the last `catch_up` since it began, and for all that were late while it ran.
    """
    try:
        observations = context.subject(series).known_by(context.as_of).newest()
        # From a month's start, since a slow method has only each month's first date.
        start = min(watch.first_origin for watch in watches.values()).replace(day=1)
        found = due(observations, series.settings, method, start, context.as_of)
    except DataError:
        # The status of the run's own date tells of it.
        return {}, []
    if (watch := watches.get(found.frequency)) is None:
        return {}, []
    dates = list(found.origins)
    recent, too_old = {}, []
    for age, (day, next_day) in enumerate(zip(dates[-2::-1], dates[::-1], strict=False)):
        origin = found.origins[day]
        if origin < watch.first_origin or (age >= catch_up and origin < (watch.last_origin or date.min)):
            break
        came_late = watch.first_run <= next_day and day <= (watch.last_run or date.min)
        if age < catch_up or came_late:
            recent[day] = origin
        elif origin > (watch.last_origin or watch.first_origin):
            too_old.append(day)
    return dict(reversed(recent.items())), too_old


def _worth_trying(
    method: Method, origins: Mapping[date, date], stored: Stored, today: str
) -> dict[date, date]:
    """Leave out the origins that have failed, until the analysis works again.

    One that then fails late too is left to a backfill, unless the fault may be the machine's.
    """

    def is_worth_it(day: date, origin: date) -> bool:
        late = stored.at(method.name, day, True)
        if late is None and not stored.of_origin(method.name, origin):
            return True
        return today in {"ok", "unchanged"} and (late is None or late.crashed)

    return {day: origin for day, origin in origins.items() if is_worth_it(day, origin)}
