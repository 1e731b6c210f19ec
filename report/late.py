"""Results that were made late: for origins that no run had as its newest observation."""

from collections.abc import Sequence

from .results import Row
from .wording import count, day


def made_late(by: str) -> str:
    """Return the query of each series' origins that were made late by the runs that meet a condition."""
    return f"""
        SELECT series_id, count(DISTINCT last_date) AS origins,
            min(last_date) AS first, max(last_date) AS last
        FROM analysis_status WHERE late AND status = 'ok' AND {by} GROUP BY series_id
    """


def late_sentence(rows: Sequence[Row]) -> str:
    """Tell the rows of `made_late`, of one series or of several."""
    if not rows:
        return ""
    first, last = min(row["first"] for row in rows), max(row["last"] for row in rows)
    if first == last:
        when = day(first)
    elif len(rows) == 1:
        when = f"{count(rows[0]['origins'], 'date')} from {day(first)} to {day(last)}"
    else:
        when = f"dates from {day(first)} to {day(last)}"
    whose = f" of {count(len(rows), 'series')}" if len(rows) > 1 else ""
    return f"The results{whose} for {when} were made late, since no run had made them on time."
