"""A book's day in words: what it earned, where its risk lies, why that changed, and its worst stress test."""

from collections.abc import Iterator

from ....report.answer import LAST, Answer, Cell, Column
from ....report.key_figures import KeyFigure
from ....report.results import Results, Row
from ....report.units import in_money
from ....report.wording import amount, day, money, percent, points, some, with_sign
from ..answer import span

WORST_STRESS = Column("worst stress test", meaning="What today's positions would lose in the worst of them.")
#: The most lines, and the most shocks, that an answer names.
_NAMED = 3


def answers(series: Results) -> Iterator[Answer]:
    yield from _positions(series)
    yield from _change(series)
    yield from _stress(series)


def key_figures(series: Results) -> Iterator[KeyFigure]:
    if lines := series.rows("positions"):
        unit, origin = in_money(lines[0]["currency"]), lines[0]["origin"]
        yield KeyFigure("Profit of the day", total(lines, "profit"), unit, origin, shows_change=False)


def total(rows: list[Row], name: str) -> float | None:
    """Return the sum of the figures that are known, or None if none is."""
    figures = [row[name] for row in rows if row[name] is not None]
    return sum(figures) if figures else None


def headline_change(series: Results) -> Row:
    return min(series.rows("risk_changes"), key=lambda row: (row["horizon"], -row["confidence"]), default={})


def stress_tests(series: Results) -> list[Row]:
    """Return those that have a figure, the worst first."""
    tests = (row for row in series.rows("stress_tests") if row["loss"] is not None)
    return sorted(tests, key=lambda row: (-row["loss"], row["name"]))


def period(test: Row) -> str:
    if test["kind"] == "episode":
        return f"{day(test['start_date'])} to {day(test['end_date'])}"
    return day(test["end_date"]) if test["end_date"] else "your shock"


def _positions(series: Results) -> Iterator[Answer]:
    if not (lines := series.rows("positions")):
        return
    first, profit = lines[0], total(lines, "profit") or 0.0
    value = money(total(lines, "value"), first["currency"])
    text = (
        f"Its net value on {day(first['origin'])} is {value}. "
        f"It {'lost' if profit < 0 else 'earned'} {money(abs(profit), first['currency'])} that day."
    )
    risky = sorted((row for row in lines if (row["share"] or 0) > 0), key=lambda row: -row["share"])
    if largest := [f"{row['symbol']} ({percent(row['share'])})" for row in risky[:_NAMED]]:
        text += f" The largest shares of the expected shortfall: {', '.join(largest)}."
    net = total(lines, "value")
    cells = {LAST: Cell(amount(net), f"{first['currency']}, {day(first['origin'])}", net)}
    yield Answer("positions", "Net value", value, text, first["as_of"], cells=cells)


def _change(series: Results) -> Iterator[Answer]:
    if not (row := headline_change(series)) or row["note"]:
        return
    whole, by_market, by_trades = (
        with_sign(money(change, row["currency"]))
        for change in (row["by_market"] + row["by_trades"], row["by_market"], row["by_trades"])
    )
    causes = f"Of that change, {by_market} came from the market and {by_trades} from trades."
    text = (
        f"Since {day(row['previous_date'])}, the value at risk ({span(row)}) went from "
        f"{money(row['previous_amount'])} to {money(row['value_at_risk_amount'], row['currency'])}. "
        + (causes if row["by_trades"] else "Nothing was traded, so all of that came from the market.")
    )
    yield Answer("change", "Change in the value at risk", whole, text, row["as_of"])


def _stress(series: Results) -> Iterator[Answer]:
    tests = stress_tests(series)
    if not tests:
        return
    worst, shocks = tests[0], [test for test in tests[1:] if test["kind"] == "shock"]
    text = f"The worst test is {worst['name']} ({period(worst)}): today's positions would {_result(worst)}."
    text += "".join(f" Under {shock['name']} they would {_result(shock)}." for shock in shocks[:_NAMED])
    notes = [
        f"{row['name']}: {row['note']}" for row in series.rows("stress_tests", kind="shock") if row["note"]
    ]
    if worst["proxied"]:
        notes.append(
            f"In {worst['name']}, proxies stand in for {percent(worst['proxied_share'])} of the exposure: "
            f"{some(worst['proxied'].split(', '))}."
        )
    loss = points(worst["loss"])
    cells = {WORST_STRESS: Cell(loss, worst["name"], worst["loss"])}
    yield Answer(
        "stress", "Worst stress test", loss, text, worst["as_of"], notes=notes, cells=cells, caption="loss"
    )


def _result(test: Row) -> str:
    in_currency = f" ({money(abs(test['loss_amount']), test['currency'])})" if test["currency"] else ""
    return f"{'lose' if test['loss'] >= 0 else 'gain'} {points(abs(test['loss']))}{in_currency}"
