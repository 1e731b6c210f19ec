"""How the risk models of a series have done, side by side."""

from collections.abc import Iterator

from ...drawing.marks import Chart
from ...report.panel import Panel
from ...report.results import Row
from ...report.wording import FIRST_UNSEEN, MISSING, count, day, fixed, label, p_value, share

_TESTS = {"kupiec": "number", "dq": "timing", "shortfall": "size"}


def backtest_panels(rows: list[Row], breaches: Chart | None) -> Iterator[Panel]:
    if not (own := next((row for row in rows if row["model"] == "ensemble"), None)):
        return
    is_seen = own["first_origin"] < FIRST_UNSEEN
    seen = [f"The days before {FIRST_UNSEEN.year} were seen by the constants."] * is_seen
    terms = f"1 day, {share(own['confidence'])}" + (", short" if own["side"] == "short" else "")
    yield Panel(
        "Breaches and backtest",
        "The chart has the last year's daily returns. "
        * bool(breaches)
        + f"The table has each model's value at risk ({terms}) on "
        f"{count(own['n'], 'day')} since {day(own['first_origin'])}, with {own['expected']:.1f} breaches "
        "expected. The score is the quantile loss over the ensemble's; lower is better. The zone is Basel's, "
        "for the last 250 days.",
        chart=breaches,
        header=("model", "breaches", "score", "zone"),
        rows=[
            (
                label(row["model"]),
                f"{row['breaches']:,}",
                _relative_loss(row, own),
                row["zone"] or MISSING,
            )
            for row in rows
        ],
        notes=seen,
        is_diagnostic=False,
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
