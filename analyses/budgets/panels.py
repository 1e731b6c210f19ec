"""The figures of budgets: each one's expected average over time, beside its rivals' of today."""

from collections.abc import Iterator

import numpy as np

from ...drawing.marks import Band, Chart, Line, Mark, Rule, numbers, positions
from ...report.panel import Panel, marking_seen
from ...report.results import Results, Row
from ...report.wording import amount, day, label
from .answer import budget_rows, chance, is_open

#: With fewer origins, the forecasts make no picture.
MIN_ORIGINS = 5


def panels(series: Results) -> Iterator[Panel]:
    for row in filter(is_open, budget_rows(series)):
        history = series.first(
            "budget_history", **{key: row[key] for key in ("name", "from_date", "to_date")}
        )
        chart = _chart(history, row["price"]) if len(history.get("origins", ())) >= MIN_ORIGINS else None
        yield Panel(
            f"Budget {row['name']}",
            f"The average from {day(row['from_date'])} to {day(row['to_date'])}, by each model."
            + (" The chart has it as it was expected on each date." if chart else ""),
            "Every day of the span counts alike, whatever you buy or sell on it.",
            chart,
            ("model", "5 %", "expected", "95 %", "above budget"),
            [
                (
                    label(one["model"]),
                    *(amount(one[key]) for key in ("q05", "mean", "q95")),
                    chance(one["p_above"]),
                )
                for one in (row, *series.rows("budget_rivals", name=row["name"]))
            ],
            marked=frozenset({0}),
            is_diagnostic=False,
        )


def _chart(history: Row, price: float | None) -> Chart:
    x, axis = positions(np.array(history["origins"]))
    marks: list[Mark] = [
        Band(x, numbers(history["lows"]), numbers(history["highs"]), "blue", "90 %", opacity=0.22),
        Line(x, numbers(history["means"]), "blue", "expected average"),
    ]
    if price is not None:
        marks.append(Rule("y", price, "orange", "budget"))
    return marking_seen(Chart("The expected average", tuple(marks), axis))
