"""A value looks typed in the wrong unit. It silences the market rules, so someone should know."""

from ...analyses.rules import Record, Rule, State, turning
from ...config.operations import AlertSettings

#: A slip distorts the fit for about as long as the longest filter remembers it.
QUIET_OBSERVATIONS = 12

_QUERY = f"""
    SELECT * REPLACE (last_slip AS date), 'value' AS topic FROM dates AS d WHERE results_as_of IS NOT NULL
    QUALIFY {turning(f"(last_slip, since_slip >= {QUIET_OBSERVATIONS})")}
"""


def _judge(row: Record, before: str | None, settings: AlertSettings) -> State:
    if row["last_slip"] is None or row["since_slip"] >= QUIET_OBSERVATIONS:
        return State("none")
    return State(
        f"slip on {row['last_slip']}",
        f"The value of {row['last_slip']} is a likely unit slip. The market rules are silent until it is "
        f"corrected or {QUIET_OBSERVATIONS} observations old.",
        tag="likely unit slip",
    )


RULE = Rule(_QUERY, _judge)
