"""The JSON answers of FRED's API and of Yahoo's chart service, as grids."""

from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from ....calendars.periods import Calendar, to_days, to_index
from ...errors import SourceError
from ...reading import Finding, remark
from ..cells.grid import Grid

SPLITS_COLUMN = "Stock Splits"
_OPEN_END = "9999-12-31"
_PRICES = ("open", "high", "low", "close", "volume")

Answer = tuple[Grid, list[Finding], pd.DataFrame | None]


def read_answer(answer: Any) -> Answer | None:
    """Return the current values, what was left out, and FRED's revisions; None for anybody else's JSON."""
    if not isinstance(answer, dict):
        return None
    try:
        if isinstance(answer.get("chart"), dict) and {"result", "error"} & answer["chart"].keys():
            return _yahoo(answer["chart"])
        rows = answer.get("observations")
        if isinstance(rows, list) and (not rows or "realtime_start" in rows[0]):
            return _fred(answer)
    except SourceError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise SourceError(f"the JSON lacks what the provider usually sends ({error!r})") from None
    return None


def _fred(answer: dict[str, Any]) -> Answer:
    if len(answer["observations"]) < answer.get("count", 0):
        raise SourceError(
            f"the answer has only {len(answer['observations'])} of {answer['count']} observations"
        )
    if not answer["observations"]:
        raise SourceError("the answer has no observations")
    periods = pd.DataFrame(answer["observations"]).sort_values(["date", "realtime_start"])
    current = periods[periods["realtime_end"] == periods["realtime_end"].max()]
    grid = Grid.from_rows([("date", "value"), *zip(current["date"], current["value"], strict=True)])
    if answer.get("realtime_start", "") == answer.get("realtime_end", _OPEN_END):
        # Only one day's vintage was asked for, so realtime_start does not say when a value appeared.
        return grid, [], None
    # A period that ends without a successor was withdrawn.
    newest = periods.drop_duplicates("date", keep="last")
    ended = newest[newest["realtime_end"] < periods["realtime_end"].max()]
    day_after = [str(date.fromisoformat(end) + timedelta(days=1)) for end in ended["realtime_end"]]
    periods = pd.concat([periods, ended.assign(realtime_start=day_after, value=".")])
    days = to_days(pd.DatetimeIndex(periods["date"]))
    vintages = {
        "date": to_index(Calendar.of(np.unique(days)).dated(days)),
        "known_from": to_index(to_days(pd.DatetimeIndex(periods["realtime_start"]))),
        "value": [np.nan if value in {".", ""} else float(value) for value in periods["value"]],
    }
    return grid, [], pd.DataFrame(vintages)


def _yahoo(chart: dict[str, Any]) -> Answer:
    if error := chart.get("error"):
        raise SourceError(f"Yahoo says: {error['description']}")
    result = chart["result"][0]
    if not result.get("timestamp"):
        raise SourceError("Yahoo has no prices for this symbol")
    meta, indicators = result["meta"], result["indicators"]
    zone = _exchange_zone(meta)
    days = [_day(moment, zone) for moment in result["timestamp"]]
    columns = {name.title(): indicators["quote"][0][name] for name in _PRICES}
    if "adjclose" in indicators:
        columns["Adj Close"] = indicators["adjclose"][0]["adjclose"]
    splits = result.get("events", {}).get("splits", {}).values()
    ratios = {_day(split["date"], zone): split["numerator"] / split["denominator"] for split in splits}
    columns[SPLITS_COLUMN] = [ratios.get(day, 0) for day in days]

    # Yahoo may repeat the newest day as a live quote; the later bar replaces the earlier.
    bars = {row[0]: [str(cell) for cell in row] for row in zip(days, *columns.values(), strict=True)}
    findings = []
    if (today := _unfinished_day(meta, zone)) and bars.pop(today, None):
        findings.append(remark(f"Left out the bar of {today}, whose trading had not ended."))
    return Grid.from_rows([["Date", *columns], *bars.values()]), findings, None


def _exchange_zone(meta: dict[str, Any]) -> tzinfo:
    try:
        return ZoneInfo(meta["exchangeTimezoneName"])
    except ZoneInfoNotFoundError:
        return timezone(timedelta(seconds=meta["gmtoffset"]))


def _day(moment: int, zone: tzinfo) -> date:
    # fromtimestamp refuses moments before 1970 on Windows.
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=moment)).astimezone(zone).date()


def _unfinished_day(meta: dict[str, Any], zone: tzinfo) -> date | None:
    """Return the day whose session was open at the last trade. The answer alone decides, not our clock."""
    session = meta.get("currentTradingPeriod", {}).get("regular")
    if session and session["start"] <= meta["regularMarketTime"] < session["end"]:
        return _day(meta["regularMarketTime"], zone)
    return None
