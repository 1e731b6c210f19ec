"""A project that release 0.1 monitored and backfilled on made-up prices, as kept in tests/flows/release_0_1.

It was written once, by that release's `python tests/support/released_store.py FOLDER`. Never write it again.
"""

import json
import shutil
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from foreshock.storage import Batch, Store

FROZEN = Path(__file__).parents[1] / "flows" / "release_0_1"
CONFIG = """[[series]]
id = "oil"
kind = "commodity"
source = { type = "file", path = "oil.csv" }
frequency = "monthly"
marst = { order = [1, 1], horizons = [1] }
"""
#: The second finds nothing new. The backfill's last date has the origin of the first.
MONITORED = ("2009-06-01", "2009-06-02", "2009-06-30", "2009-08-03")
BACKFILLED = ("2009-03-01", "2009-05-31")


def written_rows(frozen):
    """Return each table's rows as the release wrote them, read without Foreshock."""
    tables = json.loads((frozen / "store" / "manifest.json").read_text())["tables"]
    return {
        table: [row for part in parts for row in pq.read_table(frozen / "store" / part["path"]).to_pylist()]
        for table, parts in tables.items()
    }


def missing_rows(store, table, written):
    """Return the written rows that the store no longer gives, whatever columns it has gained."""
    read = [{name: row[name] for name in written[0]} for row in store.rows(f"FROM {table}")]
    return [row for row in written if row not in read]


def freeze(folder):
    folder.mkdir(parents=True)
    days = pd.bdate_range("2003-01-01", "2009-12-31", name="date")
    steps = 0.012 * np.random.default_rng(0).standard_t(4, len(days))
    pd.Series(60 * np.exp(steps.cumsum()), days, name="value").round(2).to_csv(folder / "oil.csv")
    (folder / "foreshock.toml").write_text(CONFIG)
    calls = [("run", "--as-of", day) for day in MONITORED]
    for call in [*calls, ("backfill", "--from", BACKFILLED[0], "--to", BACKFILLED[1])]:
        subprocess.run([sys.executable, "-m", "foreshock.cli.main", *call], cwd=folder, check=True)
    forget_folder(folder)


def forget_folder(folder):
    store, batch = Store.open(folder / "store"), Batch()
    batch.put("series", [row | {"source": f"{row['series_id']}.csv"} for row in store.rows("FROM series")])
    store.commit(batch)
    store.compact(timedelta(0))
    # These name this folder, or are made again by any run.
    for name in ("foreshock.duckdb", "catalog.json", "report.html"):
        (folder / "store" / name).unlink(missing_ok=True)
    for name in ("locks", "notes"):
        shutil.rmtree(folder / "store" / name, ignore_errors=True)


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
