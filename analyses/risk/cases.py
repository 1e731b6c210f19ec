"""The breaches of the one-day value at risk at 99 %, in sentences for the demo."""

from collections.abc import Iterator
from datetime import date

from ...report.wording import day, points
from ...storage import Snapshot

_BREACHES = """
    SELECT series_id, count(*) AS days, count(*) FILTER (breach) AS breaches,
        arg_max(outcome_date, loss) AS worst_day, max(loss) AS loss, arg_max(value_at_risk, loss) AS allowed,
        arg_min(value_at_risk, origin) AS at_first, max(value_at_risk) AS at_most
    FROM risk_outcomes
    WHERE model = 'ensemble' AND horizon = 1 AND confidence = 0.99 AND side = 'long' AND {} GROUP BY series_id
"""


def breaches_since(snapshot: Snapshot, first: date) -> dict[str, str]:
    """Return a sentence for each series."""
    sentence = "The 99 % value at risk (VaR) was passed on {breaches} of {days:,} days."
    rows = snapshot.rows(_BREACHES.format("origin >= ?"), [first])
    return {row["series_id"]: sentence.format(**row) for row in rows}


def year_of_risk(snapshot: Snapshot, series_id: str, year: int) -> Iterator[str]:
    for row in snapshot.rows(_BREACHES.format("series_id = ? AND year(outcome_date) = ?"), [series_id, year]):
        yield (
            f"{series_id}: The one-day VaR rose from {points(row['at_first'])} to {points(row['at_most'])}, "
            f"and was passed on {row['breaches']} of {row['days']} days. The worst, {day(row['worst_day'])}, "
            f"lost {points(row['loss'])} against a VaR of {points(row['allowed'])}."
        )
