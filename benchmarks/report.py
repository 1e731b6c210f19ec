"""The report of many series with years of daily risk: its size, and the times to write and open it."""

import argparse
import shutil
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import pyarrow as pa
from playwright.sync_api import sync_playwright

from foreshock.report import write_report
from foreshock.storage import TABLES, Batch, Store
from support import runs
from support.flows import Project
from support.risk import bars

from .timing import duration, fastest, print_table

COPIES_PER_COMMIT = 25
PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def analysed_once(folder: Path, days: int) -> Store:
    """Return a store of one daily commodity with its default analyses. Only the quick ones have a history."""
    prices = bars(days + 1500)["close"]
    prices.index += timedelta(weeks=52 * 9)
    dates = [str(day.date()) for day in prices.index[-days:]]
    quick = 'analyses = ["risk", "crash_watch"]\n'
    project = Project(folder).add("one", prices, f'frequency = "monthly"\n{quick}')
    runs.backfill(project, dates[0], dates[-3])
    project.change(quick, "")
    for day in dates[-2:]:
        runs.monitor(project, day)
    return project.store


def copied(source: Store, folder: Path, series: int) -> Store:
    """Return a store that holds the source's series under many names, which spares analysing each."""
    store, batch = Store.create(folder), Batch()
    batch.put("runs", source.arrow("FROM runs"))
    tables = {
        name: source.arrow(f"FROM {name}") for name, one in TABLES.items() if "series_id" in one.column_names
    }
    for number in range(series):
        for name, rows in tables.items():
            names = pa.repeat(f"series{number:03}", len(rows))
            batch.put(name, rows.set_column(rows.schema.get_field_index("series_id"), "series_id", names))
        if (number + 1) % COPIES_PER_COMMIT == 0:
            store.commit(batch)
            batch = Batch()
    store.commit(batch)
    return store


def seconds_to_open(path: Path, width: int) -> float:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 800})

        def paint() -> None:
            page.goto("about:blank")
            page.goto(path.as_uri())
            page.evaluate(PAINTED)

        return fastest(paint)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=500)
    parser.add_argument("--days", type=int, default=2500)
    parser.add_argument(
        "--keep", type=Path, help="Build the store in this folder, or use the one that is there."
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary) / "store"
        if not folder.exists():
            copied(analysed_once(Path(temporary) / "one", options.days), folder, options.series)
        store = Store.open(folder)
        started, processor = time.perf_counter(), time.process_time()
        path = write_report(store)
        spent = (
            f"{duration(time.perf_counter() - started)} ({duration(time.process_time() - processor)} of CPU)"
        )
        [stored] = store.rows("SELECT count(DISTINCT series_id) AS series, count(*) AS n FROM risk")
        opening = [duration(seconds_to_open(path, width)) for width in (1280, 375)]
        print_table(
            ("series", "rows of risk", "writing", "size", "opening, desktop", "opening, phone"),
            [(stored["series"], f"{stored['n']:,}", spent, f"{path.stat().st_size / 1e6:.1f} MB", *opening)],
        )


if __name__ == "__main__":
    main()
