"""Keep `forecast_scores` and `renewed_scores` in step with the stored forecasts and the newest observations.

Each call sets the scores that are due beside those that are stored and rewrites the dates that differ, so
revisions, reruns and interruptions all mend in the same way. A forecast is scored on its own scale.
"""

from collections import defaultdict
from collections.abc import Mapping
from string import Template
from typing import Any

import numpy as np
import pyarrow as pa

from ...core.forecasting.scores import EVENTS, brier, event
from ...storage import TABLES, Batch, Run, Snapshot, Store
from .compare import compare, pages
from .eras import Scorable
from .groups import ForecastGroup, as_tables, groups_of
from .known import ROUNDING
from .quantiles import quantile_scores

SERIES_AT_ONCE = 100

REVISED = "Not scored: the origin has since been revised by more than the band."
NO_QUANTILES = "The forecast has no quantiles."

#: Each table of scores, and whether its forecasts are the renewed ones.
_RENEWED = {"forecast_scores": False, "renewed_scores": True}

# The queries are for either table: `_for` fills in $scores and $renewed. A horizon counts from `base`.
_WHOLE = "(SELECT *, coalesce(base_date, origin) AS base FROM forecasts WHERE renewed = $renewed)"
_SCORABLE = f"SELECT series_id FROM {_WHOLE} UNION SELECT series_id FROM $scores"
_FORECASTS = f"(SELECT * EXCLUDE (as_of, target_date), as_of AS forecast_as_of FROM {_WHOLE})"
_STORED = "(FROM $scores SEMI JOIN chosen USING (series_id))"
_FORECAST = "series_id, forecast_as_of, late, target, model, origin, horizon"
# These columns tell a changed forecast without a look at the quantiles, which are bulky.
_FIGURES = "q05, q50, q95, p_down, p_up, p_fall"

# Of several forecasts of one measure from one origin, the first counts that was live and on time, or else
# the first live one, or else the first. Its scale is the one on which the observation at the origin is
# nearest to the value that it started from.
#
# A stored outcome stays if the observations no longer give one, if a rescaling has only rounded it anew, or
# if it has moved together with the origin in a way that no change of scale explains.
_DUE = f"""
    WITH counting AS (
        SELECT {_FORECAST}, {_FIGURES}, base, origin_value, band, group_id, measure, live, rescaled_until
        FROM {_FORECASTS} JOIN (SELECT *, as_of AS forecast_as_of FROM made WHERE as_of < newest)
            USING (series_id, forecast_as_of, late, target)
        QUALIFY 1 = row_number() OVER (
            PARTITION BY series_id, target, measure, model, origin, horizon
            ORDER BY live DESC, live AND late, forecast_as_of, late
        )
    ), found AS (
        SELECT {_FORECAST}, greatest(known_on, forecast_as_of + 1) AS as_of, target_date, scale,
            (outcome - shift) / factor AS outcome, abs((at_origin - shift) / factor - origin_value) AS moved,
            coalesce(moved > band, false) AS revised
        FROM counting JOIN (SELECT * RENAME (origin AS base) FROM known) USING (group_id, base, horizon)
        JOIN scales USING (group_id)
        WHERE origin < until
        QUALIFY 1 = row_number() OVER (PARTITION BY {_FORECAST} ORDER BY moved, until DESC)
    ), judged AS (
        SELECT {_FORECAST}, measure, live, {", ".join(f"c.{name}" for name in _FIGURES.split(", "))},
            abs(found.outcome - was.outcome) <= {ROUNDING} * band AS near,
            was.outcome IS NOT NULL AND was.q50 IS NOT DISTINCT FROM c.q50 AND CASE
                WHEN found.outcome IS NULL THEN true
                WHEN was.brier IS NULL THEN false
                WHEN found.revised THEN NOT near
                ELSE near AND was.scale = found.scale AND was.target_date < rescaled_until
            END AS stays,
            CASE WHEN stays THEN (was.as_of, was.target_date, was.outcome, was.scale, was.brier IS NULL)
                ELSE (found.as_of, found.target_date, found.outcome, found.scale, found.revised) END AS came
        FROM counting AS c LEFT JOIN found USING ({_FORECAST})
        LEFT JOIN (SELECT * EXCLUDE (measure, live) FROM {_STORED}) AS was USING ({_FORECAST})
    )
    SELECT {_FORECAST}, measure, live, {_FIGURES}, came[1] AS as_of, came[2] AS target_date,
        came[3] AS outcome, came[4] AS scale, came[5] AS revised
    FROM judged WHERE came[3] IS NOT NULL
"""

