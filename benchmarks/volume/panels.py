"""The daily volumes that the forecast is measured on."""

import numpy as np
import pandas as pd

from foreshock.calendars.periods import to_days
from foreshock.core.quotes.splits import find_splits
from foreshock.core.quotes.table import Quotes
from foreshock.core.volume.refits import LogVolumes
from support.data import data_file

FAMILIES = {
    "US stocks": "us_stocks",
    "Indian stocks": "india_unadjusted",
    "indices": "indices",
    "futures": "futures",
    "coins": "crypto",
}
LAST_CHOSEN_ON = "2014-12-31"


def histories(family: str, until: str = "2100") -> dict[str, LogVolumes]:
    """Each symbol's days with volume. The S&P 500 is left out of the stocks' file."""
    table = pd.read_parquet(data_file(f"daily/{FAMILIES[family]}.parquet"))
    table = table.set_index(pd.to_datetime(table["date"]))
    table = table[(table.index <= until) & (table["volume"] > 0) & (table["symbol"] != "GSPC")]
    return {str(symbol): _history(rows) for symbol, rows in table.groupby("symbol", observed=True)}


def _history(rows: pd.DataFrame) -> LogVolumes:
    columns = {name: rows[name].to_numpy(float) for name in ("open", "high", "low", "close", "volume")}
    quotes = Quotes.of(to_days(rows.index), **columns)
    return LogVolumes(quotes.days, np.log(quotes.volume), find_splits(quotes).share_steps)


def first_origin(history: LogVolumes, since: str) -> int:
    """HAR needs some weeks of its own errors before it has a range."""
    return max(int(np.searchsorted(history.days, to_days(pd.DatetimeIndex([since]))[0])), 90)
