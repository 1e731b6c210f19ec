"""What the demo prints: each series' answer, its record, and two cases from 2008."""

from collections.abc import Iterator
from pathlib import Path

from rich.padding import Padding
from rich.text import Text

from ..report.wording import FIRST_UNSEEN, amount, day, luck, model_name, percent, points
from ..storage import Snapshot, Store
from .common import stdout
from .tables import Record, print_table

_BREACHES = """
    SELECT series_id, count(*) AS days, count(*) FILTER (breach) AS breaches,
        arg_max(outcome_date, loss) AS worst_day, max(loss) AS loss, arg_max(value_at_risk, loss) AS allowed,
        arg_min(value_at_risk, origin) AS at_first, max(value_at_risk) AS at_most
    FROM risk_outcomes
    WHERE model = 'ensemble' AND horizon = 1 AND confidence = 0.99 AND side = 'long' AND {} GROUP BY series_id
"""
_BRENT = """
    SELECT origin, price, probability FROM crash_watch
    WHERE series_id = 'brent' AND model = 'ensemble' AND year(origin) = 2008 ORDER BY origin
"""


def show_results(store: Path) -> None:
    with Store.open(store).snapshot() as snapshot:
        rows = snapshot.rows("FROM overview")
        breaches = {
            row["series_id"]: row for row in snapshot.rows(_BREACHES.format("origin >= ?"), [FIRST_UNSEEN])
        }
        cases = list(_cases(snapshot))
    answers = [_answer(row) for row in rows]
    print_table(list(answers[0]), answers)
    _print(
        f"The record from {FIRST_UNSEEN.year}", [_record(row, breaches.get(row["series_id"])) for row in rows]
    )
    _print(
        f"In 2008. The constants have seen the data before {FIRST_UNSEEN.year}, so this is no test.", cases
    )


def _answer(row: Record) -> dict[str, object]:
    figure = points if row["target"] == "return" else amount
    return {
        "series": row["series_id"],
        "for": row["target_date"],
        "median": figure(row["q50"]),
        "90 % range": f"{figure(row['q05'])} to {figure(row['q95'])}",
        "99 % VaR": row["value_at_risk"] and points(row["value_at_risk"]),
        "crash": row["crash_probability"] and percent(row["crash_probability"]),
    }


def _record(row: Record, risk: Record | None) -> str:
    if row["skill"] is None:
        return f"{row['series_id']}: {row['message'] or 'No forecast is scored yet.'}"
    gap = f"{points(100 * abs(row['skill']))} {'below' if row['skill'] >= 0 else 'above'}"
    text = (
        f"{row['series_id']}: Over {row['scored']:,} forecasts, the error was {gap} that of the best rival "
        f"({model_name(row['rival'])}){luck(row)}."
    )
    if risk:
        text += f" The 99 % value at risk (VaR) was passed on {risk['breaches']} of {risk['days']:,} days."
    return text


def _cases(snapshot: Snapshot) -> Iterator[str]:
    """An edited configuration may have neither series."""
    if months := snapshot.rows(_BRENT):
        first, peak, last = months[0], max(months, key=lambda month: month["price"]), months[-1]
        yield (
            f"brent: The chance of a crash, a fall of 40 % within two years, was "
            f"{percent(first['probability'])} in January, and {percent(peak['probability'])} at the peak of "
            f"{amount(peak['price'])} in {peak['origin']:%B}. "
            f"In December the price was {amount(last['price'])}."
        )
    for year in snapshot.rows(_BREACHES.format("series_id = 'sp500' AND year(outcome_date) = 2008")):
        yield (
            f"sp500: The one-day VaR rose from {points(year['at_first'])} to {points(year['at_most'])}, "
            f"and was passed on {year['breaches']} of {year['days']} days. "
            f"The worst, {day(year['worst_day'])}, lost "
            f"{points(year['loss'])} against a VaR of {points(year['allowed'])}."
        )


def _print(title: str, paragraphs: list[str]) -> None:
    stdout.print(f"\n{title}", style="bold")
    for paragraph in paragraphs:
        stdout.print(Padding.indent(Text(paragraph), 2))
