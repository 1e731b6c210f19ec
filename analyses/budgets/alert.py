"""Passing a budget's price has become likely, or is unlikely again."""

from ...config.operations import AlertSettings
from ...report.wording import plain
from ..rules import Record, Rule, State, at_results
from . import LIKELY, UNLIKELY
from .answer import outlook

# An edited budget is another topic, and so starts without a state.
_QUERY = f"""
    SELECT d.*, concat_ws(' ', r.name, r.from_date, r.to_date, r.price) AS topic, r.name, r.from_date,
        r.to_date, r.price, r.mean, r.q05, r.q95, r.p_above, s.side
    FROM {at_results("budgets")} LEFT JOIN series AS s ON s.series_id = d.series_id
    WHERE r.model = 'ensemble' AND r.p_above IS NOT NULL
"""


def judge(row: Record, before: str | None, settings: AlertSettings) -> State | None:
    # Alerts are told apart by their states, and two budgets may turn on one day.
    likely, unlikely = (f"{row['name']} {state}" for state in ("likely", "unlikely"))
    is_over = row["q05"] is None
    if row["p_above"] >= LIKELY:
        if is_over and before is None:
            return State(likely)
        news = "was passed" if is_over else "is likely to be passed"
        return State(likely, _told(row, news), tag="budget passed" if is_over else "likely above budget")
    if row["p_above"] > UNLIKELY:
        return None
    if before != likely:
        return State(unlikely)
    news = "was not passed after all" if is_over else "is unlikely to be passed after all"
    # A seller's budget is in danger when the price falls short of it.
    return State(unlikely, _told(row, news), "info" if row["side"] == "short" else "warning", "below budget")


def _told(row: Record, news: str) -> str:
    return plain(f"The price of budget {row['name']} {news}. {outlook(row)}")


RULE = Rule(_QUERY, judge, needs="budgets")
