"""`foreshock run --no-prefect` on one long Parquet file of made-up stocks, with and without a new day."""

import argparse
import multiprocessing
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .projects import cost
from .risk_flow.simulated import garch
from .timing import print_table

DAYS = pd.bdate_range(end="2023-10-26", periods=2500)
CONFIG = """
[[series]]
id = "stocks"
kind = "price"
analyses = ["risk"]
source = { type = "file", path = "stocks.parquet", split_by = "symbol" }
"""


def write_quotes(path: Path, stocks: int, days: int, precision: str) -> None:
    """Write the first days of each stock, one stock after the other."""
    random = np.random.default_rng(0)
    returns, deviations = (values.T / 100 for values in garch(random, len(DAYS), stocks))
    close = random.uniform(20, 300, (stocks, 1)) * np.exp(returns.cumsum(axis=1))
    opening = close * np.exp(-returns * random.uniform(0.5, 1, close.shape))
    up, down = np.exp(0.5 * deviations * np.abs(random.normal(size=(2, *close.shape))))
    prices = {
        "open": opening,
        "high": np.maximum(opening, close) * up,
        "low": np.minimum(opening, close) / down,
        "close": close,
    }
    columns = {
        "symbol": pa.array([f"S{number:04}" for number in range(stocks)]).take(
            np.arange(stocks).repeat(days)
        ),
        "date": np.tile(DAYS[:days].to_numpy().astype("M8[D]"), stocks),
        **{name: values[:, :days].ravel().astype(precision) for name, values in prices.items()},
        "volume": random.lognormal(14, 0.5, close.shape)[:, :days].ravel().astype(np.int64),
    }
    pq.write_table(pa.table(columns), path)


def mornings(folder: Path, stocks: int, precision: str, python: str, *flags: str) -> list[list[str]]:
    (config := folder / "foreshock.toml").write_text(CONFIG, encoding="utf-8")
    rows = []
    for name, days, as_of in (
        ("first run", len(DAYS) - 1, "2023-10-26"),
        ("one new day", len(DAYS), "2023-10-27"),
        ("no new day", None, "2023-10-28"),
    ):
        if days:
            # In a process of its own, since a command's peak memory starts from that of its parent.
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                pool.apply(write_quotes, (folder / "stocks.parquet", stocks, days, precision))
        spent = cost("run", "-c", config, "--as-of", as_of, *flags, python=python)
        rows.append([name, f"{spent.seconds:.1f}", f"{spent.cpu_seconds:.1f}", f"{spent.megabytes:.0f}"])
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=2000, help="8,000 make 20 million rows")
    parser.add_argument("--precision", choices=["float32", "float64"], default="float64")
    parser.add_argument("--python", default=sys.executable, help="that of another release, to compare")
    parser.add_argument("--prefect", action="store_true", help="leave out --no-prefect")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        flags = [] if options.prefect else ["--no-prefect"]
        print_table(
            ["morning", "seconds", "CPU seconds", "peak MB"],
            mornings(Path(scratch), options.stocks, options.precision, options.python, *flags),
        )
