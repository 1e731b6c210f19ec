"""Daily spot prices, their futures by months ahead, and both as the pipeline hands them to an analysis."""

import functools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from foreshock.analyses.study import Study
from foreshock.config import SeriesConfig
from foreshock.registry.analyses import methods
from foreshock.tasks.run.studies import Studies
from support.data import data_file

from ..track_record.scored import settings_of

DAILY = ("WTI", "BRENT", "HENRY_HUB", "GOLD", "LME_COPPER_CASH")
#: Each spot price that has a curve, with the symbol of its futures.
FUTURES = {"WTI": "CL", "BRENT": "BRN", "HENRY_HUB": "NG"}
MONTHS_AHEAD = range(2, 26)
#: From this day on, Brent's first contract ends with the second month before its delivery.
_BRENT_CHANGED = pd.Timestamp("2016-01-15")


@functools.cache
def spot(name: str) -> pd.Series:
    table = pd.read_parquet(data_file("commodities/spot.parquet"), filters=[("symbol", "=", name)])
    return pd.Series(table["price"].to_numpy(np.float64), pd.DatetimeIndex(table["date"])).dropna()


@functools.cache
def contracts(name: str) -> dict[int, pd.Series]:
    """Return the price of the contract that delivers so many months after each day's month."""
    file, symbol = data_file("commodities/futures_curves.parquet"), FUTURES[name]
    table = pd.read_parquet(file, filters=[("symbol", "=", symbol)]).pivot(index="date", columns="nearby")
    ranked, days = table["price"].astype(float), pd.DatetimeIndex(table.index)
    first = _first_delivery(symbol, days)
    rows = np.arange(len(days))
    return {n: pd.Series(ranked.to_numpy()[rows, n - first], days).dropna() for n in MONTHS_AHEAD}


def _first_delivery(symbol: str, days: pd.DatetimeIndex) -> np.ndarray:
    """Return in how many months the nearest contract delivers: 1 until it expires, and then 2."""
    next_month = days + pd.offsets.MonthEnd(0) + pd.Timedelta(days=1)
    if symbol == "CL":
        expiry = days.searchsorted(days - pd.to_timedelta(days.day - 25, "D"), "right") - 4
    elif symbol == "NG":
        expiry = days.searchsorted(next_month) - 3
    else:
        expiry = days.searchsorted(next_month - pd.Timedelta(days=15), "right") - 2
        expiry = np.where(days >= _BRENT_CHANGED, -1, expiry)
    return np.where(np.arange(len(days)) <= expiry, 1, 2)


def with_curve(name: str, **keys: object) -> SeriesConfig:
    curve = {str(months): f"ahead{months}" for months in MONTHS_AHEAD}
    return settings_of(name, frequency="monthly", forecast={"curve": curve}, **keys)


def studies(
    analysis: str, values: pd.Series, settings: SeriesConfig, days: Sequence[pd.Timestamp]
) -> Iterator[Study]:
    """Yield the study of these origins, a year at a time."""
    [method] = [one for one in methods() if one.name == analysis]
    futures = contracts(settings.id) if settings.forecast.curve else {}
    others = {f"ahead{months}": (prices, settings_of("contract")) for months, prices in futures.items()}
    origins = pd.DatetimeIndex(days)
    for year in np.unique(origins.year):
        yield Studies(values, settings, list(origins[origins.year == year].date), others=others).of(method)
