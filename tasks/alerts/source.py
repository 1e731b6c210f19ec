"""A source failed or went stale, or came back."""

from ...config.operations import AlertSettings
from .base import Record, Rule, State

_QUERY = """
    SELECT d.*, 'source' AS topic, r.rule AS finding, r.detail FROM dates AS d
    LEFT JOIN data_quality AS r
        ON r.series_id = d.series_id AND r.as_of = d.as_of AND r.rule IN ('source_failed', 'stale')
    QUALIFY row_number() OVER (PARTITION BY d.series_id, d.as_of ORDER BY r.rule) = 1
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State:
    if row["finding"] == "source_failed":
        return State("failed", f"The source failed: {row['detail']}", "error")
    if row["finding"] == "stale":
        return State("stale", f"The source is stale. {row['detail']}")
    if before is None:
        return State("ok")
    reach = f", with data up to {row['date']}" if row["date"] else ""
    return State("ok", f"The source is back{reach}.", "info")


RULE = Rule(_QUERY, _judge, replayed=False)
