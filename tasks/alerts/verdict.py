"""A verdict changed. That on bubbles has a rule of its own."""

from ...config.operations import AlertSettings
from .base import Record, Rule, State, at_results

_QUERY = f"""
    SELECT d.*, r.question AS topic, r.verdict, r.detail FROM {at_results("verdicts")}
    WHERE r.question <> 'bubble'
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State:
    name = f"{row['topic']}: {row['verdict']}"
    if before is None or row["switched"]:
        return State(name)
    earlier = before.rpartition(": ")[2]
    change = f"The verdict on {row['topic']} changed from {earlier} to {row['verdict']}."
    return State(name, f"{change} {row['detail']}", "info")


RULE = Rule(_QUERY, _judge)
