"""The breaches of the one-day value at risk at 99 %, in sentences for the demo."""

from collections.abc import Iterator

from ...report.wording import day, points
from ...storage import Snapshot

_BREACHES = """
    SELECT count(*) AS days, count(*) FILTER (breach) AS breaches,
        arg_max(outcome_date, loss) AS worst_day, max(loss) AS loss, arg_max(value_at_risk, loss) AS allowed,
        arg_min(value_at_risk, origin) AS at_first, max(value_at_risk) AS at_most
    FROM risk_outcomes
    WHERE model = 'ensemble' AND horizon = 1 AND confidence = 0.99 AND side = 'long'
        AND series_id = ? AND year(outcome_date) = ? GROUP BY series_id
"""


def year_of_risk(snapshot: Snapshot, series_id: str, year: int) -> Iterator[str]:
    for row in snapshot.rows(_BREACHES, [series_id, year]):
        yield (
            f"The one-day value at risk rose from {points(row['at_first'])} to {points(row['at_most'])}, "
            f"and was breached on {row['breaches']} of {row['days']} days. The worst, "
            f"{day(row['worst_day'])}, lost {points(row['loss'])} against {points(row['allowed'])}."
        )
