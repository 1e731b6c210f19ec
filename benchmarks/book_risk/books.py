"""Random books of real stocks, which trade on the first day of each month and drift in between."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from foreshock.core.books.market import Holding, Market
from foreshock.core.risk.forecast import HORIZONS
from support.data import data_file

#: A spin-off and false jumps, which no holder earned or lost.
_FAULTY = ["VIV.PA", "ATO.PA"]
_PRICES = ["open", "high", "low", "close"]


@dataclass(frozen=True)
class Kind:
    name: str
    long: int
    short: int = 0
    is_global: bool = False


KINDS = (Kind("20 long", 20), Kind("5 long", 5), Kind("10 long and 10 short", 10, 10))
GLOBAL = Kind("Tokyo, Europe and New York", 12, is_global=True)


@dataclass(frozen=True)
class RandomBook:
    market: Market
    origins: np.ndarray
    #: A row for each origin and a column for each stock. The gross exposure is 1 after each trade.
    exposures: np.ndarray

    @property
    def names(self) -> list[str]:
        return list(self.market.holdings)

    def losses(self, horizon: int) -> np.ndarray:
        """Return what each origin's positions lost, held unchanged. NaN where the horizon has not passed."""
        worth = _worth(self.market)
        return -(self.exposures * (worth.shift(-horizon) / worth - 1).to_numpy()[self.origins]).sum(axis=1)


def random_book(kind: Kind, number: int, first_year: str, last_year: str) -> RandomBook:
    """Each month a fifth of the names are replaced, and all get new sizes."""
    market = stock_market(kind.is_global, last_year)
    worth, size = _worth(market), kind.long + kind.short
    rng, regions = (
        np.random.default_rng([number, kind.long, kind.short]),
        _regions(list(worth), kind.is_global),
    )
    origins = np.flatnonzero(worth.index >= first_year)
    months = worth.index[origins].to_period("M")
    exposures, held = np.zeros((len(origins), worth.shape[1])), np.full(size, -1)
    for month in months.unique():
        rows = np.flatnonzero(months == month)
        is_listed = np.array(
            [not np.isnan(one.returns[origins[rows[0]]]) for one in market.holdings.values()]
        )
        for slot in np.flatnonzero((held < 0) | (rng.random(size) < 0.2)):
            choices = np.flatnonzero(is_listed & regions[slot % len(regions)])
            held[slot] = rng.choice(np.setdiff1d(choices, np.delete(held, slot)))
        sizes = rng.uniform(0.5, 1.5, size)
        sizes[kind.long :] *= -sizes[: kind.long].sum() / (sizes[kind.long :].sum() or 1)
        growth = worth.to_numpy()[origins[rows]][:, held]
        exposures[np.ix_(rows, held)] = sizes / np.abs(sizes).sum() * growth / growth[0]
    return RandomBook(market, origins, exposures)


def _regions(symbols: list[str], is_global: bool) -> list[np.ndarray]:
    in_tokyo, abroad = (np.array([mark in f"{symbol}$" for symbol in symbols]) for mark in (".T$", "."))
    return [in_tokyo, abroad & ~in_tokyo, ~abroad] if is_global else [~abroad]


@functools.cache
def _worth(market: Market) -> pd.DataFrame:
    returns = pd.DataFrame({name: one.returns for name, one in market.holdings.items()}, market.days)
    return (1 + returns.fillna(0)).cumprod()


@functools.cache
def stock_market(is_global: bool, last_year: str) -> Market:
    """Return the stocks in dollars, on the days on which any of them traded."""
    rows = _quotes("us_stocks").query("symbol != 'GSPC'").assign(currency="USD")
    if is_global:
        abroad = _quotes("world_stocks").query("symbol not in @_FAULTY")
        rows = pd.concat([rows, abroad[abroad["date"] <= rows["date"].max()]])
    rows = rows[rows["date"].dt.year <= int(last_year)]
    days = pd.DatetimeIndex(np.unique(rows["date"]))
    per_euro = _quotes("fx").pivot(index="date", columns="symbol", values="per_eur").assign(EUR=1.0)
    per_euro = per_euro.ffill().reindex(days, method="ffill").astype(float)
    holdings = {}
    for symbol, own in rows.groupby("symbol"):
        rate = per_euro["USD"] / per_euro[own["currency"].iloc[0].upper()]
        quotes = own.set_index("date")[[*_PRICES, "adj_close"]].astype(float).reindex(days)
        returns = (quotes["adj_close"].ffill() * rate).pct_change()
        bars = np.log(quotes[_PRICES[:3]].where(quotes > 0).div(quotes["close"], axis=0))
        holdings[symbol] = Holding(returns.to_numpy(), quotes["adj_close"].isna().to_numpy(), bars.to_numpy())
    return Market(days.to_numpy().astype("datetime64[D]"), holdings, HORIZONS)


def _quotes(name: str) -> pd.DataFrame:
    rows = pd.read_parquet(data_file(f"daily/{name}.parquet")).drop_duplicates(["symbol", "date"])
    return rows.assign(date=pd.to_datetime(rows["date"]))
