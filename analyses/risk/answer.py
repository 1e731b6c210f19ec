"""The risk of a series in words: today's figures and their record."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ...report.answer import Answer, Cell, Column
from ...report.results import Results, Row
from ...report.wording import (
    BACKFILL,
    MISSING,
    amount,
    count,
    day,
    money,
    percent,
    points,
    seen_among,
    seen_at,
    share,
    steps,
    with_unit,
)

VALUE_AT_RISK = Column(
    "value at risk", meaning="A loss that is seldom passed: at 99 %, one time in a hundred."
)
AGAINST_PAST = Column("risk against its past", rank=2)

#: The weekdays on which a market may be closed before an answer counts as past, as over Easter.
HOLIDAYS = 2
_VERDICTS = {"green": "passed", "yellow": "in doubt", "red": "failed"}


def ensemble_rows(series: Results) -> list[Row]:
    """Return the ensemble's rows: the shortest horizon first, and in each the rarest loss."""
    return sorted(series.rows("risk", model="ensemble"), key=lambda row: (row["horizon"], -row["confidence"]))


def headline_row(series: Results) -> Row:
    """Return the first of those, with the value at risk and the shortfall of the series' own side."""
    row = next(iter(ensemble_rows(series)), {})
    if row and series.side == "short":
        return row | {name: row[f"short_{name}"] for name in ("value_at_risk", "expected_shortfall")}
    return row


def span(row: Row) -> str:
    return f"{steps(row['horizon'], 'daily')}, {share(row['confidence'])}"


def terms(series: Results, row: Row) -> str:
    return span(row) + (", short" if series.side == "short" else "")


def last_day(row: Row) -> date:
    """Return the day by which a forecast's trading days have passed."""
    last: date = np.busday_offset(row["origin"], row["horizon"] + HOLIDAYS, roll="backward").item()
    return last


def answers(series: Results) -> Iterator[Answer]:
    if not (today := headline_row(series)):
        return
    topic = f"Value at risk, {terms(series, today)}"
    if today["value_at_risk"] is None:
        yield Answer("risk", topic, MISSING, today["note"] or "", today["as_of"])
        return
    loss = points(today["value_at_risk"])
    cells = {VALUE_AT_RISK: Cell(loss, terms(series, today), today["value_at_risk"])}
    if (place := today["percentile"]) is not None:
        cells[AGAINST_PAST] = Cell(percent(min(place, 0.99)), "of days were calmer", place)
    yield Answer(
        "risk",
        topic,
        loss,
        f"In the {_days(today)} after {day(today['origin'])}, {_holder(series)} has a chance "
        f"of {share(1 - today['confidence'])} of losing more than {_loss(today, 'value_at_risk')} "
        f"(value at risk). If it does, it loses {_loss(today, 'expected_shortfall')} on average "
        f"(expected shortfall). {_volatility(today)}",
        today["as_of"],
        record=_record(series),
        notes=(today["note"], seen_at(today["origin"])),
        cells=cells,
        until=last_day(today),
    )
    yield from _range(series)


def _holder(series: Results) -> str:
    if series.has_holdings and series.side == "long":
        return "the book" if series.kind == "book" else "the portfolio"
    return f"a {series.side} position"


def _loss(row: Row, name: str) -> str:
    """A book's is in money too."""
    in_money = f" or {money(row[f'{name}_amount'], row['currency'])}" if row.get("currency") else ""
    return points(row[name]) + in_money


def _days(row: Row) -> str:
    return "trading day" if row["horizon"] == 1 else f"{row['horizon']} trading days"


def _volatility(row: Row) -> str:
    period = " a day" if row["horizon"] == 1 else f" over {_days(row)}"
    text, place = f"Volatility is {points(row['volatility'])}{period}", row["percentile"]
    if place is None:
        return f"{text}."
    side, days = ("higher", place) if place >= 0.5 else ("lower", 1 - place)
    most = f"over {percent(0.99)}" if days >= 0.995 else percent(days)
    return f"{text}, {side} than on {most} of days so far."


def _range(series: Results) -> Iterator[Answer]:
    """Where the price is at hand, tell where the longest horizon's values at risk put it."""
    row = max(ensemble_rows(series), key=lambda row: (row["horizon"], -row["confidence"]))
    price = series.first("prices", date=row["origin"]).get("value")
    if not price or row["value_at_risk"] is None:
        return
    low, high = price * (1 - row["value_at_risk"] / 100), price * (1 + row["short_value_at_risk"] / 100)
    text = (
        f"In {count(row['horizon'], 'trading day')}, the price has a chance of "
        f"{share(2 * row['confidence'] - 1)} of being between {amount(low)} and {amount(high)}, "
        f"from {with_unit(amount(price), series.unit)}."
    )
    headline = f"{amount(low)} to {amount(high)}"
    yield Answer("range", "Range of the price", headline, text, row["as_of"], until=last_day(row))


def backtest_verdict(series: Results) -> str:
    """Basel's traffic light in a word. It judges the last 250 days."""
    return _VERDICTS.get(series.first("overview").get("zone") or "", "too early to tell")


def backtest_sentence(series: Results) -> str:
    scored = series.first("overview")
    if not (days := scored.get("risk_days")):
        return f"No one-day forecast has an outcome yet. {BACKFILL}"
    seen = max(0, days - series.first("risk_unseen").get("days", 0))
    zone = f" (Basel's {scored['zone']} zone)" if scored["zone"] else ""
    return (
        f"Of the last {count(days, 'day')}, {scored['breaches']} breached the value at risk, against "
        f"{scored['expected_breaches']:.1f} expected{zone}.{seen_among(seen, days)}"
    )


def _record(series: Results) -> str:
    is_tested = series.first("overview").get("risk_days")
    return f"Backtest: {backtest_verdict(series)}. " * bool(is_tested) + backtest_sentence(series)
