"""What a forecast is of, in words: which period, and whether its average or its close."""

import re

from .results import Results, Row
from .wording import day, label


def period_of(forecast: Row) -> str | None:
    """Name a period that is longer than a day, such as January 2020."""
    name, end = forecast["period"] or "", forecast["target_date"]
    if re.fullmatch(r"\d+-\d\d", name):
        return f"{end:%B %Y}"
    if "-Q" in name:
        return f"{name[-2:]} {end.year}"
    if "-W" in name:
        return f"the week to {day(end)}"
    return name if name.isdigit() else None


def on_day(forecast: Row) -> str:
    kind = forecast["target_kind"]
    return day(forecast["target_date"]) + (f" ({label(kind)})" if kind else "")


def subject(series: Results, forecast: Row) -> str:
    """Return a title such as "Average price in January 2020"."""
    period, statistic = period_of(forecast), forecast["statistic"]
    within = f"in {period}" if period else f"on {on_day(forecast)}"
    if forecast["target"] == "return":
        if period and forecast["horizon"] == 1:
            return f"Log return {within}"
        since = f" from {day(forecast['base_date'])}" if forecast["renewed"] else ""
        return f"Log return{since} up to {on_day(forecast)}"
    if statistic == "average":
        return f"Average {'price' if series.kind == 'commodity' else 'value'} {within}"
    if statistic == "close":
        return f"Closing price {f'of {period}' if period else within}"
    if statistic == "total":
        return f"{'Volume' if series.kind == 'volume' else 'Log return'} {within}"
    # Release 0.3 did not store what a forecast was of.
    return f"{'Value' if statistic else 'Forecast'} for {period or on_day(forecast)}"


def briefly(forecast: Row) -> str:
    """Say in a few words when a figure is for."""
    period = period_of(forecast)
    if period and forecast["statistic"] in {"average", "close"}:
        return f"{forecast['statistic']} of {period}"
    return day(forecast["target_date"])
