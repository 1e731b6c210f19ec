"""The daily prices, and their studies as a backfill would make them."""

from dataclasses import dataclass

import pandas as pd

from foreshock.analyses.study import Study
from foreshock.config import series_config
from foreshock.registry.analyses import methods
from foreshock.tasks.run.studies import Studies
from support.data import data_file

from ..risk_model.series import BAR, family

LAST_TRAINING_YEAR = "2014"
HORIZONS = (1, 2, 3, 6, 12)
#: A series is forecast once it has so many years behind it.
YEARS_BEFORE = 2


@dataclass(frozen=True, eq=False)
class Prices:
    family: str
    name: str
    kind: str
    table: pd.DataFrame

    def study(self, first: str, last: str | None = None, frequency: str = "monthly") -> Study:
        """Return the study of every day from `first` on, which knows nothing after `last`."""
        table = self.table[:last]
        dates = table[table.index[0] + pd.DateOffset(years=YEARS_BEFORE) :][first:].index.date
        source = {"type": "file", "path": "unused.csv"}
        settings = series_config(id=self.name, kind=self.kind, frequency=frequency, source=source)
        bars = table[BAR] if set(BAR) <= set(table) else None
        method = next(method for method in methods() if method.name == "renewed_ensemble")
        return Studies(table["close"], settings, list(dates), bars=bars).of(method)


def spot() -> list[Prices]:
    rows = pd.read_parquet(data_file("commodities/spot.parquet")).dropna()
    closes = rows["price"].astype(float).set_axis(pd.to_datetime(rows["date"])).to_frame("close")
    by_symbol = closes.groupby(rows["symbol"].to_numpy())
    return [Prices("spot prices", symbol, "commodity", table) for symbol, table in by_symbol]


def futures() -> list[Prices]:
    return [
        Prices("futures", one.name, "commodity", one.table.dropna(subset="close"))
        for one in family("futures")
    ]


def stocks() -> list[Prices]:
    """Every fourth, by name: they move together, so the others add more time than evidence."""
    return [
        Prices("stocks", one.name, "price", one.table.dropna(subset="close"))
        for one in family("US stocks")[::4]
    ]
