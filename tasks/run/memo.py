"""A memory of the series to which nothing can happen until their inputs change, so a run may pass them by.

Each entry holds a hash of all that it rests on. It can be lost, or be out of date, without harm.
"""

import functools
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from ...calendars.periods import to_day
from ...storage import Store
from ..scoring.known import EVENTUALLY
from .fingerprint import digest
from .jobs import Job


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


def recalled_fingerprints(memo: Memo, job: Job) -> dict[str, str]:
    """Return each method's fingerprint on a job's one date.

    The samples are not prepared if they already held all that their observations will ever give.
    """
    (day,) = job.dates
    # The leaders count by their moves, and not by the date on which those were looked up.
    leaders = tuple(replace(one, grid=replace(one.grid, as_of=EVENTUALLY)) for one in job.leaders)
    key = digest([replace(job.subject, source_error=None), job.methods, leaders])
    if (known := memo.recall(job.series_id, key)) and known["since"] <= day.isoformat():
        return dict(known["fingerprints"])
    found = _fingerprints(job)
    if len(found) == len(job.methods) and (
        _sees_all(job) or found == _fingerprints(replace(job, dates=(EVENTUALLY,)))
    ):
        memo.remember(job.series_id, key, {"since": day.isoformat(), "fingerprints": found})
    return found


def _fingerprints(job: Job) -> dict[str, str]:
    return {name: fingerprint for (name, _), fingerprint in job.fingerprints().items()}


def _sees_all(job: Job) -> bool:
    """Tell whether a later date plainly brings nothing: no observation, period's end or other series."""
    subject = job.subject
    if subject.as_known or subject.others or job.leaders or not len(subject.vintages):
        return False
    is_daily = all(method.sample == "daily" and method.frequencies == ("daily",) for method in job.methods)
    return is_daily and subject.vintages.days[-1] + subject.settings.lag_days <= to_day(job.dates[0])


@functools.cache
def _release() -> str:
    """Another release may prepare or score in another way. It then looks at every series once."""
    return version("foreshock")
