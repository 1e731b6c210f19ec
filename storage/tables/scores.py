"""Tables of how forecasts turned out."""

from ..schema import RESULT_KEY, SERIES_ID, Column, View, result_table
from .forecasts import HORIZON, ORIGIN, P_DOWN, P_UP, Q05, Q50, Q95
from .models import MODEL, NOTE

FORECAST_SCORES = result_table(
    "forecast_scores",
    "One row per forecast whose outcome is known, as of the date on which it became known.",
    MODEL,
    ORIGIN,
    HORIZON,
    Column("target_date", "DATE", "The date of the outcome."),
    Column("outcome", "DOUBLE", "The observation, on the series' own scale."),
    Column("event", "VARCHAR", "What happened: down, flat or up."),
    Column("brier", "DOUBLE", "Brier score of the three events, from 0 (best) to 2."),
    Column("crps", "DOUBLE", "Continuous ranked probability score in the series' units; lower is better."),
    Column("pit", "DOUBLE", "Forecast probability of a lower outcome; 0.005 or 0.995 beyond the quantiles."),
    Column("excess", "DOUBLE", "Signed distance beyond the 1 % to 99 % range, in interquartile ranges."),
    Column("forecast_as_of", "DATE", "The as_of of the forecast: the first one made from this origin."),
    Q05,
    Q50,
    Q95,
    P_DOWN,
    P_UP,
    NOTE,
    key=RESULT_KEY,
)

FORECAST_COMPARISONS = result_table(
    "forecast_comparisons",
    "One row per model, baseline, horizon and score: all forecasts that both made, scored by as_of.",
    MODEL,
    Column("baseline", "VARCHAR", "The model that it is compared with."),
    HORIZON,
    Column("score", "VARCHAR", "brier or crps."),
    Column("n", "INTEGER", "Forecasts compared."),
    Column("model_mean", "DOUBLE", "The model's mean score on them."),
    Column("baseline_mean", "DOUBLE", "The baseline's mean score on them."),
    Column("dm_statistic", "DOUBLE", "Diebold-Mariano statistic; negative when the model scored better."),
    Column("p_value", "DOUBLE", "Two-sided p-value of equal expected scores."),
    NOTE,
    key=RESULT_KEY,
)

FORECAST_COVERAGE = View(
    "forecast_coverage",
    "One row per series, model and horizon: how often the forecast intervals held the outcome.",
    """
    SELECT series_id, model, horizon, count(*)::INTEGER AS n,
        avg((pit BETWEEN 0.25 AND 0.75)::INTEGER) AS coverage_50,
        avg((pit BETWEEN 0.05 AND 0.95)::INTEGER) AS coverage_90,
        avg((pit BETWEEN 0.01 AND 0.99)::INTEGER) AS coverage_98,
        avg((pit < 0.05)::INTEGER) AS below_q05,
        avg((pit > 0.95)::INTEGER) AS above_q95
    FROM forecast_scores WHERE pit IS NOT NULL GROUP BY series_id, model, horizon
    """,
    (
        SERIES_ID,
        MODEL,
        HORIZON,
        Column("n", "INTEGER", "Forecasts scored."),
        Column("coverage_50", "DOUBLE", "Share of outcomes between q25 and q75; ideally 0.5."),
        Column("coverage_90", "DOUBLE", "Share between q05 and q95; ideally 0.9."),
        Column("coverage_98", "DOUBLE", "Share between the 1 % and 99 % quantiles; ideally 0.98."),
        Column("below_q05", "DOUBLE", "Share below q05; ideally 0.05."),
        Column("above_q95", "DOUBLE", "Share above q95; ideally 0.05."),
    ),
)

FORECAST_LEAGUE = View(
    "forecast_league",
    "One row per series, horizon and model, ranked on the origins at which all of the models were scored.",
    """
    WITH shared AS (
        SELECT series_id, horizon, model, brier, crps FROM forecast_scores WHERE crps IS NOT NULL
        QUALIFY count(*) OVER (PARTITION BY series_id, horizon, origin)
            = count(DISTINCT model) OVER (PARTITION BY series_id, horizon)
    ), means AS (
        SELECT series_id, horizon, model, count(*)::INTEGER AS n, avg(brier) AS brier, avg(crps) AS crps
        FROM shared GROUP BY series_id, horizon, model
    )
    SELECT *,
        (rank() OVER (league ORDER BY brier))::INTEGER AS brier_rank,
        (rank() OVER (league ORDER BY crps))::INTEGER AS crps_rank,
        1 - brier / max(CASE model WHEN 'random_walk' THEN nullif(brier, 0) END) OVER league AS brier_skill,
        1 - crps / max(CASE model WHEN 'random_walk' THEN nullif(crps, 0) END) OVER league AS crps_skill
    FROM means WINDOW league AS (PARTITION BY series_id, horizon)
    ORDER BY series_id, horizon, brier_rank, model
    """,
    (
        SERIES_ID,
        HORIZON,
        MODEL,
        Column("n", "INTEGER", "Origins at which every model was scored."),
        Column("brier", "DOUBLE", "Mean Brier score."),
        Column("crps", "DOUBLE", "Mean CRPS."),
        Column("brier_rank", "INTEGER", "Place by the Brier score; 1 is the best."),
        Column("crps_rank", "INTEGER", "Place by the CRPS."),
        Column("brier_skill", "DOUBLE", "Share of random_walk's Brier score saved; NULL without that model."),
        Column("crps_skill", "DOUBLE", "Share of its CRPS saved."),
    ),
)
