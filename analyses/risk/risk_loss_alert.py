"""A day's loss was well beyond the risk forecast."""

from ...config.operations import AlertSettings
from ...report.wording import day, plain, points, share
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
    move = f"{points(row['loss'])} on {day(row['date'])}"
    if row["side"] == "short":
        event, tag = f"It rose {move}, against a short position. That is", "large rise"
    else:
        event, tag = f"It lost {move},", "large loss"
    text = (
        f"{event} {row['loss'] / row['volatility']:.1f} times the forecast volatility. "
        f"At {share(row['confidence'])}, the value at risk was {points(row['value_at_risk'])} "
        f"and the expected shortfall {points(row['expected_shortfall'])}."
    )
    # With the date in its name the state is new for each loss, and stays the same over reruns.
    return State(f"loss on {row['date']}", plain(text), tag=tag)


RULE = Rule(
    _QUERY,
    _judge,
    needs="risk",
    is_of_events=True,
    shares=BREACHES,
    market_news="a loss well beyond the forecast",
)
