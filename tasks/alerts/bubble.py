"""A bubble became active, or ended."""

import math

from ...config.operations import AlertSettings
from .base import Record, Rule, State, at_results, figure

# A reading that hovers at the threshold would otherwise begin and end a bubble at every observation.
ENDS_BELOW = 0.8

_QUERY = f"""
    SELECT d.*, 'bubble' AS topic, r.value, r.trend, r.noncausal, r.threshold, r.active, r.contested
    FROM {at_results("components")}
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    if row["contested"]:
        return None
    size = abs(row["noncausal"]) / row["threshold"] if row["threshold"] else None
    if row["active"]:
        name, kind = ("active", "A bubble") if row["noncausal"] > 0 else ("downward", "A downward bubble")
        return State(name, f"{kind} {'became' if before else 'is'} active: {_figures(row, size)}.")
    if before in {None, "none"}:
        return State("none")
    if size is not None and size > ENDS_BELOW:
        return None
    return State("none", f"The bubble ended: {_figures(row, size)}.", "info")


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
