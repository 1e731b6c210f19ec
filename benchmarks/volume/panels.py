"""The daily volumes that the forecast is measured on."""

import numpy as np
import pandas as pd

from foreshock.calendars.periods import to_days
from foreshock.core.volume.refits import History
from foreshock.core.volume.splits import mid_prices
from support.data import data_file

FAMILIES = {
    "US stocks": "us_stocks",
    "Indian stocks": "india_unadjusted",
    "indices": "indices",
    "futures": "futures",
    "coins": "crypto",
}
LAST_CHOSEN_ON = "2014-12-31"


def histories(family: str, until: str = "2100", prices: bool = True) -> dict[str, History]:
    """Each symbol's days with volume. The S&P 500 is left out of the stocks' file."""
    table = pd.read_parquet(data_file(f"daily/{FAMILIES[family]}.parquet"))
    table = table.set_index(pd.to_datetime(table["date"]))
    table = table[(table.index <= until) & (table["volume"] > 0) & (table["symbol"] != "GSPC")]
    return {
        str(symbol): History(
            to_days(rows.index),
            np.log(rows["volume"].to_numpy(float)),
            mid_prices(*rows[["high", "low"]].to_numpy(float).T) if prices else np.full(len(rows), np.nan),
        )
        for symbol, rows in table.groupby("symbol", observed=True)
    }


def first_origin(history: History, since: str) -> int:
    """HAR needs some weeks of its own errors before it has a range."""
    return max(int(np.searchsorted(history.days, to_days(pd.DatetimeIndex([since]))[0])), 90)
