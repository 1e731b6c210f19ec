"""The view to start with: one row per series, put together from blocks of columns."""

from dataclasses import dataclass

from ...registry.forecasters import shown_first_sql
from ..schema import SERIES_ID, Column, View
from .forecasts import FALL, HORIZON, P_FALL, P_FALL_FROM_LAST, Q05, Q50, Q95, TARGET
from .risk import DAILY_BREACHES, EXPECTED_SHORTFALL, HEADLINE, VALUE_AT_RISK, VOLATILITY
from .risk_backtests import YEAR, zone
from .state import CURRENT_LOSSES, STATE, current


@dataclass(frozen=True)
class Block:
    """A query with series_id, `columns` and at most one row per series.

    It reads results through `current`, so that the whole row describes one state of the series. It may read
    earlier blocks by their names, which must not be those of tables.
    """

    name: str
    sql: str
    columns: tuple[Column, ...]


_CHECKED = Block(
    "checked",
    """
    SELECT series_id, kind, max(as_of) AS as_of
    FROM statuses LEFT JOIN series USING (series_id) GROUP BY series_id, kind
    """,
    (
        Column("kind", "VARCHAR", "The series' kind in the configuration."),
        Column("as_of", "DATE", "The newest date for which the series was checked."),
    ),
)

_LAST_SEEN = Block(
    "last_seen",
    "SELECT series_id, max(date) AS last_date, max_by(value, date) AS last_value FROM seen GROUP BY ALL",
    (
        Column("last_date", "DATE", "The last observation that its analyses used."),
        Column("last_value", "DOUBLE", "That observation, as they saw it."),
    ),
)

_ANSWERED = Block(
    "answered",
    f"""
    SELECT series_id, question, verdict, rtrim(split_part(detail, '. ', 1), '.') || '.' AS finding
    FROM {current("verdicts")} QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY question) = 1
    """,
    (
        Column("question", "VARCHAR", "What the verdict answers; latest_verdicts has any others."),
        Column("verdict", "VARCHAR", "The answer in a word."),
        Column("finding", "VARCHAR", "The answer in a sentence."),
    ),
)

_NEAREST = Block(
    "nearest",
    f"""
    SELECT series_id, model, horizon, target_date, q05, q50, q95, p_fall, fall, p_fall_from_last, note,
        frequency, coalesce(target, 'level') AS target
    FROM {current("forecasts")} AS made LEFT JOIN last_seen USING (series_id)
    LEFT JOIN (SELECT series_id, as_of, analysis AS made_by, frequency FROM standing) USING (series_id, as_of)
    WHERE (target_date <= last_date) IS NOT TRUE AND coalesce(analysis = made_by, true)
    QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY {shown_first_sql("made")}, horizon) = 1
    """,
    (
        Column("model", "VARCHAR", "The forecast's model: that of `forecast.show`, or else ensemble."),
        HORIZON,
        Column("target_date", "DATE", "When the forecast observation is expected."),
        Q05,
        Q50,
        Q95,
        P_FALL,
        FALL,
    ),
)

# Only scores of what is now forecast count. A rival with under half as many scores as another is passed
# over: a few lucky forecasts prove nothing.
_HARDEST = Block(
    "hardest",
    """
    SELECT * FROM (
        SELECT series_id, if(pair.model = nearest.model, baseline, pair.model) AS rival,
            1 - if(pair.model = nearest.model,
                model_mean / nullif(baseline_mean, 0), baseline_mean / nullif(model_mean, 0)) AS skill,
            p_value AS skill_p_value, n AS scored
        FROM latest_forecast_comparisons AS pair JOIN nearest USING (series_id, horizon)
        JOIN checked USING (series_id)
        WHERE score = 'crps' AND nearest.model IN (pair.model, baseline)
            AND coalesce(pair.target, 'level') = nearest.target
            AND starts_with(measure, nearest.frequency || ' ' || kind) IS NOT FALSE
        QUALIFY 2 * n >= max(n) OVER (PARTITION BY series_id)
    ) QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY skill, rival) = 1
    """,
    (
        Column("rival", "VARCHAR", "The other model that has done best against it at this horizon."),
        Column("skill", "DOUBLE", "Share of the rival's CRPS saved so far; negative if the rival leads."),
        Column("skill_p_value", "DOUBLE", "Probability of so large a gap between equally good models."),
        Column("scored", "INTEGER", "Forecasts behind the skill; NULL until one has an outcome."),
    ),
)

