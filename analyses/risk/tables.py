"""The daily risk forecasts, and each one beside its outcome."""

from ...storage.schema import SERIES_ID, Awaited, Column, View, result_table
from ...storage.tables.forecasts import ORIGIN
from ...storage.tables.outcomes import with_outcomes

MODEL = Column("model", "VARCHAR", "ensemble, the one to use; or gjr_garch, riskmetrics or historical.")
HORIZON = Column("horizon", "INTEGER", "Trading days ahead; the figures are of the whole return over them.")
CONFIDENCE = Column("confidence", "DOUBLE", "Probability that the loss stays within the value at risk.")
SIDE = Column("side", "VARCHAR", "The position: long or short.")
VOLATILITY = Column("volatility", "DOUBLE", "Standard deviation of 100 times the log return; not annualised.")
VALUE_AT_RISK = Column(
    "value_at_risk", "DOUBLE", "The loss, in percent, that is passed with probability 1 - confidence."
)
EXPECTED_SHORTFALL = Column("expected_shortfall", "DOUBLE", "The mean loss beyond the value at risk.")
CURRENCY = Column("currency", "VARCHAR", "A book's currency, which all its sums of money are in.")
VALUE = Column("value", "DOUBLE", "A book's net value.")
AT_RISK_AMOUNT = Column("value_at_risk_amount", "DOUBLE", "A book's value at risk in money.")
SHORTFALL_AMOUNT = Column("expected_shortfall_amount", "DOUBLE", "A book's expected shortfall in money.")

RISK = result_table(
    "risk",
    "One row per model, horizon and confidence. Losses are positive, in percent of a long position's value.",
    MODEL,
    ORIGIN,
    HORIZON,
    CONFIDENCE,
    VOLATILITY,
    VALUE_AT_RISK,
    EXPECTED_SHORTFALL,
    Column("short_value_at_risk", "DOUBLE", "The value at risk of a short position."),
    Column("short_expected_shortfall", "DOUBLE", "The expected shortfall of a short position."),
    Column(
        "percentile",
        "DOUBLE",
        "Share of the series' days so far with a lower volatility; for the ensemble at the shortest horizon.",
    ),
    Column(
        "jump", "DOUBLE", "The day's volatility over its mean in the 20 forecasts before; on the same rows."
    ),
    Column(
        "note", "VARCHAR", "Why the figures are NULL, or what to keep in mind, such as a split or a proxy."
    ),
    CURRENCY,
    VALUE,
    Column(
        "base",
        "DOUBLE",
        "What a book's percentages are of: its net value, or its gross exposure if it has next to none.",
    ),
    AT_RISK_AMOUNT,
    SHORTFALL_AMOUNT,
    awaits=Awaited("daily", "return", among="model = 'ensemble'", weights="positions"),
    per=("model", "horizon", "confidence"),
)

RISK_SHARES = result_table(
    "risk_shares",
    "One row per holding of a portfolio and confidence: its share of the ensemble's expected shortfall.",
    ORIGIN,
    Column("horizon", "INTEGER", "The shortest horizon in `risk`."),
    CONFIDENCE,
    Column("holding", "VARCHAR", "The holding's series."),
    Column("weight", "DOUBLE", "Its weight in the portfolio."),
    Column(
        "share", "DOUBLE", "Its share of the loss on the worst days; negative for a hedge. They sum to 1."
    ),
    Column("expected_shortfall", "DOUBLE", "That share of the portfolio's, in percent of the portfolio."),
    Column("note", "VARCHAR", "Why the share is NULL."),
    per=("holding", "confidence"),
)


def on_own_side(rows: str) -> str:
    """Select rows of `risk` with their series' `side`, and that side's value at risk and shortfall."""
    return f"""
        SELECT * REPLACE (
            CASE WHEN side = 'short' THEN short_value_at_risk ELSE value_at_risk END AS value_at_risk,
            CASE WHEN side = 'short' THEN short_expected_shortfall ELSE expected_shortfall END
                AS expected_shortfall
        ) FROM {rows} LEFT JOIN (SELECT series_id, side FROM series) USING (series_id)
    """


#: For QUALIFY: of a series' rows of one model and date, the one to show if there is room for no more.
HEADLINE = "row_number() OVER (PARTITION BY series_id, as_of ORDER BY horizon, confidence DESC) = 1"

