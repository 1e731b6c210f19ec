"""Tables of how forecasts turned out."""

from ..schema import RESULT_KEY, SERIES_ID, Column, View, result_table
from .forecasts import FALL, HORIZON, ORIGIN, P_DOWN, P_FALL, P_UP, Q05, Q50, Q95, TARGET
from .ledger import LIVE
from .models import MODEL, NOTE

MEASURE = Column(
    "measure", "VARCHAR", "What was forecast, such as monthly commodity. Only like scores are compared."
)
#: With fewer scores than this, a model does not cut short the league of models that have more.
FEWEST_TO_JOIN = 12


def current_scores(where: str = "true", table: str = "forecast_scores") -> str:
    """Select each target's scores of its newest scored forecast's measure, with the CRPS on its scale."""
    return f"""
        SELECT * EXCLUDE (newest) REPLACE (crps * (newest[3] / scale) AS crps) FROM (
            SELECT *, max((forecast_as_of, measure, scale)) OVER (PARTITION BY series_id, target) AS newest
            FROM {table} WHERE crps IS NOT NULL AND {where}
        ) WHERE measure IS NOT DISTINCT FROM newest[2]
    """


FORECAST_SCORES = result_table(
    "forecast_scores",
    "One row per forecast whose outcome is known, as of the date on which it became known. "
    "Renewed forecasts are in renewed_scores.",
    MODEL,
    ORIGIN,
    HORIZON,
    Column("target_date", "DATE", "The date of the outcome."),
    Column("outcome", "DOUBLE", "The target's value, on the scale that the forecast was made on."),
    Column("event", "VARCHAR", "What happened: down, flat or up."),
    Column("brier", "DOUBLE", "Brier score of the three events, from 0 (best) to 2."),
    Column("crps", "DOUBLE", "Continuous ranked probability score on that scale; lower is better."),
    Column("pit", "DOUBLE", "Forecast probability of a lower outcome; 0.005 or 0.995 beyond the quantiles."),
    Column("excess", "DOUBLE", "Signed distance beyond the 1 % to 99 % range, in interquartile ranges."),
    Column(
        "forecast_as_of",
        "DATE",
        "The as_of of the forecast that counts for this origin: the first that was live and on time, "
        "else the first live one, else the first.",
    ),
    Q05,
    Q50,
    Q95,
    P_DOWN,
    P_UP,
    NOTE,
    MEASURE,
    LIVE,
    P_FALL,
    FALL,
    Column("fell", "BOOLEAN", "Whether the outcome was at least that share below the origin's value."),
    Column("fall_brier", "DOUBLE", "Squared error of p_fall, from 0 (best) to 1."),
    TARGET,
    Column(
        "scale",
        "DOUBLE",
        "The factor of all rescalings before the forecast, such as 0.5 after a split. "
        "Average crps / scale, not crps.",
        default=1.0,
    ),
    Column(
        "late",
        "BOOLEAN",
        "True if the forecast was made afterwards, for an origin that no run had as its newest.",
        default=False,
    ),
    key=RESULT_KEY,
    per=("model", "target", "origin", "horizon"),
)

FORECAST_COMPARISONS = result_table(
    "forecast_comparisons",
    "One row per model, baseline, horizon and score: all forecasts that both made, scored by as_of.",
    MODEL,
    Column("baseline", "VARCHAR", "The model that it is compared with."),
    HORIZON,
    Column("score", "VARCHAR", "brier or crps."),
    Column("n", "INTEGER", "Forecasts compared."),
    Column("model_mean", "DOUBLE", "The model's mean score on them, on the newest one's scale."),
    Column("baseline_mean", "DOUBLE", "The baseline's mean score on them."),
    Column("dm_statistic", "DOUBLE", "Diebold-Mariano statistic; negative when the model scored better."),
    Column("p_value", "DOUBLE", "Two-sided p-value of equal expected scores."),
    NOTE,
    MEASURE,
    TARGET,
    Column("lags", "INTEGER", "The lags that the test allows for; NULL before release 0.4."),
    key=RESULT_KEY,
    per=("target", "model", "baseline", "horizon", "score"),
)

