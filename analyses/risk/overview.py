"""The columns of risk in `overview`."""

from ...storage.schema import Column
from ...storage.tables.overview import Block
from ...storage.tables.state import current
from .backtests import YEAR, zone
from .tables import DAILY_BREACHES, EXPECTED_SHORTFALL, HEADLINE, VOLATILITY, on_own_side

AT_RISK = Block(
    "at_risk",
    f"""
    SELECT series_id, origin AS risk_date, horizon AS risk_horizon, confidence AS risk_confidence, volatility,
        value_at_risk, expected_shortfall, percentile AS risk_percentile, note AS risk_note
    FROM ({on_own_side(current("risk"))}) WHERE model = 'ensemble' QUALIFY {HEADLINE}
    """,
    (
        Column("risk_date", "DATE", "The close from which the ensemble's risk is forecast."),
        Column("risk_horizon", "INTEGER", "The shortest horizon, in trading days."),
        Column("risk_confidence", "DOUBLE", "The highest confidence."),
        VOLATILITY,
        Column("value_at_risk", "DOUBLE", "The loss of the series' `side` at that confidence, in percent."),
        EXPECTED_SHORTFALL,
        Column("risk_percentile", "DOUBLE", "Share of the series' days with a lower volatility."),
        Column("risk_note", "VARCHAR", "Why the risk figures are NULL, or that the day had a split."),
    ),
)

BREACHED = Block(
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
        Column("breaches", "INTEGER", "Those in which the series' side lost more than the value at risk."),
        Column("expected_breaches", "DOUBLE", "What a right model has on average."),
        Column("zone", "VARCHAR", "Basel's traffic light: green, yellow or red. NULL before 100 days."),
    ),
)
