"""What the demo prints: each series' answer, its record, and two cases from 2008."""

from pathlib import Path

from rich.padding import Padding
from rich.text import Text

from ..analyses.crashes.cases import year_of_crash_watch
from ..analyses.risk.cases import breaches_since, year_of_risk
from ..report.wording import FIRST_UNSEEN, amount, label, luck, percent, points
from ..storage import Store
from .common import stdout
from .tables import Record, print_table


def show_results(store: Path) -> None:
    with Store.open(store).snapshot() as snapshot:
        rows = snapshot.rows("FROM overview")
        breaches = breaches_since(snapshot, FIRST_UNSEEN)
        # An edited configuration may have neither series.
        cases = [*year_of_crash_watch(snapshot, "brent", 2008), *year_of_risk(snapshot, "sp500", 2008)]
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


def _record(row: Record, breaches: str | None) -> str:
    if row["skill"] is None:
        return f"{row['series_id']}: {row['message'] or 'No forecast is scored yet.'}"
    gap = f"{points(100 * abs(row['skill']))} {'below' if row['skill'] >= 0 else 'above'}"
    text = (
        f"{row['series_id']}: Over {row['scored']:,} forecasts, the error was {gap} that of the best rival "
        f"({label(row['rival'])}){luck(row)}."
    )
    return f"{text} {breaches}" if breaches else text


def _print(title: str, paragraphs: list[str]) -> None:
    stdout.print(f"\n{title}", style="bold")
    for paragraph in paragraphs:
        stdout.print(Padding.indent(Text(paragraph), 2))
