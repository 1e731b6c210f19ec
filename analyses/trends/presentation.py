"""A trend in words."""

import math
from collections.abc import Iterator

from ...report.answer import Answer, Cell, Column
from ...report.presentation import Presentation
from ...report.results import Results, Row
from ...report.wording import fixed, with_sign, with_unit

PER_YEAR = Column("trend per year")
_METHOD = (
    "It is the slope of a straight line, averaged over every persistence of the departures from it that the "
    "data allow, up to a random walk."
)


def answers(series: Results) -> Iterator[Answer]:
    for row in series.rows("trends"):
        unit = "%" if row["in_percent"] else series.unit
        middle, low, high = _written(row)
        rate, span = with_unit(middle, unit), f"{low} to {high}"
        own_unit = "" if unit else ", in its own unit"
        yield Answer(
            "trend",
            f"Trend from {row['since']:%b %Y} to {row['origin']:%b %Y}",
            f"{rate} a year",
            f"Since {row['since']:%b %Y} it has changed by {rate} a year on average{own_unit}. "
            f"The 90 % range is {span}, which allows for swings that last for years.{_doubt(row)}",
            row["as_of"],
            cells={PER_YEAR: Cell(rate, span, row["per_year"])},
            evidence=_METHOD,
        )


def _written(row: Row) -> Iterator[str]:
    """Round all three to the second digit of the range's width."""
    decimals = max(0, 1 - math.floor(math.log10(row["high"] - row["low"])))
    return (
        with_sign(fixed(round(row[name], decimals) + 0.0, decimals)) for name in ("per_year", "low", "high")
    )


def _doubt(row: Row) -> str:
    return " So it may have no trend at all." if row["low"] <= 0 <= row["high"] else ""


PRESENTATION = Presentation(tables={"trends": "FROM $newest"}, answers=answers, columns=(PER_YEAR,), place=35)
