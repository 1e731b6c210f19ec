"""Projects of US stocks, each in a file of quotes of its own."""

from collections.abc import Mapping
from itertools import cycle, islice
from pathlib import Path

import pandas as pd

from support.data import data_file


def stocks(count: int) -> dict[str, pd.DataFrame]:
    """The first stocks by name. Beyond the 100 that there are, they come again at other prices."""
    rows = pd.read_parquet(data_file("daily/us_stocks.parquet")).drop(columns="volume")
    rows = rows.set_index(pd.to_datetime(rows.pop("date")))
    tables = [
        (symbol, table.drop(columns="symbol").astype(float)) for symbol, table in rows.groupby("symbol")
    ]
    return {
        f"{symbol}-{place // len(tables)}": (table * (1 + place // len(tables))).round(6)
        for place, (symbol, table) in enumerate(islice(cycle(tables), count))
    }


def write_quotes(folder: Path, tables: Mapping[str, pd.DataFrame]) -> Path:
    """Write the files and a configuration that asks for `risk` alone, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index_label="date")
    entry = '[[series]]\nid = "{0}"\nkind = "price"\nanalyses = ["risk"]\n'
    entry += 'source = {{ type = "file", path = "{0}.csv" }}\n'
    config = folder / "foreshock.toml"
    config.write_text("".join(map(entry.format, tables)), encoding="utf-8")
    return config