_OUTDATED = "Some results are left out, since the data were revised after them; run the monitor again."
_DOUBTS = Block(
    "doubts",
    f"""
    SELECT series_id,
        CASE WHEN coalesce(error, loss, failure) IS NOT NULL THEN 'failed' WHEN stale IS NOT NULL THEN 'stale'
            WHEN skip IS NOT NULL THEN 'skipped' ELSE 'ok' END AS health,
        coalesce(error, failure, loss, stale, skip, outdated, note) AS message
    FROM (
        SELECT series_id,
            min_by(message, (analysis <> 'source', analysis)) FILTER (status = 'failed') AS failure,
            min_by(message, analysis) FILTER (status = 'skipped') AS skip
        FROM statuses GROUP BY series_id
    ) LEFT JOIN series USING (series_id) LEFT JOIN nearest USING (series_id)
    LEFT JOIN ({CURRENT_LOSSES}) USING (series_id)
    LEFT JOIN (
        SELECT series_id, max(detail) AS stale FROM latest_data_quality WHERE rule = 'stale' GROUP BY ALL
    ) USING (series_id)
    LEFT JOIN (
        SELECT DISTINCT series_id, '{_OUTDATED}' AS outdated
        FROM statuses ANTI JOIN standing USING (series_id, analysis)
    ) USING (series_id)
    """,
    (
        Column("health", "VARCHAR", "ok, skipped, stale or failed, as of the series' last run."),
        Column("message", "VARCHAR", "What is wrong, or else the forecast's note."),
    ),
)

_ALSO_FORECAST = Block("also_forecast", "FROM nearest", (TARGET, P_FALL_FROM_LAST))

_CRASH = Block(
    "crash",
    f"""
    SELECT series_id, probability AS crash_probability, level AS crash_level
    FROM {current("crash_watch")} WHERE model = 'ensemble'
    """,
    (
        Column("crash_probability", "DOUBLE", "The chance of a fall of 40 % or more within 24 months."),
        Column("crash_level", "VARCHAR", "low, elevated or high; latest_crash_watch says why."),
    ),
)

_AT_RISK = Block(
    "at_risk",
    f"""
    SELECT series_id, origin AS risk_date, horizon AS risk_horizon, confidence AS risk_confidence, volatility,
        value_at_risk, expected_shortfall, percentile AS risk_percentile, note AS risk_note
    FROM {current("risk")} WHERE model = 'ensemble' QUALIFY {HEADLINE}
    """,
    (
        Column("risk_date", "DATE", "The close from which the ensemble's risk is forecast."),
        Column("risk_horizon", "INTEGER", "The shortest horizon, in trading days."),
        Column("risk_confidence", "DOUBLE", "The highest confidence."),
        VOLATILITY,
        VALUE_AT_RISK,
        EXPECTED_SHORTFALL,
        Column("risk_percentile", "DOUBLE", "Share of the series' days with a lower volatility."),
        Column("risk_note", "VARCHAR", "Why the risk figures are NULL."),
    ),
)

_BREACHED = Block(
    "breached",
    f"""
    SELECT series_id, count(*)::INTEGER AS risk_days, count(*) FILTER (breach)::INTEGER AS breaches,
        risk_days * (1 - confidence) AS expected_breaches, {zone("breaches", "risk_days")} AS zone
    FROM (
        SELECT series_id, confidence, breach FROM ({DAILY_BREACHES}) JOIN at_risk USING (series_id)
        WHERE confidence = risk_confidence AND origin < risk_date
        QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY origin DESC) <= {YEAR}
    ) GROUP BY series_id, confidence
    """,
    (
        Column("risk_days", "INTEGER", "The last 250 one-day forecasts with an outcome, or all there are."),
        Column("breaches", "INTEGER", "Those in which a long position lost more than the value at risk."),
        Column("expected_breaches", "DOUBLE", "What a right model has on average."),
        Column("zone", "VARCHAR", "Basel's traffic light: green, yellow or red. NULL before 100 days."),
    ),
)

#: A new block goes at the end, so that the columns of a release keep their places.
BLOCKS = (
    _CHECKED,
    _LAST_SEEN,
    _ANSWERED,
    _NEAREST,
    _HARDEST,
    _DOUBTS,
    _ALSO_FORECAST,
    _CRASH,
    _AT_RISK,
    _BREACHED,
)

OVERVIEW = View(
    "overview",
    "One row per series in use: its last value, verdict, nearest forecast, skill so far and health.",
    f"""
    WITH {STATE}, {", ".join(f"{block.name} AS ({block.sql})" for block in BLOCKS)}
    SELECT series_id, {", ".join(f"{block.name}.{one.name}" for block in BLOCKS for one in block.columns)}
    FROM checked {" ".join(f"LEFT JOIN {block.name} USING (series_id)" for block in BLOCKS[1:])}
    ORDER BY series_id
    """,
    (SERIES_ID, *(column for block in BLOCKS for column in block.columns)),
)
