"""What renewing adds to a default backfill of a daily price on one core, in time and in the store."""

import os
import sys
import tempfile
from pathlib import Path

from .. import projects
from ..timing import print_table
from .series import Prices, stocks

START, END = "2015-01-01", "2022-12-31"
#: A first backfill from here fills the cache of compiled code.
WARM_UP = "2022-11-15"
#: The Python of an installation of release 0.3.0, to compare with.
EARLIER = os.environ.get("FORESHOCK_EARLIER_PYTHON")


def cost() -> None:
    pythons = {"this release": sys.executable} | ({"0.3.0": EARLIER} if EARLIER else {})
    rows = ((release, *_backfill(stocks()[0], python)) for release, python in pythons.items())
    print_table(["release", "seconds", "CPU seconds", "forecasts, kB a day", "store, kB a day"], rows)


def _backfill(prices: Prices, python: str) -> list[str]:
    closes = prices.table["close"][:END]
    series = {"price": (closes, {"kind": prices.kind, "frequency": "monthly"})}
    for start in (WARM_UP, START):
        with tempfile.TemporaryDirectory() as folder:
            config = projects.write_project(Path(folder), series)
            call = ("backfill", "-c", config, "--from", start, "--to", END)
            spent = projects.cost(*call, one_core=True, python=python)
            sizes = [_kilobytes(Path(folder, "store"), name) for name in ("forecasts-*.parquet", "*.parquet")]
    days = len(closes[START:])
    return [f"{spent.seconds:.1f}", f"{spent.cpu_seconds:.1f}", *(f"{size / days:.2f}" for size in sizes)]


def _kilobytes(store: Path, pattern: str) -> float:
    return sum(file.stat().st_size for file in store.rglob(pattern)) / 1000
