"""Tables of forecasts and of how they turned out."""

from ..schema import RESULT_KEY, SERIES_ID, Column, View, result_table
from .models import MODEL, NOTE

ORIGIN = Column("origin", "DATE", "The last observation that the forecast used.")
HORIZON = Column("horizon", "INTEGER", "Observations ahead of the origin.")
Q05 = Column("q05", "DOUBLE", "The forecast's 5 % quantile.")
Q50 = Column("q50", "DOUBLE", "The forecast's median.")
Q95 = Column("q95", "DOUBLE", "The forecast's 95 % quantile.")
P_DOWN = Column("p_down", "DOUBLE", "Forecast probability of a change below -band.")
P_UP = Column("p_up", "DOUBLE", "Forecast probability of a change above band.")

FORECASTS = result_table(
    "forecasts",
    "One row per model and horizon, on the series' own scale whatever the transform.",
    MODEL,
    ORIGIN,
    HORIZON,
    Column("target_date", "DATE", "When the forecast observation is expected."),
    Column("origin_value", "DOUBLE", "The observation at the origin, from which changes are measured."),
    Q05,
    Column("q25", "DOUBLE", "The forecast's 25 % quantile."),
    Q50,
    Column("q75", "DOUBLE", "The forecast's 75 % quantile."),
    Q95,
    Column("quantiles", "DOUBLE[]", "The quantiles at 1, 2, ..., 99 %."),
    P_DOWN,
    Column("p_flat", "DOUBLE", "Forecast probability of a change within the band."),
    P_UP,
    Column("band", "DOUBLE", "Standard deviation of the changes over this horizon up to the origin."),
    Column("p_crash", "DOUBLE", "Probability that an active bubble halves; NULL when none is active."),
    Column("ess", "DOUBLE", "Effective sample size of a simulated forecast; NULL for an exact one."),
    Column("marst_weight", "DOUBLE", "MARST's share of the pool; NULL for the other models."),
    NOTE,
)

FORECAST_DENSITIES = result_table(
    "forecast_densities",
    "One row per model and horizon, for each series' newest as_of only: the predictive density.",
    MODEL,
    HORIZON,
    Column("value", "DOUBLE[]", "Ascending points on the series' own scale."),
    Column("density", "DOUBLE[]", "The density at each point."),
    newest_only=True,
)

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

BUBBLE_EPISODES = result_table(
    "bubble_episodes",
    "One row per explosive episode that the BSADF test dates, for each series' newest as_of only.",
    Column("start_date", "DATE", "The first observation above the 95 % critical value."),
    Column("end_date", "DATE", "The last one."),
    Column("peak_date", "DATE", "Where the statistic was largest."),
    Column("peak_statistic", "DOUBLE", "The statistic there."),
    Column("direction", "VARCHAR", "up or down: the test also reacts to an accelerating fall."),
    Column("ongoing", "BOOLEAN", "Whether the episode includes the last observation."),
    newest_only=True,
    follows=("verdicts",),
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
