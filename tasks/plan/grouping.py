"""From the dates that each method needs to jobs."""

import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from ...analyses.sample import Sample
from ...calendars.periods import days_of
from ...core.errors import DataError
from ...registry.analyses import Method
from ..leaders.groups import Group
from ..run.jobs import Job, Place
from ..run.subject import Subject

#: A series' leaders as of a date.
LeadersOn = Callable[[date], tuple[Group, ...]]


def jobs_for(
    subject: Subject,
    wanted: Mapping[Method, Sequence[date]],
    leaders: LeadersOn = lambda _: (),
    late: bool = False,
) -> list[Job]:
    """Give a rolling method runs of dates. The others share a job on each date, and with it their fits."""
    rolling: list[Job] = []
    by_date: dict[date, list[Method]] = defaultdict(list)
    for method, dates in wanted.items():
        if (method.most_origins or 1) > 1:
            place = Place(late, (method.name,))
            for run in _runs(subject, method, dates):
                groups = leaders(run[-1]) if "leaders" in method.reads else ()
                rolling.append(Job(subject, (method,), run, groups, place))
        else:
            for day in dates:
                by_date[day].append(method)
    single = [
        Job(subject, tuple(methods), (day,), leaders(day), Place(late, tuple(one.name for one in methods)))
        for day, methods in sorted(by_date.items())
    ]
    return single + rolling


def _runs(subject: Subject, method: Method, dates: Sequence[date]) -> Iterator[tuple[date, ...]]:
    """Cut the dates into runs, within which the sample only grows.

    A long gap starts the sample again, and under --as-known any new vintage may change it.
    """
    known_from = [one.vintages.known_from for one in (subject, *subject.others) if subject.as_known]
    vintage_of = np.searchsorted(np.unique(np.concatenate([[], *known_from])), days_of(dates), side="right")
    if subject.as_known and subject.settings.leaders and "leaders" in method.reads:
        # The leaders' vintages are not at hand, and any date may bring one.
        vintage_of = np.arange(len(dates))
    first = 0
    while first < len(dates):
        of_next_vintage = int(np.searchsorted(vintage_of, vintage_of[first], side="right"))
        candidates = dates[first : min(first + (method.most_origins or 1), of_next_vintage)]
        length = _dates_before_restart(subject, method, candidates)
        yield tuple(candidates[:length])
        first += length


def _dates_before_restart(subject: Subject, method: Method, dates: Sequence[date]) -> int:
    """Count the dates whose sample begins with that of the first."""
    if len(dates) == 1 or (start := _sample(subject, method, dates[0])) is None:
        return 1

    def has_restarted(day: date) -> bool:
        later = _sample(subject, method, day)
        return later is None or not _begins_with(later, start)

    if not has_restarted(dates[-1]):
        return len(dates)
    return bisect.bisect(dates, False, lo=1, key=has_restarted)


def _sample(subject: Subject, method: Method, day: date) -> Sample | None:
    try:
        return subject.studies([day]).of(method).sample
    except DataError:
        return None


def _begins_with(later: Sample, start: Sample) -> bool:
    def description(sample: Sample) -> object:
        return sample.notes, sample.calendar, sample.averaged_over > 1

    return description(later) == description(start) and start.levels.equals(
        later.levels.iloc[: len(start.days)]
    )
