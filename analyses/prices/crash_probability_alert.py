"""Within a bubble, the forecast's probability of a large fall passed a level."""

from ...config.operations import AlertSettings
from ...registry.forecasters import shown_first_sql
from ...report.wording import figure, percent
from ..rules import PAPER_SERIES, Record, Rule, State, at_results

#: The rule can fire again once the probability has fallen below this share of the level.
REARMS_BELOW = 0.8

_FORECAST = "r.target_date, coalesce(r.last_value, r.origin_value) AS price, r.q05, r.q95"
# A forecast from before the last price was stored has only the chance from the period's average.
_CHANCE = "CASE WHEN r.last_value IS NULL THEN r.p_fall ELSE r.p_fall_from_last END"
# A large fall needs time, so it is read at the farthest horizon. The papers' rule reads p_crash, which
# is about MARST's noncausal part, at the nearest. Their topics differ, so neither inherits the other's state.
_QUERY = f"""
    SELECT d.*, 'fall' AS topic, CASE WHEN b.active THEN {_CHANCE} END AS probability, r.fall, {_FORECAST}
    FROM {at_results("forecasts")}
    JOIN (SELECT d.series_id, d.as_of, d.late, r.active FROM {at_results("bubbles")}) AS b
        ON b.series_id = d.series_id AND b.as_of = d.as_of AND b.late = d.late
    WHERE {_CHANCE} IS NOT NULL AND NOT r.renewed AND d.series_id NOT IN {PAPER_SERIES}
    QUALIFY row_number() OVER (
        PARTITION BY d.series_id, d.as_of, d.late
        ORDER BY {shown_first_sql("r")}, r.horizon DESC
    ) = 1
    UNION ALL BY NAME
    SELECT d.*, r.model AS topic, r.p_crash AS probability, {_FORECAST}, c.contested, c.noncausal
    FROM {at_results("forecasts")}
    LEFT JOIN components AS c ON c.series_id = r.series_id AND c.as_of = r.as_of AND c.late = r.late
    WHERE r.model IN ('marst', 'mar') AND d.series_id IN {PAPER_SERIES}
    QUALIFY row_number() OVER (PARTITION BY d.series_id, d.as_of, d.late ORDER BY r.model DESC, r.horizon) = 1
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    probability, level = row["probability"], settings.crash_probability
    if row["contested"]:
        return None
    if probability is None:
        return State("no bubble")
    if probability < level:
        return None if before == "high" and probability > REARMS_BELOW * level else State("low")
    if row["topic"] == "fall":
        event = f"Within a bubble, the chance of being at least {percent(row['fall'], ' ')} lower on"
    elif before == "low" and row["switched"]:
        return State("high")
    else:
        side = "downward " if (row["noncausal"] or 0) < 0 else ""
        event = f"The chance that the model's {side}noncausal part, which is not the price, halves by"
    return State(
        "high",
        f"{event} {row['target_date']} is {percent(probability, ' ')}, above {percent(level, ' ')}: from "
        f"{figure(row['price'])}, the 90 % range is {figure(row['q05'])} to {figure(row['q95'])}.",
    )


RULE = Rule(_QUERY, _judge, needs="forecasts")
