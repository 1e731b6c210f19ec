"""The crash watch reached the level `high`, or left it."""

from ...config.operations import AlertSettings
from ...report.wording import figure, percent
from ..rules import Record, Rule, State, at_results

#: A probability that hovers at the level's 30 % would otherwise enter and leave it month after month.
ENDS_BELOW = 0.2

# Beside the running month, a date has the last whole one. That is evidence only when it is new, and gives no
# all-clear that the running month would take back at once.
_QUERY = f"""
    SELECT d.*, 'crash' AS topic, r.price, r.probability, r.level, r.detail, r.note, r.renewed
    FROM {at_results("crash_watch")} WHERE r.model = 'ensemble' AND r.probability IS NOT NULL
    WINDOW same_date AS (PARTITION BY d.series_id, d.as_of, d.late)
    QUALIFY r.origin = max(r.origin) OVER same_date
        OR d.results_as_of = d.as_of AND max_by(r.level, r.origin) OVER same_date <> 'high'
"""


def judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    if row["level"] == "high":
        opening = f"The crash watch is high at a price of {figure(row['price'])}."
        return State(
            "high", " ".join(filter(None, (opening, row["detail"], row["note"]))), tag="crash watch high"
        )
    if before != "high":
        return State("not high")
    # A warning may come on any day, but only a whole month ends it.
    if row["renewed"] or row["probability"] >= ENDS_BELOW:
        return None
    return State(
        "not high",
        f"The crash watch is no longer high: at a price of {figure(row['price'])}, the chance of a drop of "
        f"40 % from here is {percent(row['probability'], ' ')}.",
        "info",
        "crash watch eased",
    )


RULE = Rule(_QUERY, judge, needs="crash_watch")
