"""The plan for the origins of one series over a range of dates.

On a date that is open, each method is run unless its result is stored. A date that is protected keeps what
it has. But if its origin has no result on any date, that is a hole, which a late result fills.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from ...registry.analyses import Method
from ..run.fingerprint import METHOD, SETTINGS
from ..run.jobs import Job, Place
from ..run.subject import Subject
from .grouping import LeadersOn, jobs_for
from .stored import NEW, Result, Stored, causes

#: Why a protected date is analysed.
HOLE = "an origin had no result"

#: For each method, the origin that each of its dates brings.
Origins = Mapping[Method, Mapping[date, date]]
#: For each method, its dates with the stored result that may make a run needless.
_Candidates = dict[Method, dict[date, Result | None]]


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    #: Why each date is analysed.
    causes: dict[date, set[str]]


def dates_of(origins: Origins) -> set[date]:
    return set[date]().union(*origins.values())


def among(origins: Origins, dates: Collection[date]) -> Origins:
    return {
        method: {day: one for day, one in days.items() if day in dates} for method, days in origins.items()
    }


def plan_open_dates(
    subject: Subject, origins: Origins, stored: Stored, leaders: LeadersOn, overwritten: Collection[date]
) -> Plan:
    """Run what is new or out of date. `origins` has all of the series' methods, also those with no date.

    A date is redone whole if it has results that no method of today would replace, or if it is the
    monitor's and among the `overwritten`: it is then all the backfill's.
    """
    dates = dates_of(origins)
    names = {method.name for method in origins}
    why = {day: {cause} for day in dates & stored.dates if (cause := _leftovers(stored.on(day), names))}
    whole = set(why)
    candidates = {
        method: {day: _with_sample(stored.at(method.name, day, False)) for day in days if day not in whole}
        for method, days in origins.items()
    }
    needed = _needed(subject, candidates, leaders)
    for days in needed.values():
        for day, found in days.items():
            why.setdefault(day, set()).update(found)
    whole |= why.keys() & set(overwritten)

    def whole_job(day: date) -> Job:
        had = {result.analysis for result in stored.on(day)}
        methods = tuple(method for method, days in origins.items() if day in days or method.name in had)
        return Job(subject, methods, (day,), leaders(day), Place(replaces=None))

    wanted = {method: [day for day in days if day not in whole] for method, days in needed.items()}
    return Plan([*map(whole_job, sorted(whole)), *jobs_for(subject, wanted, leaders)], why)


def plan_holes(subject: Subject, origins: Origins, stored: Stored, leaders: LeadersOn) -> Plan:
    """Make late results for those origins of protected dates that have no result."""
    candidates: _Candidates = defaultdict(dict)
    for method, days in origins.items():
        for day, origin in days.items():
            earlier, in_place = stored.of_origin(method.name, origin), stored.at(method.name, day, True)
            if not _is_settled(earlier, in_place):
                candidates[method][day] = in_place or next(reversed(earlier), None)
    needed = _needed(subject, candidates, leaders)
    why: dict[date, set[str]] = defaultdict(set)
    for method, found_on in needed.items():
        for day, found in found_on.items():
            why[day].update(found if stored.at(method.name, day, True) else [HOLE])
    wanted = {method: list(days) for method, days in needed.items()}
    return Plan(jobs_for(subject, wanted, leaders, late=True), why)


def _is_settled(of_origin: list[Result], in_place: Result | None) -> bool:
    """Tell whether an origin needs no late result. One that a backfill made may be redone, like any other."""
    if in_place and in_place.live and in_place.succeeded:
        return True
    return any(result.succeeded and result != in_place for result in of_origin)


def _leftovers(results: list[Result], names: Collection[str]) -> str | None:
    """Return the cause if a date has results of an early release, or of an analysis that was dropped."""
    if any(result.is_of_early_release for result in results):
        return METHOD
    dropped = (one for one in results if one.fingerprint and not one.late and one.analysis not in names)
    return SETTINGS if any(dropped) else None


def _with_sample(result: Result | None) -> Result | None:
    return result if result and result.fingerprint else None


def _needed(
    subject: Subject, candidates: _Candidates, leaders: LeadersOn
) -> dict[Method, dict[date, list[str]]]:
    """Return the dates on which each method has to run, with the causes."""
    compared = {
        method: [day for day, result in days.items() if result] for method, days in candidates.items()
    }
    fresh: dict[tuple[str, date], str] = {}
    for job in jobs_for(subject, compared, leaders):
        fresh |= job.fingerprints()

    def why(name: str, day: date, result: Result | None) -> list[str]:
        return causes(result.status, result.fingerprint, fresh.get((name, day))) if result else [NEW]

    return {
        method: {day: found for day, result in days.items() if (found := why(method.name, day, result))}
        for method, days in candidates.items()
    }
