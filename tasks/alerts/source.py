"""A source failed or went stale, a series lost its history or its results, or one of these came back."""

from ...analyses.rules import Record, Rule, State
from ...config.operations import AlertSettings

_QUERY = """
    (
        SELECT d.*, 'source' AS topic, r.rule AS finding, r.severity, r.detail FROM dates AS d
        LEFT JOIN data_quality AS r
            ON r.series_id = d.series_id AND r.as_of = d.as_of AND r.rule IN ('source_failed', 'stale')
        QUALIFY row_number() OVER (PARTITION BY d.series_id, d.as_of, d.late ORDER BY r.rule) = 1
    ) UNION ALL BY NAME
    SELECT * FROM dates CROSS JOIN (VALUES ('history'), ('results')) AS topics (topic) LEFT JOIN (
        SELECT series_id, as_of, if(lost = 'history', lost, 'results') AS topic,
            string_agg(lost, ', ' ORDER BY lost) AS finding, min(severity) AS severity,
            min_by(detail, (lost <> 'ensemble', lost)) AS detail
        FROM losses SEMI JOIN dates USING (series_id, as_of) GROUP BY ALL
    ) USING (series_id, as_of, topic)
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    if row["topic"] != "source":
        return _judge_loss(row, before)
    if row["finding"] == "source_failed":
        return State("failed", f"The source failed: {row['detail']}", "error", "source failed")
    if row["finding"] == "stale":
        return State("stale", f"The source is stale. {row['detail']}", tag="source stale")
    if before is None:
        return State("ok")
    reach = f", with data up to {row['date']}" if row["date"] else ""
    return State("ok", f"The source is back{reach}.", "info", "source back")


def _judge_loss(row: Record, before: str | None) -> State | None:
    if lost := row["finding"]:
        others = f" In all, these have stopped: {lost}." if ", " in lost else ""
        return State(f"lost {lost}", row["detail"] + others, row["severity"], f"{row['topic']} lost")
    if before is None:
        return None
    return State(
        f"has {row['topic']}", f"The series no longer lacks {row['topic']}.", "info", f"{row['topic']} back"
    )


RULE = Rule(_QUERY, _judge, replayed=False)
