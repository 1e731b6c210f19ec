"""The backtest of a series' value at risk, and how the rival models have done beside it."""

from collections.abc import Iterator

from ...drawing.marks import Chart
from ...report.panel import Panel
from ...report.results import Results, Row
from ...report.wording import FIRST_UNSEEN, MISSING, SEEN, count, day, fixed, label, p_value, share
from .answer import backtest_sentence, backtest_verdict

_TESTS = {"kupiec": "number", "dq": "timing", "shortfall": "size"}


def backtest_panel(series: Results, breaches: Chart) -> Panel:
    """The chart and the verdict cover the same days."""
    return Panel(
        f"Backtest: {backtest_verdict(series)}",
        f"Each day's return, and the value at risk given the day before. {backtest_sentence(series)}",
        chart=breaches,
        is_diagnostic=False,
    )


def rival_panels(rows: list[Row]) -> Iterator[Panel]:
    if not (own := next((row for row in rows if row["model"] == "ensemble"), None)):
        return
    seen = [SEEN] * (own["first_origin"] < FIRST_UNSEEN)
    terms = f"1 day, {share(own['confidence'])}" + (", short" if own["side"] == "short" else "")
    yield Panel(
        "The risk models side by side",
        f"Each model's value at risk ({terms}) over the whole record, which has {count(own['n'], 'day')} "
        f"since {day(own['first_origin'])}. The score is the quantile loss over the ensemble's; lower is "
        "better.",
        header=("model", "days", "breaches", "expected", "score"),
        rows=[
            (
                label(row["model"]),
                f"{row['n']:,}",
                f"{row['breaches']:,}",
                fixed(row["expected"], 1),
                _relative_loss(row, own),
            )
            for row in rows
        ],
        notes=seen,
    )
    yield Panel(
        "Tests of the breaches",
        "The p-values of the breaches' number (Kupiec), of whether their timing can be predicted (dynamic "
        "quantile), and of their size against the expected shortfall (McNeil and Frey).",
        "A p-value under 0.05 speaks against a model, and one in twenty is that low by chance.",
        header=("model", *_TESTS.values()),
        rows=[(label(row["model"]), *(p_value(row[f"{test}_p_value"]) for test in _TESTS)) for row in rows],
        notes=[*seen, *filter(None, [own["note"]])],
    )


def _relative_loss(row: Row, own: Row) -> str:
    """A model that began later was scored on other days, so its loss does not compare."""
    is_alike = row["n"] == own["n"] and own["quantile_loss"]
    return fixed(row["quantile_loss"] / own["quantile_loss"], 2) if is_alike else MISSING