FORECAST_COVERAGE = View(
    "forecast_coverage",
    "One row per series, target, model and horizon: how often the forecast intervals held the outcome.",
    f"""
    SELECT series_id, model, horizon, count(*)::INTEGER AS n,
        avg((pit BETWEEN 0.25 AND 0.75)::INTEGER) AS coverage_50,
        avg((pit BETWEEN 0.05 AND 0.95)::INTEGER) AS coverage_90,
        avg((pit BETWEEN 0.01 AND 0.99)::INTEGER) AS coverage_98,
        avg((pit < 0.05)::INTEGER) AS below_q05,
        avg((pit > 0.95)::INTEGER) AS above_q95,
        avg(p_fall) AS falls_expected, avg(fell::INTEGER) AS falls_seen, avg(fall_brier) AS fall_brier,
        target
    FROM ({current_scores()}) GROUP BY series_id, target, model, horizon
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
        Column("falls_expected", "DOUBLE", "Mean p_fall."),
        Column("falls_seen", "DOUBLE", "Share of those forecasts that a fall followed; ideally the same."),
        Column("fall_brier", "DOUBLE", "Mean squared error of p_fall."),
        TARGET,
    ),
    identity=("series_id", "target", "model", "horizon"),
)


def _league(name: str, comment: str, where: str) -> View:
    sql = f"""
    WITH scores AS ({current_scores(where)}), contenders AS (
        SELECT series_id, target, horizon, model, count(*) >= {FEWEST_TO_JOIN} AS seasoned FROM scores
        GROUP BY series_id, target, horizon, model
        QUALIFY max(origin) = max(max(origin)) OVER (PARTITION BY series_id, target, horizon)
    ), entries AS (
        SELECT *, seasoned OR sum(seasoned::INTEGER) OVER (PARTITION BY series_id, target, horizon) < 2
            AS ranked
        FROM contenders
    ), shared AS (
        SELECT series_id, target, horizon, model, ranked, brier, crps,
            max(CASE model WHEN 'random_walk' THEN brier END) OVER same_origin AS walk_brier,
            max(CASE model WHEN 'random_walk' THEN crps END) OVER same_origin AS walk_crps
        FROM scores JOIN entries USING (series_id, target, horizon, model)
        WINDOW same_origin AS (PARTITION BY series_id, target, horizon, origin)
        QUALIFY NOT ranked OR sum(ranked::INTEGER) OVER same_origin
            = count(DISTINCT CASE WHEN ranked THEN model END) OVER (PARTITION BY series_id, target, horizon)
    ), means AS (
        SELECT series_id, target, horizon, model, ranked, count(*)::INTEGER AS n,
            avg(brier) AS brier, avg(crps) AS crps,
            1 - avg(brier) FILTER (walk_brier IS NOT NULL) / nullif(avg(walk_brier), 0) AS brier_skill,
            1 - avg(crps) FILTER (walk_crps IS NOT NULL) / nullif(avg(walk_crps), 0) AS crps_skill
        FROM shared GROUP BY series_id, target, horizon, model, ranked
    )
    SELECT series_id, horizon, model, n, brier, crps,
        CASE WHEN ranked THEN rank() OVER (league ORDER BY brier) END::INTEGER AS brier_rank,
        CASE WHEN ranked THEN rank() OVER (league ORDER BY crps) END::INTEGER AS crps_rank,
        brier_skill, crps_skill, target
    FROM means WINDOW league AS (PARTITION BY series_id, target, horizon, ranked)
    ORDER BY series_id, target, horizon, brier_rank, model
    """
    unranked = f"NULL for a newcomer with under {FEWEST_TO_JOIN} scores"
    columns = (
        SERIES_ID,
        HORIZON,
        MODEL,
        Column("n", "INTEGER", "Origins at which every ranked model was scored; a newcomer's own."),
        Column("brier", "DOUBLE", "Mean Brier score."),
        Column("crps", "DOUBLE", "Mean CRPS, on the scale of the newest scored forecast."),
        Column("brier_rank", "INTEGER", f"Place by the Brier score; 1 is the best. {unranked}."),
        Column("crps_rank", "INTEGER", "Place by the CRPS."),
        Column("brier_skill", "DOUBLE", "Share of random_walk's Brier score saved; NULL without that model."),
        Column("crps_skill", "DOUBLE", "Share of its CRPS saved."),
        TARGET,
    )
    return View(name, comment, sql, columns, identity=("series_id", "target", "horizon", "model"))


FORECAST_LEAGUE = _league(
    "forecast_league",
    "One row per series, target, horizon and model in use, ranked on the origins at which all were scored.",
    "true",
)
LIVE_FORECAST_LEAGUE = _league(
    "live_forecast_league", "forecast_league of the forecasts that the monitor recorded.", "live"
)
