"""The forecast volatility is far above that of the last month."""

from ...config.operations import LEAST_RISK_JUMP, AlertSettings
from ...report.wording import day, percent, plain, points, share
from ..rules import Record, Rule, State, at_results, turning
from .tables import HIGHEST_CONFIDENCE, on_own_side

#: The rule can fire again once volatility is less than this many times the last month's.
REARMS_BELOW = 1.1

_TELLING = f"""(
    FROM ({on_own_side("risk")}) SEMI JOIN ({HIGHEST_CONFIDENCE}) USING (series_id, confidence)
    WHERE model = 'ensemble' AND horizon = 1 AND (jump >= {LEAST_RISK_JUMP} OR jump < {REARMS_BELOW})
)"""
_QUERY = f"""
    SELECT d.*, 'volatility' AS topic, r.jump, r.percentile, r.confidence, r.value_at_risk
    FROM {at_results(_TELLING)} QUALIFY r.jump >= {LEAST_RISK_JUMP} OR {turning(f"r.jump < {REARMS_BELOW}")}
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    if row["jump"] < settings.risk_jump:
        return State("usual") if row["jump"] < REARMS_BELOW else None
    text = (
        f"After {day(row['date'])}, volatility is {row['jump']:.1f} times that of the last month, and higher "
        f"than on {percent(min(row['percentile'], 0.99))} of all days. The one-day value at risk at "
        f"{share(row['confidence'])} is {points(row['value_at_risk'])}."
    )
    return State("jumped", plain(text), tag="risk jumped")


RULE = Rule(_QUERY, _judge, needs="risk", market_news="a jump in risk")
