"""A memory of the series to which nothing can happen until their inputs change, so a run may pass them by.

Each entry holds a hash of all that it rests on. It can be lost, or be out of date, without harm.
"""

import functools
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version

from ...storage import Run, Store
from ..ingest.fetch import Ingested
from ..scoring.known import EVENTUALLY
from ..scoring.outcomes import awaiting_series
from ..scoring.score import score
from .fingerprint import digest
from .jobs import Job

_SAMPLES, _SCORES = "settled samples", "settled scores"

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


class SettledSamples:
    """The fingerprints of the samples that already hold all that their observations will ever give."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._saved = store.load_note(_SAMPLES) or {}
        self._entries = dict(self._saved)

    def fingerprints(self, job: Job) -> dict[str, str]:
        """Return each method's fingerprint, without preparing the samples if they are known."""
        # The leaders count by their moves, and not by the date on which those were looked up.
        leaders = tuple(replace(one, grid=replace(one.grid, as_of=EVENTUALLY)) for one in job.leaders)
        undated = replace(job, as_of=EVENTUALLY, source_error=None, leaders=leaders)
        key, day = digest([_release(), undated]), job.as_of.isoformat()
        known_key, since, known = self._entries.get(job.settings.id, (None, None, None))
        if known_key == key and since <= day:
            return dict(known)
        found = job.fingerprints()
        single = {name: fingerprint for name, (fingerprint,) in found.items()}
        if len(found) == len(job.methods) and found == replace(job, as_of=EVENTUALLY).fingerprints():
            self._entries[job.settings.id] = [key, day, single]
        return single

    def save(self) -> None:
        if self._entries != self._saved:
            self._store.save_note(_SAMPLES, self._entries)


def score_unsettled(store: Store, run: Run, series: Sequence[Ingested]) -> None:
    """Score the series whose observations, settings, forecasts or scores changed, or that await a date."""
    # No forecast is published meanwhile, or the memory would cover one that was not scored.
    with store.lock("publish"):
        saved, keys = store.load_note(_SCORES) or {}, _scoring_keys(store, series)
        due = [one for one in series if one.settings.id in keys]
        due = [one for one in due if saved.get(one.settings.id) != keys[one.settings.id]]
        if not due:
            return
        settled = score(store, run, [(one.settings, one.vintages) for one in due if len(one.vintages)])
        fresh = _scoring_keys(store, [one for one in due if one.settings.id in settled])
        store.save_note(_SCORES, saved | {one.settings.id: fresh.get(one.settings.id) for one in due})


def _scoring_keys(store: Store, series: Sequence[Ingested]) -> dict[str, str]:
    rows = store.rows(_SCORING_STATE, [list(awaiting_series(store))]) if series else []
    states = {row["series_id"]: row["state"] for row in rows}
    return {
        one.settings.id: digest([_release(), one.settings, one.vintages, states[one.settings.id]])
        for one in series
        if one.settings.id in states
    }


@functools.cache
def _release() -> str:
    """Another release may prepare or score in another way. It then looks at every series once."""
    return version("foreshock")
