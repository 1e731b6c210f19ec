"""A backfill's plan: every origin in its range. The monitor's dates are protected, unless it overwrites."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from ...core.errors import DataError
from ...registry.analyses import Method
from ...sources.reading import counted
from ..ingest.fetch import Ingested
from ..run.context import RunContext
from ..run.jobs import Job
from ..run.record import last_monitored, monitors_dates
from .due import due
from .history import HOLE, Origins, among, dates_of, plan_holes, plan_open_dates
from .stored import NEW, Stored, StoredResults


@dataclass
class BackfillPlan:
    jobs: list[Job] = field(default_factory=list)
    #: The dates to analyse, by the cause.
    dates: Counter[str] = field(default_factory=Counter)
    #: The slow analyses that get only one date a month.
    thinned: set[str] = field(default_factory=set)


def plan_backfill(
    context: RunContext, start: date, every: int = 1, only: Collection[str] = ()
) -> BackfillPlan:
    """Plan every `every`th origin from `start` on, of all analyses or `only` some."""
    stored = StoredResults(context.store, dict.fromkeys(context.series_ids, start), context.as_of)
    last_runs, record = last_monitored(context.store), defaultdict(set)
    for name, day in monitors_dates(context.store, start, context.as_of):
        record[name].add(day)
    plan = BackfillPlan()
    for series in context.series:
        name = series.settings.id
        origins = _due_origins(context, plan, series, start, every, only)
        _plan_series(context, plan, series, origins, stored.of(name), record[name], last_runs.get(name))
    return plan


def describe_plan(context: RunContext, plan: BackfillPlan) -> str:
    """Say what a backfill is about to do."""
    parts = [f"{counted(plan.dates[NEW], 'new date')} to analyse"]
    for cause, count in plan.dates.most_common():
        if cause == HOLE:
            parts.append(f"{counted(count, 'hole')} to fill among the monitor's dates")
        elif cause != NEW:
            parts.append(f"{count} to redo because {cause}")
    for status, words in (("unchanged", "up to date"), ("kept", "of the monitor's left alone")):
        if count := context.tally.total(status):
            parts.append(f"{count} {words}")
    sentence = "; ".join(parts) + "."
    if plan.thinned:
        names = ", ".join(sorted(plan.thinned))
        sentence += f' Slow analyses ({names}) get one date a month, unless backfill_verdicts = "all".'
    return sentence


def _due_origins(
    context: RunContext, plan: BackfillPlan, series: Ingested, start: date, every: int, only: Collection[str]
) -> Origins:
    name = series.settings.id
    if series.error:
        context.tally.failures[name] = series.error
    if series.observations is None:
        return {}
    context.analyses[name] = context.subject(series).methods(context.as_of)
    origins: dict[Method, dict[date, date]] = {method: {} for method in context.analyses[name]}
    chosen = [method for method in origins if not only or method.name in only or method.renews in only]
    for method in chosen:
        try:
            found = due(series.observations, series.settings, method, start, context.as_of, every)
        except DataError as error:
            context.tally.failures[name] = str(error)
            continue
        origins[method] = found.origins
        if series.book and method.sample == "daily" and every == 1:
            listed = series.book.lists_between_closes()
            origins[method] |= {day: close for day, close in listed.items() if start <= day <= context.as_of}
            origins[method] = dict(sorted(origins[method].items()))
        plan.thinned |= {method.name} if found.is_thinned else set()
    if chosen and not any(origins.values()) and name not in context.tally.failures:
        context.warnings.append(f"{name} has no observation from {start} to {context.as_of}")
    return origins


def _plan_series(
    context: RunContext,
    plan: BackfillPlan,
    series: Ingested,
    origins: Origins,
    stored: Stored,
    record: set[date],
    last_run: date | None,
) -> None:
    leaders = context.leaders_of(series)
    protected = set() if context.overwrite else record

    def may_fill(day: date) -> bool:
        # What was known on one of the monitor's dates is what it recorded. Its last date is still its task.
        is_past = day in protected and last_run is not None and day < last_run and not context.as_known
        return is_past and not any(result.is_of_early_release for result in stored.on(day))

    why: dict[date, set[str]] = {}
    for subject, dates in context.subjects(series, dates_of(origins)):
        open_dates = plan_open_dates(subject, among(origins, dates - protected), stored, leaders, record)
        holes = plan_holes(subject, among(origins, set(filter(may_fill, dates))), stored, leaders)
        why |= open_dates.causes | holes.causes
        plan.jobs += open_dates.jobs + holes.jobs
    plan.dates.update(" and ".join(sorted(found - {NEW})) for found in why.values())
    untouched = dates_of(origins) - why.keys()
    context.tally.count(series.settings.id, "kept", untouched & protected)
    context.tally.count(series.settings.id, "unchanged", untouched - protected)
