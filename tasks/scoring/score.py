"""Keep `forecast_scores` in step with the stored forecasts and the newest observations.

Nothing remembers what was scored. Each call sets the scores that are due beside those that are stored
and rewrites the dates that differ, so revisions, reruns and interruptions all mend in the same way.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...config import SeriesConfig
from ...core.errors import DataError
from ...core.forecasting.scores import EVENTS, PERCENTILES, brier, crps, event, excess, pit
from ...storage import TABLES, Batch, Run, Snapshot, Store
from ..prepare.stages import analysis_dates, outcomes
from .compare import compare, pages

SERIES_AT_ONCE = 100

REVISED = "Not scored: the origin has since been revised by more than the band. Backfill its date again."
NO_QUANTILES = "The forecast has no quantiles."

_SPANS = """
    SELECT series_id, min(origin) AS first_origin, newest
    FROM (
        SELECT series_id, as_of, origin FROM forecasts
        UNION ALL SELECT series_id, origin, origin FROM forecast_scores
    )
    JOIN (SELECT series_id, max(as_of) AS newest FROM analysis_status GROUP BY series_id) USING (series_id)
    WHERE as_of < newest GROUP BY series_id, newest
"""

# Of several forecasts from one origin, the first counts. In a series of whole months the outcome is
# that of the target date; in others it is so many observations on, since holidays move the dates.
_DUE = """
    WITH first_forecasts AS (
        SELECT series_id, model, origin, horizon, min(as_of) AS as_of
        FROM forecasts WHERE series_id IN (SELECT series_id FROM known) GROUP BY ALL
    ), due AS (
        SELECT f.* EXCLUDE (as_of, target_date), f.as_of AS forecast_as_of,
            greatest(target.known_on, f.as_of + 1) AS as_of,
            target.date AS target_date, target.value AS outcome,
            abs(start.value - f.origin_value) > f.band AS revised
        FROM forecasts AS f JOIN first_forecasts USING (series_id, model, origin, horizon, as_of)
        JOIN known AS start ON start.series_id = f.series_id AND start.date = f.origin
        JOIN known AS target ON target.series_id = f.series_id AND target.position = CASE
            WHEN start.by_date THEN f.target_date - DATE '1970-01-01' ELSE start.position + f.horizon END
        WHERE f.as_of < start.newest
    )
"""

# These columns tell a changed forecast or outcome without a look at the quantiles, which are bulky.
_IDENTITY = "series_id, as_of, model, origin, horizon, forecast_as_of, outcome, q05, q50, q95, p_down, p_up"

_OUTDATED = f"""
    {_DUE}
    SELECT DISTINCT series_id, as_of FROM (
        SELECT series_id, as_of FROM (
            SELECT {_IDENTITY}, revised, 1 AS side FROM due
            UNION ALL
            SELECT {_IDENTITY}, brier IS NULL, -1 FROM forecast_scores
            WHERE series_id IN (SELECT series_id FROM known)
        ) GROUP BY {_IDENTITY}, revised HAVING sum(side) <> 0
    ) ORDER BY series_id, as_of
"""

_DUE_ON_PAGE = f"""
    {_DUE}
    SELECT * EXCLUDE (run_id, note) FROM due SEMI JOIN page USING (series_id, as_of)
    ORDER BY series_id, as_of, model, horizon, origin
"""

_COMPARISONS_BUILT_ON_PAGE = """
    SELECT DISTINCT series_id, as_of FROM forecast_comparisons
    JOIN (SELECT series_id, min(as_of) AS changed FROM page GROUP BY series_id) USING (series_id)
    WHERE as_of >= changed
"""


def score(store: Store, run: Run, series: Iterable[tuple[SeriesConfig, pd.Series]]) -> None:
    """Commit the scores and comparisons that are missing or out of date, given the newest observations.

    Outcomes count up to each series' newest as_of in the store.
    """
    with store.lock("score"):
        spans = {row["series_id"]: (row["first_origin"], row["newest"]) for row in store.rows(_SPANS)}
        scorable = [(settings, observations) for settings, observations in series if settings.id in spans]
        for first in range(0, len(scorable), SERIES_AT_ONCE):
            group = scorable[first : first + SERIES_AT_ONCE]
            if known := list(_known_outcomes(group, spans)):
                _rescore(store, run, pa.concat_tables(known).combine_chunks())
            compare(store, run, [settings.id for settings, _ in group])


def _known_outcomes(
    series: list[tuple[SeriesConfig, pd.Series]], spans: dict[str, tuple[date, date]]
) -> Iterator[pa.Table]:
    for settings, observations in series:
        first_origin, newest = spans[settings.id]
        try:
            values = outcomes(observations, settings, newest)
            gained = np.array(analysis_dates(observations, settings, first_origin, newest), dtype="M8[D]")
        except DataError:
            # The analyses fail on the same cause and report it. The stored scores stay as they are.
            continue
        days = values.index.to_numpy(dtype="M8[D]")
        by_date = bool(np.all((days + 1).astype("M8[M]") > days.astype("M8[M]")))
        days = days[days >= np.datetime64(first_origin)]
        if count := len(days):
            yield pa.table(
                {
                    "series_id": pa.repeat(settings.id, count),
                    "date": days,
                    "value": values.to_numpy()[-count:],
                    "known_on": gained[np.searchsorted(gained, days + settings.lag_days)],
                    "by_date": pa.repeat(by_date, count),
                    "position": days.astype(np.int64) if by_date else np.arange(count),
                    "newest": pa.repeat(newest, count),
                }
            )


def _rescore(store: Store, run: Run, known: pa.Table) -> None:
    with store.snapshot() as snapshot:
        snapshot.register("known", known)
        for dates in pages(snapshot, _OUTDATED):
            run.commit(_rescored(snapshot, dates))


def _rescored(snapshot: Snapshot, dates: list[dict[str, Any]]) -> Batch:
    batch = Batch()
    for key in dates:
        batch.delete("forecast_scores", **key)
    batch.put("forecast_scores", _scores(snapshot.arrow(_DUE_ON_PAGE)))
    # They go in the same commit, so none outlives the scores it rests on; `compare` makes them anew.
    for key in snapshot.rows(_COMPARISONS_BUILT_ON_PAGE):
        batch.delete("forecast_comparisons", **key)
    return batch


def _scores(due: pa.Table) -> pa.Table:
    revised = due["revised"].to_numpy()
    # After a split or a new base year, the forecast and the outcome are on different scales.
    outcome = np.where(revised, np.nan, due["outcome"].to_numpy())
    happened = event(outcome - due["origin_value"].to_numpy(), due["band"].to_numpy())
    probabilities = np.column_stack([due[f"p_{name}"].to_numpy() for name in EVENTS])
    given = due["quantiles"].is_valid().to_numpy()
    quantiles = np.full((len(due), len(PERCENTILES)), np.nan)
    quantiles[given] = due["quantiles"].combine_chunks().flatten().to_numpy().reshape(-1, len(PERCENTILES))
    copied = {name: due[name] for name in due.column_names if name in TABLES["forecast_scores"].column_names}
    scores = {
        "event": pa.array(np.array(EVENTS)[happened], mask=revised),
        "brier": pa.array(brier(probabilities, happened), mask=revised),
        "crps": crps(quantiles, outcome),
        "pit": pit(quantiles, outcome),
        "excess": excess(quantiles, outcome),
        "note": pa.array(np.where(revised, REVISED, NO_QUANTILES), mask=given & ~revised),
    }
    return pa.table(copied | scores)
