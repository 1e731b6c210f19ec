"""Keep `forecast_scores` in step with the stored forecasts and the newest observations.

Nothing remembers what was scored. Each call sets the scores that are due beside those that are stored
and rewrites the dates that differ, so revisions, reruns and interruptions all mend in the same way.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...config import SeriesConfig
from ...core.forecasting.scores import EVENTS, PERCENTILES, brier, crps, event, excess, pit
from ...storage import TABLES, Batch, Run, Snapshot, Store
from ...storage.arrow import to_arrow
from .compare import compare, pages
from .outcomes import MADE, Basis, known_outcomes

SERIES_AT_ONCE = 100

REVISED = "Not scored: the origin has since been revised by more than the band, as after a split."
NO_QUANTILES = "The forecast has no quantiles."

# Of several forecasts of one measure from one origin, the first live one counts, or else the first. In a
# series of whole months the outcome is that of the target date; in others it is so many observations on,
# since holidays move the dates.
_DUE = """
    WITH counting AS (
        SELECT series_id, as_of, model, origin, horizon, basis, measure, live
        FROM forecasts JOIN made USING (series_id, as_of) WHERE as_of < newest
        QUALIFY row_number()
            OVER (PARTITION BY series_id, measure, model, origin, horizon ORDER BY live DESC, as_of) = 1
    ), due AS (
        SELECT f.* EXCLUDE (as_of, target_date), f.as_of AS forecast_as_of, c.measure, c.live,
            greatest(target.known_on, f.as_of + 1) AS as_of,
            target.date AS target_date, target.value AS outcome,
            abs(start.value - f.origin_value) > f.band AS revised
        FROM forecasts AS f JOIN counting AS c USING (series_id, model, origin, horizon, as_of)
        JOIN known AS start ON start.basis = c.basis AND start.date = f.origin
        JOIN known AS target ON target.basis = c.basis AND target.position = CASE
            WHEN start.by_date THEN f.target_date - DATE '1970-01-01' ELSE start.position + f.horizon END
    )
"""

# Where the observations no longer give a basis' outcomes, its stored scores stay as they are.
_STRANDED = "(SELECT series_id, as_of AS forecast_as_of FROM made WHERE NOT usable)"
_STRANDED_ON_PAGE = f"""
    SELECT * FROM forecast_scores SEMI JOIN page USING (series_id, as_of)
    SEMI JOIN {_STRANDED} USING (series_id, forecast_as_of)
"""

# These columns tell a changed forecast or outcome without a look at the quantiles, which are bulky.
_IDENTITY = """
    series_id, as_of, model, origin, horizon, forecast_as_of, measure, live,
    outcome, q05, q50, q95, p_down, p_up, p_fall
"""

_OUTDATED = f"""
    {_DUE}
    SELECT DISTINCT series_id, as_of FROM (
        SELECT series_id, as_of FROM (
            SELECT {_IDENTITY}, revised, 1 AS side FROM due
            UNION ALL
            SELECT {_IDENTITY}, brier IS NULL, -1 FROM forecast_scores
            ANTI JOIN {_STRANDED} USING (series_id, forecast_as_of)
            WHERE series_id IN (SELECT series_id FROM chosen)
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


def score(store: Store, run: Run, series: Iterable[tuple[SeriesConfig, pd.Series]]) -> set[str]:
    """Commit the scores and comparisons that are missing or out of date, given the newest observations.

    Each forecast is scored under the settings that made it, on outcomes up to its series' newest as_of.
    Returns the series for which a later as_of alone can bring no further score.
    """
    settled: set[str] = set()
    with store.lock("score"):
        bases = defaultdict(list)
        for row in store.rows(MADE):
            bases[row["series_id"]].append(row)
        scorable = [(settings, observations) for settings, observations in series if settings.id in bases]
        for first in range(0, len(scorable), SERIES_AT_ONCE):
            group = scorable[first : first + SERIES_AT_ONCE]
            names = [settings.id for settings, _ in group]
            made = [Basis(*one, row) for one in group for row in bases[one[0].id] if row["dates"]]
            _rescore(store, run, names, made)
            compare(store, run, names)
            settled |= set(names) - {basis.series_id for basis in made if basis.awaits_a_date()}
    return settled


def _rescore(store: Store, run: Run, names: list[str], bases: list[Basis]) -> None:
    made, known = known_outcomes(bases)
    with store.snapshot() as snapshot:
        for name, rows in {"chosen": pa.table({"series_id": names}), "made": made, "known": known}.items():
            snapshot.register(name, rows)
        for dates in pages(snapshot, _OUTDATED):
            run.commit(_rescored(snapshot, dates))


def _rescored(snapshot: Snapshot, dates: list[dict[str, Any]]) -> Batch:
    batch = Batch()
    for key in dates:
        batch.delete("forecast_scores", **key)
    fresh = to_arrow(TABLES["forecast_scores"], _scores(snapshot.arrow(_DUE_ON_PAGE)))
    stranded = to_arrow(TABLES["forecast_scores"], snapshot.arrow(_STRANDED_ON_PAGE))
    batch.put("forecast_scores", pa.concat_tables([fresh, stranded]))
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
    p_fall = due["p_fall"].to_numpy()
    fell, unasked = outcome <= (1 - due["fall"].to_numpy()) * due["origin_value"].to_numpy(), np.isnan(p_fall)
    scores = {
        "fell": pa.array(fell, mask=unasked | revised),
        "fall_brier": pa.array((p_fall - fell) ** 2, mask=unasked | revised),
        "event": pa.array(np.array(EVENTS)[happened], mask=revised),
        "brier": pa.array(brier(probabilities, happened), mask=revised),
        "crps": crps(quantiles, outcome),
        "pit": pit(quantiles, outcome),
        "excess": excess(quantiles, outcome),
        "note": pa.array(np.where(revised, REVISED, NO_QUANTILES), mask=given & ~revised),
    }
    return pa.table(copied | scores)
