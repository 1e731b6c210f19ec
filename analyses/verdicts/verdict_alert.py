"""A verdict changed. That on bubbles has a rule of its own."""

from ...config.operations import AlertSettings
from ...report.wording import first_sentence
from ..rules import BY_ORIGIN, Record, Rule, State, at_results

#: A verdict near a test's level flips from date to date. So a change counts only where the old verdict
#: or the new one stood for this many results.
STEADY = 6

# Each method has its own topic, since another method is no change in the series.
_HISTORY = f"""(
    SELECT *, question || if(method = 'robust', ', robust', '') AS topic,
        count(DISTINCT verdict) OVER (history ROWS BETWEEN {STEADY} PRECEDING AND 1 PRECEDING) = 1
        OR count(DISTINCT verdict) OVER (history ROWS {STEADY - 1} PRECEDING) = 1 AS steady
    FROM verdicts WHERE question <> 'bubble'
    WINDOW history AS (PARTITION BY series_id, question, method ORDER BY {BY_ORIGIN})
)"""
_QUERY = f"SELECT d.*, r.topic, r.question, r.verdict, r.detail, r.steady FROM {at_results(_HISTORY)}"


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    name = f"{row['question']}: {row['verdict']}"
    if before is None or row["switched"]:
        return State(name)
    if not row["steady"]:
        return None
    earlier = before.rpartition(": ")[2]
    change = f"The verdict on {row['question']} changed from {earlier} to {row['verdict']}."
    return State(name, f"{change} {first_sentence(row['detail'])}", "info", "new verdict")


RULE = Rule(_QUERY, _judge, needs="verdicts")
