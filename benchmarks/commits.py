"""How a store holds up after many commits: their cost, its files, and the speed of `latest_forecasts`."""

import argparse
import statistics
import tempfile
import time
from datetime import date, timedelta

import duckdb
import numpy as np

from foreshock.storage import Batch, Store
from foreshock.storage.manifest import read_manifest

from .timing import duration, print_table

MODELS = ("marst", "random_walk", "garch_t", "pool")
HORIZONS = (1, 3, 6)
COMMITS_TIMED = 100


def daily_batch(number: int, series: int, random: np.random.Generator) -> Batch:
    batch = Batch()
    for index in range(series):
        rows = [("analysis_status", {"analysis": "marst", "status": "ok"}), ("fits", {"model": "marst"})]
        rows += [
            ("forecasts", {"model": model, "horizon": horizon, "quantiles": np.sort(random.random(99))})
            for model in MODELS
            for horizon in HORIZONS
        ]
        batch.results(f"series {index}", date(2020, 1, 1) + timedelta(number), rows)
    return batch


def time_query(store: Store) -> tuple[float, int]:
    """Time a new client, from opening the catalog to holding every column of every row."""
    started = time.perf_counter()
    with duckdb.connect(store.catalog_path, read_only=True) as client:
        rows = client.execute("SELECT * FROM latest_forecasts").fetchall()
    return time.perf_counter() - started, len(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commits", type=int, default=1000)
    parser.add_argument("--series", type=int, default=20)
    options = parser.parse_args()
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        store = Store.create(folder)
        seconds = []
        for number in range(options.commits):
            # One series stops halfway, so that the newest rows do not all lie in the newest file.
            batch = daily_batch(number, options.series - (number > options.commits // 2), random)
            started = time.perf_counter()
            store.commit(batch)
            seconds.append(time.perf_counter() - started)
        query, answered = statistics.median_low(time_query(store) for _ in range(7))
        parts = read_manifest(store.root).parts("forecasts")
    print(f"{options.commits:,} commits of {options.series} series, with no call of `compact`\n")
    first, last = np.mean(seconds[:COMMITS_TIMED]), np.mean(seconds[-COMMITS_TIMED:])
    print_table(
        ["", "measured", "target"],
        [
            [f"a commit, mean of the first {COMMITS_TIMED}", duration(first), ""],
            [f"a commit, mean of the last {COMMITS_TIMED}", duration(last), ""],
            ["`forecasts`", f"{sum(part.rows for part in parts):,} rows in {len(parts)} files", ""],
            [f"`latest_forecasts`, {answered} rows, opening the catalog included", duration(query), "0.2 s"],
        ],
    )


if __name__ == "__main__":
    main()
