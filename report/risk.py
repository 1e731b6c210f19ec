"""The risk of a series: today's figures, their history, and a portfolio's shares."""

from collections.abc import Iterator

import numpy as np

from ..drawing import charts
from ..drawing.marks import Chart
from .answer import Answer, Cell, Column
from .concern import Concern, Level
from .panel import Panel, marking_seen
from .results import Results, Row
from .risk_backtests import backtest_panels
from .wording import (
    BACKFILL,
    MISSING,
    count,
    day,
    fixed,
    percent,
    points,
    seen_among,
    seen_at,
    share,
    steps,
)

#: With fewer days, forecasts make no picture.
MIN_DAYS = 20
#: The holdings that are named, those with the largest shares first.
MOST_HOLDINGS = 12
_PARTS = ("weight", "share", "expected_shortfall")


def risk_answers(series: Results) -> Iterator[Answer]:
    if not (today := series.first("risk")):
        return
    span = _span(today)
    if today["value_at_risk"] is None:
        yield Answer(f"Value at risk, {span}", MISSING, today["note"] or "", today["as_of"])
        return
    loss, place = points(today["value_at_risk"]), today["percentile"]
    text = (
        f"From {day(today['origin'])}, a long position has a chance of {share(1 - today['confidence'])} "
        f"of losing more. If it does, it loses {points(today['expected_shortfall'])} on average."
    )
    cells = {Column.VALUE_AT_RISK: Cell(loss, span, today["value_at_risk"])}
    if place is not None:
        side, days = ("higher", place) if place >= 0.5 else ("lower", 1 - place)
        most = "over 99\N{NO-BREAK SPACE}%" if days >= 0.995 else percent(days)
        text += f" Risk is {side} than on {most} of the series' days so far."
        cells[Column.RISK_PERCENTILE] = Cell(percent(min(place, 0.99)), "of days were calmer", place)
    notes = (today["note"], seen_at(today["origin"]))
    yield Answer(f"Value at risk, {span}", loss, text, today["as_of"], _record(series), notes, cells=cells)


def risk_concerns(series: Results) -> Iterator[Concern]:
    today = series.first("risk")
    for row in series.rows("new_breaches", confidence=today.get("confidence"))[:1]:
        text = (
            f"It lost {points(row['loss'])} on {day(row['outcome_date'])}, against a value at risk of "
            f"{points(row['value_at_risk'])}."
        )
        if today["value_at_risk"] is not None:
            text += f" That is now {points(today['value_at_risk'])}."
        yield Concern(Level.CHANGE, "breach", text, True, "risk_loss")


def risk_panels(series: Results) -> Iterator[Panel]:
    today = series.first("risk")
    if today.get("value_at_risk") is None:
        return
    history = series.first("risk_history", horizon=today["horizon"], confidence=today["confidence"])
    chart = None
    if len(history.get("origins", ())) >= MIN_DAYS:
        origins = np.array(history["origins"])
        chart = marking_seen(charts.value_at_risk(origins, history["limits"], today["value_at_risk"]))
    yield _figures(series, chart)
    yield from _shares(series.rows("risk_shares", confidence=today["confidence"]), today)
    days = series.first("risk_year", confidence=today["confidence"]).get("days", [])
    yield from backtest_panels(series.rows("backtests", confidence=today["confidence"]), _breaches(days))


def _breaches(days: list[Row]) -> Chart | None:
    if len(days) < MIN_DAYS:
        return None
    dates, gains, limits = ([row[name] for row in days] for name in ("date", "gain", "limit"))
    return marking_seen(charts.breaches(np.array(dates), gains, limits))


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


def _figures(series: Results, chart: Chart | None) -> Panel:
    names = ("value_at_risk", "expected_shortfall", "short_value_at_risk", "short_expected_shortfall")
    return Panel(
        "Risk",
        "Value at risk (VaR) and expected shortfall (ES): the loss, in percent, of a long and of a short "
        "position." + (" The line is the first row's VaR on each day that was analysed." if chart else ""),
        "It knows the series' own past, and of no announcement to come.",
        chart,
        ("ahead", "VaR", "ES", "short VaR", "short ES"),
        [
            (_span(row).replace(" ", "\N{NO-BREAK SPACE}"), *(fixed(row[name], 2) for name in names))
            for row in series.rows("risk")
        ],
        is_diagnostic=False,
    )


def _shares(holdings: list[Row], today: Row) -> Iterator[Panel]:
    if not holdings:
        return
    largest, rest = holdings[:MOST_HOLDINGS], holdings[MOST_HOLDINGS:]
    rows = [(row["holding"], *(row[name] for name in _PARTS)) for row in largest]
    if rest:
        parts = ([row[name] for row in rest] for name in _PARTS)
        rows.append((f"{len(rest)} more", *(None if None in part else sum(part) for part in parts)))
    yield Panel(
        "Shares of the expected shortfall",
        f"What each holding adds to the portfolio's loss on its worst days ({_span(today)}). The shares add "
        "up to the whole, and a hedge has a negative one.",
        header=("holding", "weight", "share", "ES"),
        rows=[(name, _part(weight), _part(part), points(loss)) for name, weight, part, loss in rows],
        notes=list(dict.fromkeys(row["note"] for row in holdings if row["note"])),
        is_diagnostic=False,
    )


def _part(fraction: float | None) -> str:
    return points(None if fraction is None else 100 * fraction)


def _span(row: Row) -> str:
    return f"{steps(row['horizon'], 'daily')}, {share(row['confidence'])}"
