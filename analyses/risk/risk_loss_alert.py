"""A day's loss was well beyond the risk forecast."""

from ...config.operations import AlertSettings
from ..rules import Record, Rule, State
from .tables import DAILY_BREACHES

BREACHES = {"daily_breaches": f"FROM ({DAILY_BREACHES}) SEMI JOIN configured USING (series_id)"}
_QUERY = """
    SELECT d.*, 'loss' AS topic, r.loss, r.volatility, r.value_at_risk, r.expected_shortfall, r.confidence,
        r.side
    FROM market_results AS d JOIN daily_breaches AS r
        ON r.series_id = d.series_id AND r.outcome_date = d.date
    WHERE d.analysis = 'risk' AND r.loss > r.expected_shortfall
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    if row["loss"] < settings.risk_loss * row["volatility"]:
        return None
    if row["side"] == "short":
        event = f"It rose {row['loss']:.2f} % on {row['date']}, against a short position. That is"
    else:
        event = f"It lost {row['loss']:.2f} % on {row['date']},"
    # With the date in its name the state is new for each loss, and stays the same over reruns.
    return State(
        f"loss on {row['date']}",
        f"{event} {row['loss'] / row['volatility']:.1f} times the "
        f"forecast volatility. At {100 * row['confidence']:g} %, the value at risk was "
        f"{row['value_at_risk']:.2f} % and the expected shortfall {row['expected_shortfall']:.2f} %.",
    )


RULE = Rule(_QUERY, _judge, is_of_events=True, shares=BREACHES, market_news="a loss well beyond the forecast")
