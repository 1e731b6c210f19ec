"""What is read and told of `forecasts` and their scores, whichever analysis made them."""

from ..registry.forecasters import shown_first_sql
from ..storage.tables.quantiles import chance_above
from ..storage.tables.renewed import SKILL, WITH_RIVAL
from ..storage.tables.scores import current_scores
from .forecast_answers import FALL, RANGE, RISE, forecast_answers
from .forecast_panels import forecast_panels
from .presentation import CHOSEN, IS_SEEN, Listing, Presentation, Query

#: The newest outcomes that are drawn beside their forecasts.
OUTCOMES_DRAWN = 60

_IS_SHORT = "series_id IN (SELECT series_id FROM series WHERE side = 'short')"
# Each target's first model is told, with MARST beside it. Only the chance of a rise needs all the quantiles.
_SHOWN = f"""
    SELECT * REPLACE (CASE WHEN {_IS_SHORT} THEN quantiles END AS quantiles) FROM $newest AS made
    QUALIFY model = 'marst' OR 1 = dense_rank()
        OVER (PARTITION BY series_id, target ORDER BY {shown_first_sql("made")}, origin DESC)
"""
_COVERAGE = f"""
    SELECT series_id, model, target, horizon, measure, count(*) AS n,
        avg((pit BETWEEN 0.05 AND 0.95)::INTEGER) AS held, count_if({IS_SEEN})::INTEGER AS seen,
        max(origin) AS last_origin
    FROM forecast_scores WHERE crps IS NOT NULL GROUP BY ALL ORDER BY last_origin DESC
"""
_RENEWED_RECORD = f"""
    SELECT series_id, target, horizon, any_value(measure) AS measure, count(*) AS n,
        count(DISTINCT target_date) AS periods, avg((pit BETWEEN 0.05 AND 0.95)::INTEGER) AS held,
        count_if({IS_SEEN})::INTEGER AS seen, {SKILL} AS skill
    FROM ({WITH_RIVAL}) WHERE model = 'ensemble' GROUP BY ALL
"""
_LARGE_MOVES = f"""
    WITH scored AS ({current_scores(f"fell IS NOT NULL AND {CHOSEN}")}), given AS (
        SELECT series_id, as_of AS forecast_as_of, late, model, origin, horizon, quantiles,
            (1 + fall) * origin_value AS risen
        FROM forecasts WHERE {CHOSEN} AND {_IS_SHORT}
    )
    SELECT series_id, model, horizon, fall, list(origin ORDER BY origin) AS origins,
        list(coalesce({chance_above("quantiles", "risen")}, p_fall) ORDER BY origin) AS chances,
        list(coalesce(outcome >= risen, fell) ORDER BY origin) AS came
    FROM scored LEFT JOIN given USING (series_id, forecast_as_of, late, model, origin, horizon)
    WHERE quantiles IS NOT NULL OR NOT {_IS_SHORT} GROUP BY ALL
"""
_OUTCOMES = f"""
    SELECT series_id, model, target, horizon, list(pit) AS pits, list_reverse(max_by(
        {{'date': target_date, 'low': q05, 'high': q95, 'value': outcome, 'scale': scale}},
        origin, {OUTCOMES_DRAWN})) AS newest
    FROM ({current_scores(CHOSEN)}) GROUP BY ALL
"""
_NEAREST_LEAGUE = """
    SELECT * FROM forecast_league WHERE series_id IN (SELECT unnest(?::VARCHAR[]))
    QUALIFY horizon = min(horizon) OVER (PARTITION BY series_id) ORDER BY series_id, crps_rank, model
"""
_MEAN_SCORES = Listing(
    "Mean scores; lower is better", "forecast_league", ("series_id", "horizon", "model", "n", "crps", "brier")
)

PRESENTATION = Presentation(
    tables={"forecasts": _SHOWN},
    answers=forecast_answers,
    summary={"coverage": Query(_COVERAGE), "renewed_record": Query(_RENEWED_RECORD)},
    columns=(RANGE, FALL, RISE),
    details={
        "quantiles": Query(f"FROM latest_forecasts WHERE {CHOSEN}", is_newest=True),
        "densities": Query(f"FROM forecast_densities WHERE {CHOSEN} AND NOT late", is_newest=True),
        "large_moves": Query(_LARGE_MOVES),
        "league": Query(f"FROM forecast_league WHERE {CHOSEN} ORDER BY horizon, crps_rank, model"),
        "comparisons": Query(f"FROM latest_forecast_comparisons WHERE {CHOSEN}"),
        "outcomes": Query(_OUTCOMES),
    },
    panels=forecast_panels,
    scores=((_MEAN_SCORES, _NEAREST_LEAGUE),),
    place=40,
)
