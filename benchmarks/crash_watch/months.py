"""Real monthly prices, and the model's terms and the outcome for each series and month."""

import functools

import numpy as np
import pandas as pd

from foreshock.core.crashes.event import FALL, MONTHS
from foreshock.core.crashes.inputs import inputs_of
from support.data import data_file

from ..commodities import prices

#: No constant sees a price after the first, and the record starts with the second.
LAST_SEEN, FIRST_SCORED = "2014", "2015"
#: Before this year many prices were pegged along with the dollar.
FIRST_YEAR = 1972
#: A month is learned from once its series has this many.
FIRST_LEARNED = 36
_AVERAGES = ["Crude oil, average", "Natural gas index", "Tea, avg 3 auctions"]


@functools.cache
def world_bank() -> pd.DataFrame:
    """Return the World Bank's prices, without the averages of other columns."""
    file = data_file("worldbank/2026/CMO-Historical-Data-Monthly.xlsx")
    table = pd.read_excel(file, "Monthly Prices", engine="calamine", header=4, index_col=0)
    table = table[table.index.astype(str).str.fullmatch(r"\d{4}M\d\d")].drop(columns=_AVERAGES)
    table.index = pd.to_datetime(table.index, format="%YM%m") + pd.offsets.MonthEnd(0)
    return table.apply(pd.to_numeric, errors="coerce")


def lowest(price: pd.Series) -> pd.Series:
    """Return the lowest of the next 24 prices over today's, less 1. It is NaN until all 24 are known."""
    return price.rolling(MONTHS).min().shift(-MONTHS) / price - 1


def fell(price: pd.Series) -> pd.Series:
    low = lowest(price)
    return (low <= -FALL).astype(float).where(low.notna())


@functools.cache
def learned_from() -> pd.DataFrame:
    """Return the months whose outcome was known by the end of 2014, by origin and series."""
    both = pd.concat([world_bank(), prices()], axis=1, sort=True)[:LAST_SEEN]
    tables = {}
    for name, price in both.items():
        inputs = inputs_of(price.to_numpy())
        table = pd.DataFrame(inputs.terms(), price.index).assign(fell=fell(price.where(price > 0)))
        tables[name] = table[
            (inputs.months >= FIRST_LEARNED) & ~inputs.fixed & (table.index.year >= FIRST_YEAR)
        ]
    return pd.concat(tables, names=["series", "origin"]).swaplevel().dropna()


def years_of(table: pd.DataFrame | pd.Series) -> np.ndarray:
    return table.index.get_level_values("origin").year.to_numpy()