_IDENTITY = f"{_FORECAST}, {_FIGURES}, as_of, measure, live, outcome, scale"
_OUTDATED = f"""
    SELECT DISTINCT series_id, as_of FROM (
        SELECT series_id, as_of FROM (
            SELECT {_IDENTITY}, revised, 1 AS side FROM due
            UNION ALL
            SELECT {_IDENTITY}, brier IS NULL, -1 FROM {_STORED}
        ) GROUP BY {_IDENTITY}, revised HAVING sum(side) <> 0
    ) ORDER BY series_id, as_of
"""

_DUE_ON_PAGE = f"""
    SELECT * EXCLUDE (run_id, note)
    FROM (SELECT * EXCLUDE ({_FIGURES}) FROM due SEMI JOIN page USING (series_id, as_of))
    JOIN {_FORECASTS} USING ({_FORECAST})
    ORDER BY series_id, as_of, model, horizon, origin
"""

_COMPARISONS_BUILT_ON_PAGE = """
    SELECT DISTINCT series_id, as_of FROM forecast_comparisons
    JOIN (SELECT series_id, min(as_of) AS changed FROM page GROUP BY series_id) USING (series_id)
    WHERE as_of >= changed
"""


def score_forecasts(store: Store, snapshot: Snapshot, run: Run, series: Mapping[str, Scorable]) -> set[str]:
    """Commit the scores and comparisons that are due. Return the series that a later as_of brings more."""
    return {name for table in _RENEWED for name in _score_into(table, store, snapshot, run, series)}


def _score_into(
    table: str, store: Store, snapshot: Snapshot, run: Run, series: Mapping[str, Scorable]
) -> set[str]:
    names = sorted({row["series_id"] for row in snapshot.rows(_for(table, _SCORABLE))} & series.keys())
    rows, waiting = defaultdict(list), set()
    for row in snapshot.rows(_for(table, groups_of(_WHOLE))) if names else ():
        rows[row["series_id"]].append(row)
    for first in range(0, len(names), SERIES_AT_ONCE):
        chosen = names[first : first + SERIES_AT_ONCE]
        groups = [ForecastGroup(series[name], row) for name in chosen for row in rows[name]]
        _rescore(table, store, run, chosen, groups)
        if not _RENEWED[table]:
            compare(store, run, chosen)
        waiting |= {group.series_id for group in groups if group.awaits_a_date()}
    return waiting


def _for(table: str, sql: str) -> str:
    return Template(sql).substitute(scores=table, renewed=_RENEWED[table])


def _rescore(table: str, store: Store, run: Run, names: list[str], groups: list[ForecastGroup]) -> None:
    with store.snapshot() as snapshot:
        for name, rows in (as_tables(groups) | {"chosen": pa.table({"series_id": names})}).items():
            snapshot.register(name, rows)
        snapshot.register("due", snapshot.arrow(_for(table, _DUE)))
        for dates in pages(snapshot, _for(table, _OUTDATED)):
            run.commit(_rescored(table, snapshot, dates))


def _rescored(table: str, snapshot: Snapshot, dates: list[dict[str, Any]]) -> Batch:
    batch = Batch()
    for key in dates:
        batch.delete(table, **key)
    batch.put(table, _scores(table, snapshot.arrow(_for(table, _DUE_ON_PAGE))))
    # They go in the same commit, so none outlives the scores it rests on; `compare` makes them anew.
    for key in () if _RENEWED[table] else snapshot.rows(_COMPARISONS_BUILT_ON_PAGE):
        batch.delete("forecast_comparisons", **key)
    return batch


def _scores(table: str, due: pa.Table) -> pa.Table:
    revised = due["revised"].to_numpy()
    # Such a forecast started from a value that was wrong.
    outcome = np.where(revised, np.nan, due["outcome"].to_numpy())
    happened = event(outcome - due["origin_value"].to_numpy(), due["band"].to_numpy())
    probabilities = np.column_stack([due[f"p_{name}"].to_numpy() for name in EVENTS])
    given = due["quantiles"].is_valid().to_numpy()
    copied = {name: due[name] for name in due.column_names if name in TABLES[table].column_names}
    p_fall, left = due["p_fall"].to_numpy(), 1 - due["fall"].to_numpy()
    is_return = due["target"].to_numpy() == "return"
    fell = outcome <= np.where(is_return, 100 * np.log(left), left * due["origin_value"].to_numpy())
    unasked = np.isnan(p_fall)
    scores = {
        "fell": pa.array(fell, mask=unasked | revised),
        "fall_brier": pa.array((p_fall - fell) ** 2, mask=unasked | revised),
        "event": pa.array(np.array(EVENTS)[happened], mask=revised),
        "brier": pa.array(brier(probabilities, happened), mask=revised),
        **quantile_scores(due["quantiles"], outcome),
        "note": pa.array(np.where(revised, REVISED, NO_QUANTILES), mask=given & ~revised),
    }
    return pa.table(copied | scores)
