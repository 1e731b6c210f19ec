"""A bubble became active, or ended."""

import math

from ...config.operations import AlertSettings
from ...report.wording import figure, first_sentence
from ..rules import BY_ORIGIN, PAPER_SERIES, Record, Rule, State, at_results

# A reading that hovers at the threshold would otherwise begin and end a bubble at every observation.
ENDS_BELOW = 0.8
#: A bubble that has lost more than this share of its rise is no news, since it may be bursting.
SLIPPING = 0.1

_WITH_LAST_PEAK = f"""(
    SELECT *, last_value(peak_date IGNORE NULLS) OVER history AS last_peak_date,
        last_value(peak_value IGNORE NULLS) OVER history AS last_peak_value
    FROM bubbles WINDOW history AS (PARTITION BY series_id ORDER BY {BY_ORIGIN})
)"""
# Each kind of verdict has its own topic, so that neither announces the end of the other's bubble.
_QUERY = f"""
    SELECT d.*, 'verdict' AS topic, r.value, r.active, r.given_back, r.last_peak_date, r.last_peak_value,
        v.detail
    FROM {at_results(_WITH_LAST_PEAK)}
    JOIN verdicts AS v ON v.series_id = r.series_id AND v.as_of = r.as_of AND v.late = r.late
        AND v.question = 'bubble'
    WHERE d.series_id NOT IN {PAPER_SERIES}
    UNION ALL BY NAME
    SELECT d.*, 'bubble' AS topic, r.value, r.trend, r.noncausal, r.threshold, r.active, r.contested
    FROM {at_results("components")} WHERE d.series_id IN {PAPER_SERIES}
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    return judge_verdict(row, before) if row["topic"] == "verdict" else _judge_reading(row, before)


def judge_verdict(row: Record, before: str | None) -> State | None:
    """Follow the default verdict."""
    if row["active"]:
        began = State("active", first_sentence(row["detail"]), tag="bubble began")
        return None if row["given_back"] > SLIPPING else began
    if before != "active":
        return State("none")
    ended = f"The bubble ended: {row['date']} is {figure(row['value'])}"
    if row["last_peak_date"]:
        ended += f", after a peak of {figure(row['last_peak_value'])} on {row['last_peak_date']}"
    return State("none", f"{ended}.", "info", "bubble ended")


def _judge_reading(row: Record, before: str | None) -> State | None:
    """Follow MARST's reading, as the paper does."""
    if row["contested"]:
        return None
    size = abs(row["noncausal"]) / row["threshold"] if row["threshold"] else None
    if row["active"]:
        name, kind = ("active", "A bubble") if row["noncausal"] > 0 else ("downward", "A downward bubble")
        text = f"{kind} {'became' if before else 'is'} active: {_figures(row, size)}."
        return State(name, text, tag="bubble began")
    if before in {None, "none"}:
        return State("none")
    if size is not None and size > ENDS_BELOW:
        return None
    return State("none", f"The bubble ended: {_figures(row, size)}.", "info", "bubble ended")


def _figures(row: Record, size: float | None) -> str:
    value, trend = (
        math.exp(row[key]) if row["transform"] == "log" else row[key] for key in ("value", "trend")
    )
    reading = (
        "the order now chosen has no noncausal part"
        if size is None
        else f"the noncausal part is {size:.2f} times its threshold"
    )
    return f"{row['date']} is {figure(value)} against a trend of {figure(trend)}, and {reading}"


RULE = Rule(_QUERY, _judge)
