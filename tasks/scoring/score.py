"""The step that scores: `forecast_scores` and `forecast_comparisons`, and `outcomes` for the views."""

from collections.abc import Iterable, Mapping
from datetime import date

from ...storage import Run, Store
from .eras import Scorable, register_replacements
from .forecasts import score_forecasts
from .outcomes import Progress, record_outcomes


def score(
    store: Store,
    run: Run,
    series: Iterable[Scorable],
    since: Mapping[str, date] | None = None,
) -> dict[str, Progress]:
    """Commit the scores, comparisons and outcomes that are missing or out of date, given the observations.

    Each forecast is scored under the settings that made it, on outcomes up to its series' newest as_of.
    `since` may give a series' `open_from` of an earlier call, if nothing before that has changed.
    """
    by_id = {one.settings.id: one for one in series}
    with store.lock("score"), store.snapshot() as snapshot:
        register_replacements(snapshot, by_id.values())
        progress = record_outcomes(snapshot, run, by_id, since or {})
        for name in score_forecasts(store, snapshot, run, by_id):
            progress[name].awaits_a_date = True
    return progress
