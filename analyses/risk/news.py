"""What is news about a series' risk: its leading figure, a failed backtest, a breach, and a large change."""

from collections.abc import Iterator

from ...report.concern import Concern, Level
from ...report.key_figures import KeyFigure, previous
from ...report.results import Results
from ...report.units import PERCENT, in_money
from ...report.wording import count, day, points
from .answer import backtest_sentence, headline_row, terms

#: A value at risk is news once it is this many times the one before, or the one before this many times it.
LARGE_CHANGE = 1.25


def key_figures(series: Results) -> Iterator[KeyFigure]:
    today = headline_row(series)
    if currency := today.get("currency"):
        yield KeyFigure("Net value", today["value"], in_money(currency), today["origin"])
    if series.has_holdings and today.get("value_at_risk") is not None:
        name = f"Value at risk, {terms(series, today)}"
        yield KeyFigure(name, today["value_at_risk"], PERCENT, today["origin"])
        if currency:
            amount = today["value_at_risk_amount"]
            yield KeyFigure("Value at risk in money", amount, in_money(currency), today["origin"])


def concerns(series: Results) -> Iterator[Concern]:
    if series.first("overview").get("zone") == "red":
        yield Concern(Level.WARNING, "backtest failed", backtest_sentence(series), rule="red_zone")
    yield from _breach(series)
    if not series.has_holdings:
        yield from _large_change(series)


def _breach(series: Results) -> Iterator[Concern]:
    if not (breaches := series.rows("new_breaches", confidence=headline_row(series).get("confidence"))):
        return
    worst = max(breaches, key=lambda row: row["loss"])
    moved = "rose" if series.side == "short" else "lost"
    text = (
        f"It {moved} {points(worst['loss'])} on {day(worst['outcome_date'])}, against a value at risk of "
        f"{points(worst['value_at_risk'])}."
    )
    if others := len(breaches) - 1:
        text += f" {count(others, 'other new day')} breached it too."
    yield Concern(Level.CHANGE, "value at risk breached", text, True, "risk_loss")


def _large_change(series: Results) -> Iterator[Concern]:
    today, earlier = headline_row(series), headline_row(previous(series, ["risk"]))
    now, before = today.get("value_at_risk"), earlier.get("value_at_risk")
    if not (now and before) or terms(series, today) != terms(series, earlier):
        return
    is_new = series.since is None or today["as_of"] > series.since
    if is_new and max(now / before, before / now) >= LARGE_CHANGE:
        text = (
            f"The value at risk ({terms(series, today)}) went from {points(before)} on "
            f"{day(earlier['origin'])} to {points(now)} on {day(today['origin'])}."
        )
        yield Concern(Level.CHANGE, "risk rose" if now > before else "risk fell", text, True)
