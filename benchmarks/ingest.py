"""How fast files are read and many series are ingested: `python -m benchmarks.ingest`."""

import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.config import SeriesConfig, series_config
from foreshock.sources import read_series
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest.fetch import add_to_batch, ingest

from .timing import duration, print_table

ROWS = 1_000_000
READ_TARGET, LONG_TARGET = "under 5 s", "under 15 s"
SERIES, MONTHS = 1000, 400
TODAY = date(2025, 1, 15)

Case = tuple[str, Callable[[], object], str]


def prices(rows: int, columns: int) -> pd.DataFrame:
    steps = np.random.default_rng(0).normal(0, 0.4 / np.sqrt(rows), (rows, columns))
    return pd.DataFrame(2000 * np.exp(steps.cumsum(axis=0))).round(2).add_prefix("p")


def reading_cases(folder: Path) -> Iterator[Case]:
    days = (np.datetime64("1700-01-01") + np.arange(ROWS)).astype(str)
    table = prices(ROWS, 6).set_axis(pd.Index(days, name="date"))
    path = folder / "long.csv"
    table[["p0"]].to_csv(path)
    yield "a million rows: date and value", partial(read_series, path), READ_TARGET
    table.to_csv(path)
    yield "a million rows: seven columns", partial(read_series, path, "p3"), READ_TARGET
    path.write_text("".join(f'"{d[5:7]}/{d[8:]}/{d[:4]}","${v:,.2f}"\n' for d, v in table["p0"].items()))
    yield 'a million rows: quoted, as "01/31/2020","$1,234.50"', partial(read_series, path), READ_TARGET


def ingest_cases(folder: Path) -> Iterator[Case]:
    table = prices(MONTHS, SERIES).set_axis(pd.date_range(end=TODAY, periods=MONTHS, freq="ME", name="date"))
    table.to_csv(folder / "wide.csv")
    for name in table:
        table[name].to_csv(folder / f"{name}.csv")
    for layout, shared in (("one file", True), ("a file each", False)):
        sources = {
            n: {"type": "file", "path": folder / f"{'wide' if shared else n}.csv", "column": n} for n in table
        }
        entries = [
            series_config(id=name, kind="commodity", source=source) for name, source in sources.items()
        ]
        run = partial(ingest_and_commit, entries, Store.create(folder / layout))
        yield f"{SERIES:,} series of {MONTHS} months in {layout}: first ingest", run, ""
        yield "the same again, unchanged", run, ""


def long_cases(folder: Path) -> Iterator[Case]:
    days = pd.bdate_range(end=TODAY, periods=ROWS // SERIES, name="ds")
    table = prices(len(days), SERIES).set_axis(days).rename_axis(columns="unique_id")
    table.T.stack().rename("y").to_csv(folder / "by series.csv")
    table.stack().rename("y").to_csv(folder / "by date.csv")
    table.T.to_csv(folder / "across.csv")

    def entry(name: str, file: str, **keys: object) -> SeriesConfig:
        return series_config(
            id=name, kind="commodity", source={"type": "file", "path": folder / f"{file}.csv"} | keys
        )

    cases = {
        "a long file, split_by": [entry("all", "by series", split_by="unique_id")],
        "a long file sorted by date, split_by": [entry("all", "by date", split_by="unique_id")],
        "a long file, an entry with where for each": [
            entry(n, "by series", where={"unique_id": n}) for n in table
        ],
        "a wide file, split_by": [entry("all", "across", split_by="unique_id")],
    }
    for number, (name, entries) in enumerate(cases.items()):
        run = partial(ingest_and_commit, entries, Store.create(folder / f"store {number}"))
        yield f"{SERIES:,} series and a million values in {name}: first ingest", run, LONG_TARGET
        yield "the same again, unchanged", run, ""


def ingest_and_commit(entries: list[SeriesConfig], store: Store) -> None:
    ingested = ingest(entries, store, TODAY)
    assert [series.error for series in ingested] == [None] * SERIES
    batch = Batch()
    add_to_batch(batch, ingested, TODAY)
    store.commit(batch)


def measure(folder: Path) -> Iterator[tuple[str, ...]]:
    for name, work, target in chain(reading_cases(folder), ingest_cases(folder), long_cases(folder)):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        yield name, duration(time.perf_counter() - wall), duration(time.process_time() - cpu), target


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(("work", "time", "CPU time", "target"), measure(Path(folder)))


if __name__ == "__main__":
    main()
