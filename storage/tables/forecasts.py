"""Tables of forecasts and of how they turned out."""

from ..schema import Column, result_table
from .models import MODEL, NOTE

ORIGIN = Column("origin", "DATE", "The last observation that the forecast used.")
HORIZON = Column("horizon", "INTEGER", "Observations ahead of the origin.")

FORECASTS = result_table(
    "forecasts",
    "One row per model and horizon, on the series' own scale whatever the transform.",
    MODEL,
    ORIGIN,
    HORIZON,
    Column("target_date", "DATE", "When the forecast observation is expected."),
    Column("origin_value", "DOUBLE", "The observation at the origin, from which changes are measured."),
    Column("q05", "DOUBLE", "The 5 % quantile."),
    Column("q25", "DOUBLE", "The 25 % quantile."),
    Column("q50", "DOUBLE", "The median."),
    Column("q75", "DOUBLE", "The 75 % quantile."),
    Column("q95", "DOUBLE", "The 95 % quantile."),
    Column("quantiles", "DOUBLE[]", "The quantiles at 1, 2, ..., 99 %."),
    Column("p_down", "DOUBLE", "Probability of a change below -band."),
    Column("p_flat", "DOUBLE", "Probability of a change within the band."),
    Column("p_up", "DOUBLE", "Probability of a change above band."),
    Column("band", "DOUBLE", "Standard deviation of the changes over this horizon up to the origin."),
    Column("p_crash", "DOUBLE", "Probability that an active bubble halves; NULL when none is active."),
    Column("ess", "DOUBLE", "Effective sample size of a simulated forecast; NULL for an exact one."),
    NOTE,
)

FORECAST_DENSITIES = result_table(
    "forecast_densities",
    "One row per model and horizon, for each series' newest as_of only: the predictive density.",
    MODEL,
    HORIZON,
    Column("value", "DOUBLE[]", "Ascending points on the series' own scale."),
    Column("density", "DOUBLE[]", "The density at each point."),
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
    Column("forecast_run_id", "VARCHAR", "The run that wrote the forecast."),
    NOTE,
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
)
