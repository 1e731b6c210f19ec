"""A made-up market in two currencies, books that hold it, and their value by plain pandas."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from foreshock.config import series_config
from foreshock.sources.positions.reading import read_positions
from foreshock.sources.reading import BESIDE
from foreshock.tasks.ingest.holdings.holdings import Holdings
from foreshock.tasks.ingest.holdings.lists import VERSIONS
from foreshock.tasks.ingest.holdings.prices import Holding
from foreshock.tasks.ingest.holdings.stored_lists import new_versions
from foreshock.tasks.ingest.vintages import Vintages
from support.flows import Project
from support.store import vintage

DAYS = pd.bdate_range("2019-01-01", periods=200, name="date")
_MOVES = np.random.default_rng(5).normal(0, [0.01, 0.02, 0.015, 0.012, 0.004], (len(DAYS), 5))
_GROWTH = (1 + pd.DataFrame(_MOVES, DAYS, ["AAA", "BBB", "CCC", "LON", "GBPUSD"])).cumprod()
#: LON is in pence.
PRICES = (_GROWTH * [50, 120, 30, 900, 1.3]).round(4)

CONFIG = """
[[series]]
id = "us"
kind = "price"
analyses = []
source = {{ type = "file", path = "us.csv", columns = "all" }}

[[series]]
id = "london"
kind = "price"
currency = "GBp"
analyses = []
source = {{ type = "file", path = "london.csv", columns = "all" }}

[[series]]
id = "fx"
kind = "price"
analyses = []
source = {{ type = "file", path = "fx.csv", columns = "all" }}

[[series]]
id = "fund"
kind = "book"
currency = "USD"
risk = {{ horizons = [1, 5], confidences = [0.99] }}

[series.source]
type = "positions"
path = "positions.csv"
prices = ["us", "london"]
rates = {{ GBP = "fx.GBPUSD" }}
{keys}
"""


def in_dollars(prices=PRICES):
    filled = prices.ffill()
    return filled.assign(LON=filled["LON"] / 100 * filled["GBPUSD"], CASH=1.0).drop(columns="GBPUSD")


def as_csv(lists, size="quantity"):
    """Write lists, given by their dates or their places in DAYS, as a file of positions."""
    rows = [
        f"{(DAYS[day] if isinstance(day, int) else pd.Timestamp(day)).date()},{symbol},{amount}\n"
        for day, lines in lists.items()
        for symbol, amount in lines.items()
    ]
    return f"date,symbol,{size}\n" + "".join(rows)


def with_beside(values, known_from=date(2021, 1, 1), **columns):
    """Vintages with a plain close, listed splits or the like."""
    rows, beside = vintage(values, known_from), pd.DataFrame(columns, values.index, BESIDE, dtype=float)
    return Vintages(rows.days, rows.known_from, rows.recorded, rows.values, beside.to_numpy())


def holdings(text, prices=PRICES, settings=None, **keys):
    """A book in dollars, without a store. `prices` are Series or Vintages, and `settings` their keys."""
    source = {"type": "positions", "path": "x", "prices": ["all"], "rates": {"GBP": "all.GBPUSD"}} | keys
    entry = series_config(id="fund", kind="book", currency="USD", source=source)
    settings, market = {"LON": {"currency": "GBp"}} | (settings or {}), {}
    for name, values in prices.items():
        own = series_config(
            id=f"all.{name}", kind="price", source={"type": "file", "path": name}, **settings.get(name, {})
        )
        market[own.id] = Holding(own, values if isinstance(values, Vintages) else vintage(values.dropna()))
    lines = read_positions(text.encode(), entry.source).lines
    return Holdings(
        entry, market, new_versions(pa.Table.from_pylist([], VERSIONS), lines, entry.source, date(2021, 1, 1))
    )


def frame(book, name):
    """One of a book's tables or daily figures, from its first list on."""
    index, values = pd.to_datetime(book.days, unit="D"), getattr(book, name)
    found = pd.DataFrame(values, index, list(book.symbols)) if values.ndim == 2 else pd.Series(values, index)
    return found[book.lists >= 0]


class Desk(Project):
    """An installation with one book, to which files come morning by morning."""

    def __init__(self, folder, keys=""):
        super().__init__(folder, CONFIG.format(keys=keys))

    def deliver(self, last, prices=PRICES):
        """Write the prices up to DAYS[last], and return the next working day."""
        files = {"london": ["LON"], "fx": ["GBPUSD"], "us": prices.columns.difference(["LON", "GBPUSD"])}
        for name, columns in files.items():
            prices.loc[: DAYS[last], columns].to_csv(self.folder / f"{name}.csv")
        return str(DAYS[last + 1].date())

    def list(self, lists):
        (self.folder / "positions.csv").write_text(lists if isinstance(lists, str) else as_csv(lists))

    def findings(self):
        return dict(self.rows("SELECT rule, detail FROM latest_data_quality WHERE series_id = 'fund'"))
