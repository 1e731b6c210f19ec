"""A memory of the series to which nothing can happen until their inputs change, so a run may pass them by.

Each entry holds a hash of all that it rests on. It can be lost, or be out of date, without harm.
"""

import functools
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from typing import Any

from ...calendars.periods import to_date, to_day
from ...core.errors import DataError
from ...storage import Store
from ..prepare.samples import viewed
from ..prepare.stages import known_periods
from ..scoring.known import EVENTUALLY
from .fingerprint import digest
from .jobs import Job, Outcome


class Memo:
    """Something about each series, which holds while a hash of what it rests on stays the same."""

    def __init__(self, store: Store, name: str) -> None:
        self._store, self._name = store, name
        self._saved = store.load_note(name) or {}
        self._entries = dict(self._saved)

    def recall(self, series_id: str, key: str) -> Any:
        known_key, value = self._entries.get(series_id, (None, None))
        return value if known_key == f"{_release()} {key}" else None

    def remember(self, series_id: str, key: str, value: Any) -> None:
        self._entries[series_id] = [f"{_release()} {key}", value]

    def save(self) -> None:
        if self._entries != self._saved:
            self._store.save_note(self._name, self._entries)


class FingerprintMemo:
    """The fingerprints of the samples that already held all that their observations will ever give."""

    def __init__(self, store: Store) -> None:
        self._memo = Memo(store, "fingerprints")
        #: The keys of the series whose fingerprints are left to their jobs.
        self._awaited: dict[str, str] = {}

    def of(self, job: Job, last_origin: date | None) -> dict[str, str]:
        """Return each method's fingerprint on a job's one date, or none if it must be a new one."""
        (day,) = job.dates
        # The leaders count by their moves, and not by the date on which those were looked up.
        leaders = tuple(replace(one, grid=replace(one.grid, as_of=EVENTUALLY)) for one in job.leaders)
        held = [holdings.market, holdings.version] if (holdings := job.subject.holdings) else None
        key = digest([replace(job.subject, source_error=None, holdings=None), held, job.methods, leaders])
        if (known := self._memo.recall(job.series_id, key)) and known["since"] <= day.isoformat():
            return dict(known["fingerprints"])
        if _sees_all(job) and _newest_day(job) > (last_origin or date.min):
            self._awaited[job.series_id] = key
            return {}
        found = _fingerprints(job)
        if len(found) == len(job.methods) and (
            _sees_all(job) or found == _fingerprints(replace(job, dates=(EVENTUALLY,)))
        ):
            self._remember(job.series_id, key, day, found)
        return found

    def learn(self, outcomes: Iterable[Outcome]) -> None:
        """Take the awaited fingerprints from the jobs' results."""
        for outcome in outcomes:
            found = {row["analysis"]: row.get("fingerprint") for row in outcome.statuses if row.get("sample")}
            if (key := self._awaited.pop(outcome.series_id, None)) and all(found.values()):
                self._remember(outcome.series_id, key, outcome.dates[0], found)

    def save(self) -> None:
        self._memo.save()

    def _remember(self, series_id: str, key: str, day: date, fingerprints: Mapping[str, Any]) -> None:
        self._memo.remember(series_id, key, {"since": day.isoformat(), "fingerprints": fingerprints})


def _newest_day(job: Job) -> date:
    """Return the origin of a job's daily methods, in a fraction of the time that their sample takes."""
    subject = job.subject
    with suppress(DataError, IndexError):
        periods = known_periods(subject.vintages.newest(), viewed(subject.settings, "daily"), job.dates[0])
        return to_date(periods.days[-1])
    return date.min


def _fingerprints(job: Job) -> dict[str, str]:
    return {name: fingerprint for (name, _), fingerprint in job.fingerprints().items()}


def _sees_all(job: Job) -> bool:
    """Tell whether a later date plainly brings nothing: no observation, period's end or other series."""
    subject = job.subject
    if subject.as_known or subject.others or job.leaders or not len(subject.vintages):
        return False
    if subject.holdings and subject.holdings.has_list_after(job.dates[0]):
        return False
    is_daily = bool(job.methods) and all(
        method.sample == "daily" and method.frequencies == ("daily",) for method in job.methods
    )
    return is_daily and subject.vintages.days[-1] + subject.settings.lag_days <= to_day(job.dates[0])


@functools.cache
def _release() -> str:
    """Another release may prepare or score in another way. It then looks at every series once."""
    return version("foreshock")
