"""The one-day value at risk of equally weighted portfolios of 20 US stocks, from 2015 on.

The stocks are dealt into portfolios in the order of their names. Each is then made again from prices
that are scrambled after a date, which must change no value and no risk figure up to that date.
"""

import numpy as np
import pandas as pd

from foreshock.calendars.periods import to_days
from foreshock.config import series_config
from foreshock.core.risk.forecast import forecast_risk
from foreshock.core.risk.history import History
from foreshock.tasks.ingest.derive import derive
from foreshock.tasks.ingest.ingested import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from support.data import data_file

from .commodities import markdown

HOLDINGS, CONFIDENCE = 20, 0.975
FIRST, CUT = "2015-01-01", "2020-03-13"


def portfolio(prices: pd.DataFrame) -> pd.Series:
    inputs = {}
    for name, column in prices.items():
        entry = series_config(id=name, kind="price", source={"type": "file", "path": "unused"})
        days = to_days(column.dropna().index)
        inputs[entry.id] = Ingested(
            entry, entry.id, Vintages(days, 0 * days, 0 * days, column.dropna().to_numpy())
        )
    source = {"type": "portfolio", "weights": dict.fromkeys(inputs, 1 / len(inputs))}
    entry = series_config(id="portfolio", kind="price", source=source)
    return derive(entry, Vintages(), inputs, prices.index[-1].date()).vintages.newest()


def value_at_risk(index: pd.Series) -> pd.Series:
    origins = np.flatnonzero(index.index >= FIRST)
    history = History.of_prices(index.index, index.to_numpy())
    found = forecast_risk(history, origins, (1,), (CONFIDENCE,), ("ensemble",))
    return pd.Series(found.value_at_risk.ravel(), index.index[origins])


def measure(prices: pd.DataFrame) -> dict[str, float]:
    index = portfolio(prices)
    limits = value_at_risk(index)
    judged = pd.DataFrame({"limit": limits, "loss": -100 * index.pct_change().shift(-1)}).dropna()
    noise = np.random.default_rng(0).lognormal(0, 0.1, prices.shape)
    other = portfolio(prices * np.where((prices.index > CUT)[:, None], noise, 1))
    changed = (other[:CUT] != index[:CUT]).sum() + (value_at_risk(other)[:CUT].compare(limits[:CUT])).shape[0]
    breaches = 100 * (judged["loss"] > judged["limit"]).mean()
    return {"days": len(judged), "breaches, %": breaches, f"figures changed up to {CUT}": changed}


if __name__ == "__main__":
    rows = pd.read_parquet(data_file("daily/us_stocks.parquet")).query("symbol != 'GSPC'")
    table = rows.drop_duplicates(["symbol", "date"]).pivot(index="date", columns="symbol", values="adj_close")
    table = table.set_axis(pd.to_datetime(table.index)).astype(float)
    firsts = range(0, table.shape[1] - HOLDINGS + 1, HOLDINGS)
    groups = [table.iloc[:, first : first + HOLDINGS] for first in firsts]
    found = [{"stocks": f"{group.columns[0]} to {group.columns[-1]}"} | measure(group) for group in groups]
    print(markdown(pd.DataFrame(found), digits=2))
