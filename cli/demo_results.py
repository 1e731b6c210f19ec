"""What the demo prints: the leading figures, the headline of each answer, and two cases from 2008."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from ..analyses.crashes.cases import year_of_crash_watch
from ..analyses.risk.cases import year_of_risk
from ..report.answer import Answer
from ..report.results import Row, by_series
from ..report.telling import answers_of, moves_of
from ..report.wording import SEEN, day, plain
from ..storage import Store
from .common import stdout
from .findings import print_finding, show_moves
from .tables import print_table


def show_results(findings: Iterable[tuple[str, Row]], today: date) -> None:
    every = sorted(by_series(findings), key=lambda series: not moves_of(series))
    stdout.print(f"The morning after {day(today)}\n", style="bold")
    for series in every:
        show_moves(series)
    rows = [
        {"series": series.id, "question": plain(answer.topic), "answer": _headline(answer)}
        for series in every
        for answer in answers_of(series, today)
    ]
    print_table(["series", "question", "answer"], rows)
    stdout.print("\nThe report has each answer in words, with its track record.")


def _headline(answer: Answer) -> str:
    return plain(f"{answer.headline} ({answer.caption})" if answer.caption else answer.headline)


def show_cases(store: Path) -> None:
    """An edited configuration may have neither series."""
    stdout.print("\nWhat it said in 2008", style="bold")
    with Store.open(store).snapshot() as snapshot:
        for name, case in (("brent", year_of_crash_watch), ("sp500", year_of_risk)):
            for text in case(snapshot, name, 2008):
                print_finding(name, plain(text))
    print_finding("note", SEEN)
