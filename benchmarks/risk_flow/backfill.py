"""The backfill of 100 stocks from 2015, against a loop over arch.

Each is timed as a whole command, and both start from the same CSV files.
"""

import shutil
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

from foreshock.storage import Store

from ..projects import Cost, cost, module_cost
from ..timing import print_table, spread
from .stocks import stocks, write_quotes

FIRST_YEAR, LAST_DAY = 2015, date(2023, 10, 27)
SHORTER_FROM, LONGER_FROM = 2021, 2005
ROUNDS = 5


def command(config: Path, first_year: int) -> Cost:
    """Fill a new store: read the files, forecast with four models, score, replay the alerts and report."""
    shutil.rmtree(config.parent / "store", ignore_errors=True)
    return cost("backfill", "--no-prefect", "-c", config, "--from", f"{first_year}-01-01", "--to", LAST_DAY)


def loop(folder: Path) -> Cost:
    return module_cost(f"{__package__}.arch_loop", folder, FIRST_YEAR)


def bytes_per_day(root: Path) -> float:
    """All files count: the observations and their raw copies, and replaced files that await removal."""
    days = Store.open(root).rows("SELECT count(*) AS n FROM analysis_status")[0]["n"]
    return sum(file.stat().st_size for file in root.rglob("*") if file.is_file()) / days


def backfill(count: int = 100) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tables, folder = stocks(count), Path(scratch)
        one = write_quotes(folder / "one", dict([next(iter(tables.items()))]))
        config = write_quotes(folder / "all", tables)
        command(one, LAST_DAY.year)  # compiles
        peaks = {year: command(config, year).megabytes for year in (SHORTER_FROM, LONGER_FROM)}
        rounds = [(command(config, FIRST_YEAR), loop(config.parent)) for _ in range(ROUNDS)]
        size = bytes_per_day(config.parent / "store")
    peaks[FIRST_YEAR] = max(spent.megabytes for spent, _ in rounds)
    seconds = [[(spent.seconds, spent.cpu_seconds) for spent in pair] for pair in rounds]
    ours, rival = np.transpose(seconds, (1, 2, 0))
    print_table(
        [f"{count} stocks from {FIRST_YEAR}", "by the clock", "CPU"],
        [
            ["the loop over arch", *(f"{np.median(one):.1f} s" for one in rival)],
            ["foreshock backfill --no-prefect", *(f"{np.median(one):.1f} s" for one in ours)],
            ["times as fast", *map(spread, rival / ours)],
        ],
    )
    print(f"\nThe store takes {size:.0f} bytes per series and day.")
    print("The peak memory:", ", ".join(f"{mb:.0f} MB from {year}" for year, mb in sorted(peaks.items())))
