"""The view to start with: one row per series."""

from ...registry.forecasters import place_sql
from ..schema import SERIES_ID, Column, View
from .forecasts import FALL, HORIZON, P_FALL, Q05, Q50, Q95

# A rival with under half as many scores as another is passed over: a few lucky forecasts prove nothing.
_SQL = f"""
    WITH checked AS (
        SELECT series_id, max(as_of) AS as_of, coalesce(max(last_date), max(as_of)) AS seen_to,
            min_by(message, (analysis <> 'source', analysis)) FILTER (status = 'failed') AS failure,
            min_by(message, analysis) FILTER (status = 'skipped') AS skip
        FROM latest_analysis_status GROUP BY series_id
    ), last_seen AS (
        SELECT series_id, max(date) AS last_date, max_by(value, date) AS last_value
        FROM observations JOIN checked USING (series_id) WHERE date <= seen_to GROUP BY series_id
    ), answered AS (
        SELECT series_id, question, verdict, rtrim(split_part(detail, '. ', 1), '.') || '.' AS finding
        FROM latest_verdicts QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY question) = 1
    ), shown AS (
        SELECT series_id, model, horizon, target_date, q05, q50, q95, p_fall, fall, note
        FROM latest_forecasts
        QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY {place_sql()}, horizon) = 1
    ), compared AS (
        SELECT series_id, baseline AS rival, n AS scored, p_value AS skill_p_value,
            1 - model_mean / nullif(baseline_mean, 0) AS skill
        FROM latest_forecast_comparisons SEMI JOIN shown USING (series_id, model, horizon)
        WHERE score = 'crps'
        QUALIFY 2 * n >= max(n) OVER (PARTITION BY series_id)
    ), hardest AS (
        SELECT * FROM compared QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY skill, rival) = 1
    ), overdue AS (
        SELECT series_id, max(detail) AS stale FROM latest_data_quality WHERE rule = 'stale' GROUP BY ALL
    )
    SELECT series_id, kind, as_of, last_seen.last_date, last_value, question, verdict, finding,
        model, horizon, target_date, q05, q50, q95, p_fall, fall, rival, skill, skill_p_value, scored,
        CASE WHEN coalesce(error, failure) IS NOT NULL THEN 'failed' WHEN stale IS NOT NULL THEN 'stale'
            WHEN skip IS NOT NULL THEN 'skipped' ELSE 'ok' END AS health,
        coalesce(error, failure, stale, skip, note) AS message
    FROM checked LEFT JOIN series USING (series_id) LEFT JOIN last_seen USING (series_id)
    LEFT JOIN answered USING (series_id) LEFT JOIN shown USING (series_id)
    LEFT JOIN hardest USING (series_id) LEFT JOIN overdue USING (series_id)
    ORDER BY series_id
"""

OVERVIEW = View(
    "overview",
    "One row per series in use: its last value, verdict, nearest forecast, skill so far and health.",
    _SQL,
    (
        SERIES_ID,
        Column("kind", "VARCHAR", "return, volume, commodity or sea_level."),
        Column("as_of", "DATE", "The newest date for which the series was checked."),
        Column("last_date", "DATE", "The last observation that its analyses used."),
        Column("last_value", "DOUBLE", "That observation, as delivered."),
        Column("question", "VARCHAR", "What the verdict answers; latest_verdicts has any others."),
        Column("verdict", "VARCHAR", "The answer in a word."),
        Column("finding", "VARCHAR", "The answer in a sentence."),
        Column("model", "VARCHAR", "The forecast's model: ensemble, wherever that runs."),
        HORIZON,
        Column("target_date", "DATE", "When the forecast observation is expected."),
        Q05,
        Q50,
        Q95,
        P_FALL,
        FALL,
        Column("rival", "VARCHAR", "The other model that has done best against it at this horizon."),
        Column("skill", "DOUBLE", "Share of the rival's CRPS saved so far; negative if the rival leads."),
        Column("skill_p_value", "DOUBLE", "Probability of so large a gap between equally good models."),
        Column("scored", "INTEGER", "Forecasts behind the skill; NULL until one has an outcome."),
        Column("health", "VARCHAR", "ok, skipped, stale or failed, as of the series' last run."),
        Column("message", "VARCHAR", "What is wrong, or else the forecast's note."),
    ),
)
