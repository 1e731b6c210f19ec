"""The risk of a series in words: today's figures, their record, and a breach that is news."""

from collections.abc import Iterator

from ...report.answer import Answer, Cell, Column
from ...report.concern import Concern, Level
from ...report.results import Results, Row
from ...report.wording import (
    BACKFILL,
    MISSING,
    amount,
    count,
    day,
    percent,
    points,
    seen_among,
    seen_at,
    share,
    steps,
)

VALUE_AT_RISK = Column("value at risk")
AGAINST_PAST = Column("risk against its past", rank=2)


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


def answers(series: Results) -> Iterator[Answer]:
    if not (today := headline_row(series)):
        return
    terms = span(today) + (", short" if series.side == "short" else "")
    topic = f"Value at risk, {terms}"
    if today["value_at_risk"] is None:
        yield Answer("risk", topic, MISSING, today["note"] or "", today["as_of"])
        return
    loss = points(today["value_at_risk"])
    cells = {VALUE_AT_RISK: Cell(loss, terms, today["value_at_risk"])}
    if (place := today["percentile"]) is not None:
        cells[AGAINST_PAST] = Cell(percent(min(place, 0.99)), "of days were calmer", place)
    yield Answer(
        "risk",
        topic,
        loss,
        f"In the {_days(today)} after {day(today['origin'])}, a {series.side} position has a chance "
        f"of {share(1 - today['confidence'])} of losing more than {loss} (value at risk). If it does, it "
        f"loses {points(today['expected_shortfall'])} on average (expected shortfall). {_volatility(today)}",
        today["as_of"],
        record=_record(series),
        notes=(today["note"], seen_at(today["origin"])),
        cells=cells,
    )
    yield from _range(series)


def concerns(series: Results) -> Iterator[Concern]:
    today = headline_row(series)
    if not (breaches := series.rows("new_breaches", confidence=today.get("confidence"))):
        return
    worst = max(breaches, key=lambda row: row["loss"])
    moved = "rose" if series.side == "short" else "lost"
    text = (
        f"It {moved} {points(worst['loss'])} on {day(worst['outcome_date'])}, against a value at risk of "
        f"{points(worst['value_at_risk'])}."
    )
    if today["value_at_risk"] is not None:
        text += f" That is now {points(today['value_at_risk'])}."
    if others := len(breaches) - 1:
        text += f" {count(others, 'other new day')} breached it too."
    yield Concern(Level.CHANGE, "breach", text, True, "risk_loss")


def _days(row: Row) -> str:
    return "trading day" if row["horizon"] == 1 else f"{row['horizon']} trading days"


def _volatility(row: Row) -> str:
    text, place = f"Volatility is {points(row['volatility'])}", row["percentile"]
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
        f"In {count(row['horizon'], 'trading day')}, {share(2 * row['confidence'] - 1)} "
        f"between {amount(low)} and {amount(high)}, from {amount(price)}."
    )
    yield Answer("range", "Range of the price", f"{amount(low)} to {amount(high)}", text, row["as_of"])


def _record(series: Results) -> str:
    scored = series.first("overview")
    if not (days := scored.get("risk_days")):
        return f"No one-day forecast has an outcome yet. {BACKFILL}"
    seen = max(0, days - series.first("risk_unseen").get("days", 0))
    zone = f": Basel's {scored['zone']} zone" if scored["zone"] else ""
    return (
        f"Of the last {count(days, 'day')}, {scored['breaches']} breached the value at risk, against "
        f"{scored['expected_breaches']:.1f} expected{zone}.{seen_among(seen, days)}"
    )