# As in forecast_scores, an origin counts once: as the monitor first recorded it, or else as first made.
_REPEATS = """
    WITH made AS NOT MATERIALIZED (
        SELECT series_id, last_date, as_of, late, run_id FROM analysis_status
        WHERE analysis = 'risk' AND status IN ('ok', 'unchanged') AND results_as_of = as_of
    ), repeated AS (SELECT series_id, last_date FROM made GROUP BY series_id, last_date HAVING count(*) > 1)
    SELECT series_id, made.as_of, late
    FROM made SEMI JOIN repeated USING (series_id, last_date) LEFT JOIN runs USING (run_id)
    QUALIFY row_number()
        OVER (PARTITION BY series_id, last_date ORDER BY flow = 'monitor' DESC, late, made.as_of) > 1
"""
#: The forecasts that have figures and an outcome, with `gain`, a long position's in percent.
SCORED = f"""
    SELECT *, coalesce(100 * (exp(outcome / 100) - 1), -total_loss) AS gain
    FROM ({with_outcomes(RISK)}) ANTI JOIN ({_REPEATS}) USING (series_id, as_of, late)
    WHERE value_at_risk IS NOT NULL
"""
#: The same for each series' own side, with that side's `loss`.
SCORED_ON_OWN_SIDE = f"""
    SELECT *, CASE WHEN side = 'short' THEN gain ELSE -gain END AS loss FROM ({on_own_side(f"({SCORED})")})
"""
#: The highest confidence of each series' newest one-day forecast.
HIGHEST_CONFIDENCE = """
    SELECT series_id, max_by(confidence, epoch(as_of) + confidence) AS confidence
    FROM risk WHERE model = 'ensemble' AND horizon = 1 GROUP BY series_id
"""
#: The ensemble's one-day forecasts for each series' own side, at that confidence.
DAILY_BREACHES = f"""
    SELECT series_id, origin, outcome_date, confidence, volatility, value_at_risk, expected_shortfall,
        side, gain, loss, loss > value_at_risk AS breach
    FROM ({SCORED_ON_OWN_SIDE}) SEMI JOIN ({HIGHEST_CONFIDENCE}) USING (series_id, confidence)
    WHERE model = 'ensemble' AND horizon = 1
"""
# The sum of the squared daily returns over a horizon is a difference of running sums, if none is missing.
_SQUARES = """
    SELECT series_id, origin, target_date, sum(outcome ** 2) OVER so_far AS total, outcome ** 2 AS square,
        row_number() OVER so_far AS days
    FROM outcomes WHERE sample = 'daily' AND target = 'return' AND horizon = 1 AND outcome IS NOT NULL
    WINDOW so_far AS (PARTITION BY series_id ORDER BY origin)
"""


def quantile_loss(loss: str) -> str:
    return f"({loss} - value_at_risk) * (({loss} > value_at_risk)::INTEGER - (1 - confidence))"


RISK_OUTCOMES = View(
    "risk_outcomes",
    "One row per risk forecast whose horizon has passed, and side: the loss that came, and the scores.",
    f"""
    WITH squares AS ({_SQUARES}), sided AS (
        SELECT series_id, model, origin, horizon, confidence, side, outcome_date, volatility,
            CASE WHEN side = 'long' THEN value_at_risk ELSE short_value_at_risk END AS value_at_risk,
            CASE WHEN side = 'long' THEN expected_shortfall ELSE short_expected_shortfall END
                AS expected_shortfall,
            CASE WHEN side = 'long' THEN -gain ELSE gain END AS loss
        FROM ({SCORED}) CROSS JOIN (VALUES ('long'), ('short')) AS sides(side)
    )
    SELECT sided.*, loss > value_at_risk AS breach,
        {quantile_loss("loss")} AS quantile_loss,
        CASE WHEN expected_shortfall > 0 THEN ln(expected_shortfall) - 1
            + (value_at_risk + greatest(loss - value_at_risk, 0) / (1 - confidence)) / expected_shortfall
        END AS fz0_loss,
        CASE WHEN volatility > 0 AND closing.days - opening.days + 1 = horizon
            THEN ln(volatility ** 2) + (closing.total - opening.total + opening.square) / volatility ** 2
        END AS qlike_loss
    FROM sided
    LEFT JOIN squares AS opening ON opening.series_id = sided.series_id AND opening.origin = sided.origin
    LEFT JOIN squares AS closing ON closing.series_id = sided.series_id AND closing.target_date = outcome_date
    """,
    (
        SERIES_ID,
        MODEL,
        ORIGIN,
        HORIZON,
        CONFIDENCE,
        SIDE,
        Column("outcome_date", "DATE", "The last day of the horizon."),
        VOLATILITY,
        VALUE_AT_RISK,
        EXPECTED_SHORTFALL,
        Column("loss", "DOUBLE", "What this side lost over the horizon, in percent; negative for a gain."),
        Column("breach", "BOOLEAN", "Whether the loss passed the value at risk."),
        Column("quantile_loss", "DOUBLE", "Scores the value at risk. Lower is better, as in the next two."),
        Column("fz0_loss", "DOUBLE", "Scores both risk figures; NULL unless expected_shortfall is positive."),
        Column(
            "qlike_loss",
            "DOUBLE",
            "Scores the volatility by the squared daily returns; NULL unless each had a one-day forecast.",
        ),
    ),
    identity=("series_id", "origin", "model", "horizon", "confidence", "side"),
)
