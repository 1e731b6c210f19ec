"""Tables of how the forecasts turned out that were renewed within a period."""

from dataclasses import replace

from ..schema import SERIES_ID, Column, View
from .forecasts import HORIZON, SHARE_LEFT, TARGET
from .models import MODEL
from .scores import FORECAST_SCORES as _AT_START
from .scores import current_scores

RENEWED_SCORES = replace(
    _AT_START,
    name="renewed_scores",
    comment="forecast_scores of the renewed forecasts: one row for each whose period has ended.",
    columns=(*_AT_START.columns, SHARE_LEFT),
)

#: The scores, each with last_price's CRPS from the same day, and the share of that which some of them saved.
WITH_RIVAL = f"""
    SELECT *, max(CASE model WHEN 'last_price' THEN crps END)
        OVER (PARTITION BY series_id, target, horizon, origin) AS rival
    FROM ({current_scores(table=RENEWED_SCORES.name)})
"""
SKILL = "1 - sum(crps) FILTER (rival IS NOT NULL) / nullif(sum(rival), 0)"

RENEWED_SKILL = View(
    "renewed_skill",
    "One row per series, target, model, horizon and third of the period: how the renewed forecasts did.",
    f"""
    SELECT series_id, target, model, horizon, third, count(*)::INTEGER AS n,
        count(DISTINCT target_date)::INTEGER AS periods, avg(crps) AS crps, {SKILL} AS skill,
        avg((pit BETWEEN 0.05 AND 0.95)::INTEGER) AS coverage_90
    FROM (
        SELECT *, CASE WHEN 3 * share_left > 2 THEN 1 WHEN 3 * share_left > 1 THEN 2 ELSE 3 END AS third
        FROM ({WITH_RIVAL})
    ) GROUP BY series_id, target, model, horizon, third
    ORDER BY series_id, target, horizon, third, model
    """,
    (
        SERIES_ID,
        TARGET,
        MODEL,
        HORIZON,
        Column("third", "INTEGER", "When in the running period they were made: 1 is early, and 3 is late."),
        Column("n", "INTEGER", "Forecasts scored."),
        Column("periods", "INTEGER", "The periods that they were for. This is the amount of evidence."),
        Column("crps", "DOUBLE", "Mean CRPS, on the scale of the newest scored forecast."),
        Column("skill", "DOUBLE", "Share saved of the CRPS of last_price, renewed on the same days."),
        Column("coverage_90", "DOUBLE", "Share of outcomes between q05 and q95; ideally 0.9."),
    ),
    identity=("series_id", "target", "model", "horizon", "third"),
)
