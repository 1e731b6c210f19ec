"""The ensemble's value at risk entered the red zone of Basel's traffic light, or is back in the green."""

from ...config.operations import AlertSettings
from ..rules import Record, Rule, State, turning
from .backtests import YEAR, zone
from .risk_loss_alert import BREACHES

# The zone is slow to compute, and is the same for all dates with the same counts.
# The topics differ, so that after a change of side neither inherits the other's state.
_QUERY = f"""
    WITH counts AS MATERIALIZED (
        SELECT d.*, side, confidence, n, breaches FROM market_results AS d JOIN (
            SELECT series_id, outcome_date, side, confidence, count(*) OVER last_year AS n,
                (sum(breach::INTEGER) OVER last_year)::BIGINT AS breaches
            FROM daily_breaches
            WINDOW last_year AS (PARTITION BY series_id, confidence ORDER BY origin ROWS {YEAR - 1} PRECEDING)
        ) AS r ON r.series_id = d.series_id AND r.outcome_date = d.date
        WHERE d.analysis = 'risk'
    )
    SELECT d.*, CASE WHEN side = 'short' THEN 'ensemble, short' ELSE 'ensemble' END AS topic, zone
    FROM counts AS d JOIN (
        SELECT *, {zone("breaches", "n")} AS zone FROM (SELECT DISTINCT confidence, n, breaches FROM counts)
    ) USING (confidence, n, breaches)
    WHERE zone IS NOT NULL QUALIFY {turning("zone")}
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    moves = "rises" if row["side"] == "short" else "losses"
    counts = (
        f"{row['breaches']} of the last {row['n']} daily {moves} passed the value at risk at "
        f"{100 * row['confidence']:g} %, where {row['n'] * (1 - row['confidence']):.1f} were expected."
    )
    if row["zone"] == "red":
        return State("red", f"The risk model is in the red zone: {counts}", tag="backtest failed")
    if row["zone"] == "yellow":
        return None
    back = f"The risk model is back in the green zone: {counts}" if before else None
    return State("green", back, "info", "backtest passed")


RULE = Rule(_QUERY, _judge, needs="risk", shares=BREACHES, market_news="a model in the red zone")
