"""The figures of a series' risk: each horizon, the history, and a portfolio's shares."""

from collections.abc import Iterator

import numpy as np

from ...drawing import charts
from ...drawing.marks import Chart
from ...report.panel import Panel, marking_seen
from ...report.results import Results, Row
from ...report.wording import bare_points, money, points
from .answer import ensemble_rows, headline_row, span
from .backtest_panels import backtest_panel, rival_panels

#: With fewer days, forecasts make no picture.
MIN_DAYS = 20
#: The holdings that are named, those with the largest shares first.
MOST_HOLDINGS = 12
_LOSSES = ("value_at_risk", "expected_shortfall")
_PARTS = ("weight", "share", "expected_shortfall")


def panels(series: Results) -> Iterator[Panel]:
    today = headline_row(series)
    if today.get("value_at_risk") is None:
        return
    history = series.first("risk_history", horizon=today["horizon"], confidence=today["confidence"])
    chart = None
    if len(history.get("origins", ())) >= MIN_DAYS:
        origins = np.array(history["origins"])
        chart = marking_seen(charts.value_at_risk(origins, history["limits"], today["value_at_risk"]))
    yield _figures(series, chart)
    # The shares are those of a long position's worst days.
    if series.side == "long":
        yield from _shares(series.rows("risk_shares", confidence=today["confidence"]), today)
    days = series.first("risk_year", confidence=today["confidence"]).get("days", [])
    if len(days) >= MIN_DAYS:
        yield backtest_panel(series, _breaches(days, series.side))
    yield from rival_panels(series.rows("backtests", confidence=today["confidence"]))


def _breaches(days: list[Row], side: str) -> Chart:
    dates, gains, limits = ([row[name] for row in days] for name in ("date", "gain", "limit"))
    return marking_seen(charts.breaches(np.array(dates), gains, limits, upwards=side == "short"))


def _figures(series: Results, chart: Chart | None) -> Panel:
    rows, drawn = ensemble_rows(series), "short VaR" if series.side == "short" else "VaR"
    if currency := rows[0].get("currency"):
        what, further = "in percent and in money", (f"VaR, {currency}", f"ES, {currency}")
        beside = [[money(row[f"{name}_amount"]) for name in _LOSSES] for row in rows]
    else:
        what, further = "in percent, of a long and of a short position", ("short VaR", "short ES")
        beside = [[bare_points(row[f"short_{name}"]) for name in _LOSSES] for row in rows]
    return Panel(
        "Risk by horizon",
        f"Value at risk (VaR) and expected shortfall (ES): the loss, {what}."
        + (f" The line is the first row's {drawn} on each day that was analysed." if chart else ""),
        "It knows the series' own past, and of no announcement to come.",
        chart,
        ("ahead", "VaR", "ES", *further),
        [
            (
                span(row).replace(" ", "\N{NO-BREAK SPACE}"),
                *(bare_points(row[name]) for name in _LOSSES),
                *more,
            )
            for row, more in zip(rows, beside, strict=True)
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
        f"What each holding adds to the portfolio's loss on its worst days ({span(today)}). The shares add "
        "up to the whole, and a hedge has a negative one.",
        header=("holding", "weight", "share", "shortfall"),
        rows=[(name, _part(weight), _part(part), points(loss)) for name, weight, part, loss in rows],
        notes=list(dict.fromkeys(row["note"] for row in holdings if row["note"])),
        is_diagnostic=False,
    )


def _part(fraction: float | None) -> str:
    return points(None if fraction is None else 100 * fraction)
