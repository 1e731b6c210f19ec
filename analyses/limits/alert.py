"""A limit was breached, holds again, or can no longer be checked."""

from ...config.operations import AlertSettings
from ...report.wording import plain
from ..rules import Record, Rule, State, at_results, turning
from .wording import sentence

_TURNING = turning("r.breached", topic="r.name")
_QUERY = f"""
    SELECT d.*, r.name AS topic, r.name, r.measure, r.level, r.horizon, r.confidence, r.reference, r.figure,
        r.currency, r.breached, r.note
    FROM {at_results("limit_use")} QUALIFY {_TURNING}
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    """A state has its limit's name, since two limits can change on one day."""
    name = row["name"]
    detail = plain(sentence(row, was_beyond=before == f"breached: {name}"))
    if row["breached"]:
        return State(f"breached: {name}", detail, tag="limit breached")
    if row["breached"] is None:
        return State(f"unchecked: {name}", detail, tag="limit not checked") if before else None
    return State(f"within: {name}", detail if before else None, "info", tag="within the limit again")


RULE = Rule(_QUERY, _judge, needs="limits")
