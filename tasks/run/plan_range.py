"""What a backfill has to analyse: each method on the dates of its own sample, unless that is stored."""

import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby, zip_longest

import numpy as np

from ...analyses.sample import Sample
from ...calendars.periods import days_of
from ...core.errors import DataError
from ...registry.analyses import Method
from ...sources.reading import counted
from ..ingest.fetch import Ingested
from ..ingest.holdings import holdings_of
from ..prepare.samples import viewed
from ..prepare.stages import analysis_dates
from .context import RunContext
from .fingerprint import METHOD, SETTINGS, differences, is_by_method
from .jobs import Job
from .plan import FAILED
from .record import monitors_dates

#: The stored fingerprints of a series by date and analysis. That of a failure is FAILED.
Stored = Mapping[date, Mapping[str, str]]

_STORED = f"""
    SELECT series_id, list(as_of) AS dates, list(analysis) AS analyses,
        list(if(status = 'failed' AND sample IS NOT NULL, '{FAILED}', fingerprint)) AS fingerprints
    FROM analysis_status
    WHERE results_as_of = as_of AND as_of BETWEEN ? AND ? AND series_id IN (SELECT unnest(?::VARCHAR[]))
    GROUP BY series_id
"""


def plan_range(context: RunContext, start: date, every: int, only: Collection[str] = ()) -> list[Job]:
    """Return the jobs for every `every`th date of each analysis from `start`, unless it is done or kept."""
    found = context.store.arrow(_STORED, [start, context.as_of, context.series_ids])
    places = {name: place for place, name in enumerate(found["series_id"].to_pylist())}
    monitored = defaultdict(set)
    for name, day in monitors_dates(context.store, start, context.as_of):
        monitored[name].add(day)
    jobs = []
    for series in context.series:
        name = series.settings.id
        stored: dict[date, dict[str, str]] = defaultdict(dict)
        for row in found.slice(places.get(name, len(found)), 1).to_pylist():
            for day, analysis, fingerprint in zip(
                row["dates"], row["analyses"], row["fingerprints"], strict=True
            ):
                stored[day][analysis] = fingerprint
        due = _due(context, series, start, every)
        due |= {method: [] for method in due if only and method.name not in only}
        jobs += _plan_series(context, series, due, stored, monitored[name])
    context.thinned.intersection_update(only or context.thinned.copy())
    return jobs


def describe_plan(context: RunContext) -> str:
    """Say what a backfill is about to do."""
    parts = [f"{counted(context.planned[''], 'new date')} to analyse"]
    parts += [f"{count} to redo because {cause}" for cause, count in context.planned.most_common() if cause]
    for status, words in (("unchanged", "up to date"), ("kept", "of the monitor's left alone")):
        if count := context.tally.total(status):
            parts.append(f"{count} {words}")
    return "; ".join(parts) + "." + _thinned(sorted(context.thinned))


def _thinned(names: Sequence[str]) -> str:
    if not names:
        return ""
    return f' Slow analyses ({", ".join(names)}) get one date a month, unless backfill_verdicts = "all".'


def runs(job: Job, dates: Sequence[date]) -> Iterator[Job]:
    """Cut the dates of the job's one method into runs, within which the sample only grows.

    A long gap starts the sample again, and under --as-known any new vintage may change it.
    """
    (method,) = job.methods
    most, vintages = method.most_origins or 1, np.unique(job.vintages.known_from if job.as_known else [])
    epochs = np.searchsorted(vintages, days_of(dates), side="right")

    def sample_on(place: int) -> Sample | None:
        try:
            return job.on([dates[place]]).studies().of(method).sample
        except DataError:
            return None

    first = 0
    while first < len(dates):
        end = min(first + most, int(np.searchsorted(epochs, epochs[first], side="right")))
        if end > first + 1 and not _grew(start := sample_on(first), start and sample_on(end - 1)):
            places = range(first + 1, end if start else first + 1)
            end = (
                first + 1 + bisect.bisect(places, False, key=lambda place: not _grew(start, sample_on(place)))
            )
        yield job.on(dates[first:end])
        first = end


def _grew(early: Sample | None, late: Sample | None) -> bool:
    return (
        early is not None
        and late is not None
        and (early.notes, early.calendar, early.averaged_over > 1)
        == (late.notes, late.calendar, late.averaged_over > 1)
        and early.levels.equals(late.levels.iloc[: len(early.days)])
    )


