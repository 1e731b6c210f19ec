"""The JSON replies of FRED's API and of Yahoo's chart service, as grids."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from ....calendars.periods import Calendar, to_days, to_index
from ...errors import SourceError
from ...reading import OPEN_SESSION, Finding
from ..cells.grid import Grid, TextGrid

SPLITS_COLUMN = "Stock Splits"
_OPEN_END = "9999-12-31"
_PRICES = ("open", "high", "low", "close", "volume")
_PAYOUTS = {"Dividends": "dividends", "Capital Gains": "capitalGains"}
# Yahoo shows the trades of some exchanges this much later.
_DELAY_SECONDS = 30 * 60


@dataclass(frozen=True)
class Reply:
    """The current values, and what was left out."""

    grid: Grid
    findings: list[Finding] = field(default_factory=list)
    #: FRED's revisions.
    vintages: pd.DataFrame | None = None
    #: Days on which a bar is stamped that belongs to the next.
    void: tuple[date, ...] = ()


def read_reply(reply: Any, asked_at: datetime | None) -> Reply | None:
    """Return None for anybody else's JSON."""
    if not isinstance(reply, dict):
        return None
    try:
        if isinstance(reply.get("chart"), dict) and {"result", "error"} & reply["chart"].keys():
            return _yahoo(reply["chart"], asked_at)
        rows = reply.get("observations")
        if isinstance(rows, list) and (not rows or "realtime_start" in rows[0]):
            return _fred(reply)
    except SourceError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise SourceError(f"the JSON lacks what the provider usually sends ({error!r})") from None
    return None


def _fred(reply: dict[str, Any]) -> Reply:
    if len(reply["observations"]) < reply.get("count", 0):
        raise SourceError(
            f"the answer has only {len(reply['observations'])} of {reply['count']} observations"
        )
    if not reply["observations"]:
        raise SourceError("the answer has no observations")
    periods = pd.DataFrame(reply["observations"]).sort_values(["date", "realtime_start"])
    current = periods[periods["realtime_end"] == periods["realtime_end"].max()]
    grid = TextGrid.from_rows([("date", "value"), *zip(current["date"], current["value"], strict=True)])
    if reply.get("realtime_start", "") == reply.get("realtime_end", _OPEN_END):
        # Only one day's vintage was asked for, so realtime_start does not say when a value appeared.
        return Reply(grid)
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
    return Reply(grid, vintages=pd.DataFrame(vintages))


def _yahoo(chart: dict[str, Any], asked_at: datetime | None) -> Reply:
    if error := chart.get("error"):
        raise SourceError(f"Yahoo says: {error['description']}")
    result = chart["result"][0]
    if not result.get("timestamp"):
        raise SourceError("Yahoo has no prices for this symbol")
    meta, indicators = result["meta"], result["indicators"]
    zone = _exchange_zone(meta)
    last_trade = meta.get("regularMarketTime")
    days = [_day(at, zone) if at == last_trade else _bar_day(at, zone) for at in result["timestamp"]]
    columns = {name.title(): indicators["quote"][0][name] for name in _PRICES}
    if "adjclose" in indicators:
        columns["Adj Close"] = indicators["adjclose"][0]["adjclose"]
    events = result.get("events", {})
    splits = events.get("splits", {}).values()
    ratios = {_bar_day(split["date"], zone): split["numerator"] / split["denominator"] for split in splits}
    columns[SPLITS_COLUMN] = [ratios.get(day, 0) for day in days]
    if "capitalGains" in events:
        # Its adjusted close allows for a share's dividends, but not always for what a fund pays out.
        for name, event in _PAYOUTS.items():
            paid = {_bar_day(one["date"], zone): one["amount"] for one in events.get(event, {}).values()}
            columns[name] = [paid.get(day, 0) for day in days]

    # Yahoo may repeat the newest day as a live quote; the later bar replaces the earlier, unless it is blank.
    bars: dict[date, list[str]] = {}
    for day, close, *cells in zip(days, columns["Close"], *columns.values(), strict=True):
        if close is not None or day not in bars:
            bars[day] = [str(cell) for cell in (day, *cells)]
    findings = []
    if (today := _unfinished_day(meta, zone, asked_at)) and bars.pop(today, None):
        detail = f"Left out the bar of {today}, whose trading had not ended."
        findings.append(Finding(OPEN_SESSION, "info", detail))
    eves = {_day(moment, zone) for moment in result["timestamp"]}.difference(days)
    return Reply(TextGrid.from_rows([["Date", *columns], *bars.values()]), findings, void=tuple(sorted(eves)))


def _exchange_zone(meta: dict[str, Any]) -> tzinfo:
    try:
        return ZoneInfo(meta["exchangeTimezoneName"])
    except ZoneInfoNotFoundError:
        return timezone(timedelta(seconds=meta["gmtoffset"]))


def _local(moment: int, zone: tzinfo) -> datetime:
    # fromtimestamp refuses moments before 1970 on Windows.
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=moment)).astimezone(zone)


def _day(moment: int, zone: tzinfo) -> date:
    return _local(moment, zone).date()


def _bar_day(moment: int, zone: tzinfo) -> date:
    """After a change of clocks, Yahoo may stamp a day's midnight as 23:00 of the day before."""
    local = _local(moment, zone)
    return local.date() + timedelta(days=local.time() == time(23))


def _unfinished_day(meta: dict[str, Any], zone: tzinfo, asked_at: datetime | None) -> date | None:
    """Return the day whose session was still open.

    The last trade of a quiet share lies before the close for good, so the time of the download counts too.
    """
    session = meta.get("currentTradingPeriod", {}).get("regular")
    if not session or (asked_at and asked_at.timestamp() >= session["end"] + _DELAY_SECONDS):
        return None
    last_trade = meta["regularMarketTime"]
    return _day(last_trade, zone) if session["start"] <= last_trade < session["end"] else None
