"""The daily series, divided into those that train the model and those that judge it."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from arch.data import nasdaq, wti

from foreshock.core.risk.history import History
from support.data import data_file

FILES = {
    "US stocks": "us_stocks",
    "indices": "indices",
    "futures": "futures",
    "currencies": "fx",
    "Indian stocks": "india_unadjusted",
    "crypto": "crypto",
}
BAR = ["open", "high", "low"]
LAST_TRAINING_YEAR = "2014"
_TRAINING_INDICES = ["^HSI", "^RUT"]
#: A currency that is unchanged on a larger share of days is fixed, and has no losses to compare.
_MOST_UNCHANGED = 0.3


@dataclass(frozen=True, eq=False)
class Series:
    family: str
    name: str
    table: pd.DataFrame

    @functools.cached_property
    def history(self) -> History:
        return History.of_quotes(self.table.index, **dict(self.table.items()))

    def closes(self, family: str) -> "Series":
        return Series(family, self.name, self.table[["close"]])

    def until(self, year: str) -> "Series":
        return Series(self.family, self.name, self.table[:year])

    @property
    def moves(self) -> bool:
        return len(self.table) > 0 and (self.table["close"].diff() == 0).mean() < _MOST_UNCHANGED


@functools.cache
def family(name: str) -> list[Series]:
    """In the order of their names, with dividends allowed for where the file has them."""
    rows = pd.read_parquet(data_file(f"daily/{FILES[name]}.parquet")).rename(columns={"per_eur": "close"})
    rows = rows.drop_duplicates(["symbol", "date"]).query("symbol != 'GSPC'")  # an index among the stocks
    rows = rows.set_index(pd.to_datetime(rows["date"]))
    prices = rows.filter(["close", *BAR]).astype(float)
    if "adj_close" in rows:
        prices = prices.mul(rows["adj_close"].astype(float) / prices["close"], axis=0)
    if "volume" in rows:
        prices["volume"] = rows["volume"].astype(float)
    return [Series(name, symbol, table) for symbol, table in prices.groupby(rows["symbol"].to_numpy())]


def trainers(name: str) -> list[Series]:
    if name == "indices":
        return [series for series in family(name) if series.name in _TRAINING_INDICES]
    return [] if name in ("futures", "crypto") else family(name)[::2]


def judges(name: str) -> list[Series]:
    return [series for series in family(name) if series not in trainers(name)]


def oil() -> Series:
    return Series("oil", "WTI", wti.load().dropna().set_axis(["close"], axis=1))


@functools.cache
def training() -> list[Series]:
    stocks, indian = trainers("US stocks"), trainers("Indian stocks")
    composite = Series("indices", "Nasdaq", nasdaq.load().rename(columns=str.lower)[["close", *BAR]])
    found = [*stocks, *indian, *trainers("currencies"), *trainers("indices"), composite, oil()]
    found += [series.closes("US stocks, closes") for series in stocks[::2]]
    found += [series.closes("portfolios") for series in trainers("indices")]
    found += [portfolio(holdings) for holdings in (stocks[::2], stocks[1::2], indian)]
    return [early for series in found if (early := series.until(LAST_TRAINING_YEAR)).moves]


def portfolio(holdings: list[Series]) -> Series:
    """Equal weights, rebalanced daily. A move of 30 % is taken for a split, and left out."""
    returns = pd.concat([series.table["close"].pct_change() for series in holdings], axis=1, sort=True)
    value = (1 + returns.where(returns.abs() < 0.3).mean(axis=1).dropna()).cumprod()
    return Series("portfolios", f"from {holdings[0].name}", value.to_frame("close"))


def judged() -> Iterator[tuple[str, list[Series]]]:
    """Yield the rows of the track record."""
    for name in FILES:
        yield name, judges(name)
    yield "all of these", [series for name in FILES for series in judges(name)]
    stocks = judges("US stocks")
    yield "portfolios of ten stocks", [portfolio(stocks[first::5]) for first in range(5)]
    for name in ("US stocks", "indices", "futures"):
        yield f"{name}, closes alone", [series.closes(name) for series in judges(name)]
    for name in ("US stocks", "indices", "currencies"):
        yield f"{name} that trained it", trainers(name)


def has_split(series: Series, starts: np.ndarray, horizon: int) -> np.ndarray:
    """Whether the returns from each start on hold a likely split, which is no loss to learn from."""
    moves = series.closes("").history.returns
    count = np.cumsum(np.r_[0, (np.abs(moves) > 0.3) & (series.family == "Indian stocks")])
    return count[starts + horizon] > count[starts]
