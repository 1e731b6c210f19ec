"""A memory of the series to which nothing can happen until their inputs change, so a run may pass them by.

Each entry holds a hash of all that it rests on. It can be lost, or be out of date, without harm.
"""

import functools
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from ...storage import Store
from ..ingest.fetch import Ingested
from ..scoring.known import EVENTUALLY
from ..scoring.outcomes import awaiting_series
from ..scoring.score import score
from .context import RunContext
from .fingerprint import digest
from .jobs import Job

# Any run that rewrites one of these rows stamps it with its own id. The tables that await outcomes are
# long, so their status rows stand for them.
_SCORING_STATE = """
    SELECT series_id, count(*) || '-' || sum(hash(part, as_of, run_id)) AS state FROM (
        SELECT series_id, 1 AS part, as_of, run_id FROM forecasts
        UNION ALL SELECT series_id, 2, as_of, run_id FROM forecast_scores
        UNION ALL SELECT series_id, 3, as_of, run_id FROM forecast_comparisons
        UNION ALL SELECT series_id, 4, as_of, run_id FROM provenance WHERE live
        UNION ALL SELECT series_id, 5, as_of, run_id FROM outcomes
        UNION ALL SELECT series_id, 6, as_of, run_id FROM analysis_status
        WHERE as_of = results_as_of AND series_id = ANY(?::VARCHAR[])
    ) GROUP BY series_id
"""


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
    found, final = (
        {name: fingerprint for (name, _), fingerprint in replace(job, dates=(one,)).fingerprints().items()}
        for one in (day, EVENTUALLY)
    )
    if len(found) == len(job.methods) and found == final:
        memo.remember(job.series_id, key, {"since": day.isoformat(), "fingerprints": found})
    return found


def publish_scores(context: RunContext) -> None:
    """Score the series whose observations, settings, forecasts or scores changed, or that await a date."""
    store = context.store
    # No forecast is published meanwhile, or the memory would cover one that was not scored.
    with store.lock("publish"):
        memo, keys = Memo(store, "scored"), _scoring_keys(store, context.series)
        with_forecasts = (one for one in context.series if one.settings.id in keys)
        due = [one for one in with_forecasts if not memo.recall(one.settings.id, keys[one.settings.id])]
        if not due:
            return
        settled = score(
            store, context.run, [(one.settings, one.vintages) for one in due if len(one.vintages)]
        )
        for name, key in _scoring_keys(store, [one for one in due if one.settings.id in settled]).items():
            memo.remember(name, key, True)
        memo.save()


def _scoring_keys(store: Store, series: Sequence[Ingested]) -> dict[str, str]:
    rows = store.rows(_SCORING_STATE, [list(awaiting_series(store))]) if series else []
    states = {row["series_id"]: row["state"] for row in rows}
    return {
        one.settings.id: digest([one.settings, one.vintages, states[one.settings.id]])
        for one in series
        if one.settings.id in states
    }


@functools.cache
def _release() -> str:
    """Another release may prepare or score in another way. It then looks at every series once."""
    return version("foreshock")
