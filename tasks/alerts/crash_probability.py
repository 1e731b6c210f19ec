"""The probability that an active bubble halves passed a level."""

from ...config.operations import AlertSettings
from ...report.wording import percent
from .base import Record, Rule, State, at_results, figure

#: The rule can fire again once the probability has fallen below this share of the level.
REARMS_BELOW = 0.8

_QUERY = f"""
    SELECT d.*, r.model AS topic, r.p_crash, r.target_date, r.origin_value, r.q05, r.q95,
        c.contested, c.noncausal
    FROM {at_results("forecasts")}
    LEFT JOIN components AS c ON c.series_id = r.series_id AND c.as_of = r.as_of
    WHERE r.model IN ('marst', 'mar')
    QUALIFY row_number() OVER (PARTITION BY d.series_id, d.as_of ORDER BY r.model DESC, r.horizon) = 1
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    probability, level = row["p_crash"], settings.crash_probability
    if row["contested"]:
        return None
    if probability is None:
        return State("no bubble")
    if probability < level:
        return None if before == "high" and probability > REARMS_BELOW * level else State("low")
    if before == "low" and row["switched"]:
        return State("high")
    bubble = "downward bubble" if (row["noncausal"] or 0) < 0 else "bubble"
    return State(
        "high",
        f"The probability that the {bubble} halves by {row['target_date']} is {percent(probability, ' ')}, "
        f"above {percent(level, ' ')}: from {figure(row['origin_value'])}, the 90 % range is "
        f"{figure(row['q05'])} to {figure(row['q95'])}.",
    )


RULE = Rule(_QUERY, _judge)