def _due(context: RunContext, series: Ingested, start: date, every: int) -> dict[Method, list[date]]:
    name = series.settings.id
    if series.error:
        context.tally.failures[name] = series.error
    if series.observations is None:
        return {}
    methods, dates = Job(series.settings, series.vintages, context.as_of).methods, {}
    context.analyses[name] = [method.name for method in methods]
    for sample in dict.fromkeys(method.sample for method in methods):
        try:
            dates[sample] = analysis_dates(
                series.observations, viewed(series.settings, sample), start, context.as_of
            )
        except DataError as error:
            context.tally.failures[name] = str(error)
    if dates and not any(dates.values()):
        context.warnings.append(f"{name} has no observation from {start} to {context.as_of}")
    due = {method: dates.get(method.sample, [])[::every] for method in methods}
    for method, days in due.items():
        if method.is_slow and series.settings.backfill_verdicts == "monthly":
            due[method] = [next(of_month) for _, of_month in groupby(days, lambda day: (day.year, day.month))]
            if len(due[method]) < len(days):
                context.thinned.add(method.name)
    return due


def _plan_series(
    context: RunContext,
    series: Ingested,
    due: Mapping[Method, list[date]],
    stored: Stored,
    monitored: set[date],
) -> list[Job]:
    name, template = (
        series.settings.id,
        Job(series.settings, series.vintages, context.as_of, context.as_known, holdings=holdings_of(series)),
    )
    names, dates = {method.name for method in due}, set().union(*due.values())
    kept = set() if context.overwrite else monitored & dates
    # Rows of an earlier release name no analysis, and so go all at once. Those of a dropped analysis go too.
    causes: dict[date, set[str]] = defaultdict(set)
    for day in (dates - kept) & stored.keys():
        if not all(found == FAILED or is_by_method(found) for found in stored[day].values()):
            causes[day].add(METHOD)
        elif stored[day].keys() - names:
            causes[day].add(SETTINGS)
    whole, left_out = set(causes), kept | set(causes)

    def is_needed(day: date, method: Method, fresh: str | None) -> bool:
        if (known := stored.get(day, {}).get(method.name)) is not None and known == fresh:
            return False
        causes[day].update(
            [] if known is None else [FAILED] if known == FAILED else differences(known, fresh)
        )
        if day in monitored:
            whole.add(day)
        return day not in whole

    def job_on(day: date, methods: Sequence[Method]) -> Job:
        replaces = None if day in whole or len(methods) == len(due) else tuple(one.name for one in methods)
        leaders = context.leaders.of(series, day)
        return replace(template, as_of=day, leaders=leaders, only=tuple(methods), replaces=replaces)

    rolling: list[tuple[Job, list[date]]] = []
    new: set[date] = set()
    singly: dict[date, list[Method]] = defaultdict(list)
    for method, days in due.items():
        wanted = [day for day in days if day not in left_out]
        if (method.most_origins or 1) == 1:
            for day in wanted:
                singly[day].append(method)
            continue
        for run in runs(replace(template, only=(method,), replaces=(method.name,)), wanted):
            if not stored and not monitored:
                new.update(run.dates)
                rolling.append((run, list(run.dates)))
                continue
            pairs = zip_longest(run.dates, run.fingerprints().get(method.name, []) if stored else [])
            rolling.append((run, [day for day, found in pairs if is_needed(day, method, found)]))
    for day, methods in singly.items():
        found = job_on(day, methods).fingerprints() if day in stored else {}
        methods[:] = [
            one for one in methods if is_needed(day, one, next(iter(found.get(one.name, ())), None))
        ]
    for day in whole:
        singly[day] = [one for one, days in due.items() if one.name in stored.get(day, ()) or day in days]
    context.tally.count(name, "kept", kept)
    context.tally.count(name, "unchanged", dates - kept - new - causes.keys())
    context.planned[""] += len(new - causes.keys())
    context.planned.update(" and ".join(sorted(found)) for found in causes.values())
    jobs = [job_on(day, methods) for day, methods in sorted(singly.items()) if methods]
    return jobs + [
        run.on(left) for run, days in rolling if (left := [day for day in days if day not in whole])
    ]
