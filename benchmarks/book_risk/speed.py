"""Nine years of a book that trades monthly, against its holdings' own risk backfill."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..projects import Cost
from ..risk_flow.backfill import FIRST_YEAR, LAST_DAY, command
from ..risk_flow.stocks import stocks, write_quotes
from ..timing import print_table

SIZES = (100, 1000)
#: This share of the holdings is listed during the nine years, and needs a proxy.
_NEW_LISTINGS = 0.1
_BOOK = """[[series]]
id = "fund"
kind = "book"
currency = "USD"
source = {{ type = "positions", path = "positions.csv", prices = {} }}
"""


def write_book(folder: Path, count: int) -> tuple[Path, Path]:
    """Return two configurations on the same files: the stocks with `risk`, and a book of them."""
    rng, tables = np.random.default_rng(0), stocks(count)
    months = pd.bdate_range(f"{FIRST_YEAR - 1}-12-01", LAST_DAY, freq="BME")
    for name in list(tables)[:: round(1 / _NEW_LISTINGS)]:
        tables[name] = tables[name][rng.choice(months[:-1]) :]
    lines = [
        (month.date(), name, rng.integers(100, 1000))
        for month in months
        for name, table in tables.items()
        if table.index[0] <= month
    ]
    own = write_quotes(folder, tables)
    pd.DataFrame(lines, columns=["date", "symbol", "quantity"]).to_csv(folder / "positions.csv", index=False)
    only_stored = own.read_text(encoding="utf-8").replace('["risk"]', "[]")
    (book := folder / "book.toml").write_text(only_stored + _BOOK.format(json.dumps(list(tables))), "utf-8")
    return own, book


def speed() -> None:
    """Each is a whole command on a new store, with the reading of all files, the scores and the report."""
    print_table(
        [f"from {FIRST_YEAR}", "seconds", "CPU seconds", "peak, MB"],
        ([name, round(one.seconds), round(one.cpu_seconds), round(one.megabytes)] for name, one in _costs()),
    )


def _costs() -> Iterator[tuple[str, Cost]]:
    with tempfile.TemporaryDirectory() as scratch:
        command(write_book(Path(scratch) / "warm", 2)[1], LAST_DAY.year)  # compiles
        for count in SIZES:
            own, book = write_book(Path(scratch) / str(count), count)
            if count == SIZES[0]:
                yield f"{count} stocks, each with its own risk", command(own, FIRST_YEAR)
            yield f"a book of {count}", command(book, FIRST_YEAR)
            shutil.rmtree(book.parent)
