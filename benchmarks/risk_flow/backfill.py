"""The backfill of 100 stocks from 2015, against a loop over arch. Both start from the same CSV files."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.flows.server import prefect_server
from foreshock.storage import Store

from ..projects import cost
from ..timing import print_table, spread
from .arch_loop import forecasts
from .stocks import stocks, write_quotes

FIRST_YEAR, LAST_DAY = 2015, date(2023, 10, 27)
SHORTER_FROM, LONGER_FROM = 2021, 2005
ROUNDS = 5


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Return the seconds by the clock, and those of CPU in this process and its workers."""
    clock, cpu = time.perf_counter(), sum(os.times()[:4])
    work()
    return time.perf_counter() - clock, sum(os.times()[:4]) - cpu


def flow(config: Path) -> None:
    """Read the files, forecast with four models, store, score and replay the alerts, with no report."""
    from foreshock.flows.backfill import backfill

    backfill(str(config), date(FIRST_YEAR, 1, 1), LAST_DAY, report=False)


def loop(files: list[Path]) -> None:
    for file in files:
        forecasts(pd.read_csv(file, index_col=0, parse_dates=True)["adj_close"], FIRST_YEAR)


def bytes_per_day(root: Path) -> float:
    """All files count: the observations and their raw copies, and replaced files that await removal."""
    days = Store.open(root).rows("SELECT count(*) AS n FROM analysis_status")[0]["n"]
    return sum(file.stat().st_size for file in root.rglob("*") if file.is_file()) / days


def backfill(count: int = 100) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tables, folder = stocks(count), Path(scratch)
        one = write_quotes(folder / "one", dict([next(iter(tables.items()))]))
        config = write_quotes(folder / "all", tables)

        def command(project: Path, year: int) -> tuple[float, float]:
            spent = cost("backfill", "-c", project, "--from", f"{year}-01-01", "--to", LAST_DAY)
            (project.parent / "store").rename(folder / f"{project.parent.name}-{year}")
            return spent.seconds, spent.megabytes

        command(one, LAST_DAY.year)  # compiles
        spent = {year: command(config, year) for year in (SHORTER_FROM, FIRST_YEAR, LONGER_FROM)}
        os.environ.setdefault("PREFECT_LOGGING_LEVEL", "WARNING")
        with prefect_server():
            files, rounds = sorted(config.parent.glob("*.csv")), []
            flow(one)
            loop(files[:1])
            for _ in range(ROUNDS):
                shutil.rmtree(config.parent / "store", ignore_errors=True)
                rounds.append([timed(lambda: flow(config)), timed(lambda: loop(files))])
        size = bytes_per_day(config.parent / "store")
    ours, rival = np.transpose(rounds, (1, 2, 0))

    def against(seconds: np.ndarray, theirs: np.ndarray) -> str:
        return f"{np.median(seconds):.1f} s, times as fast: {spread(theirs / seconds)}"

    print_table(
        [f"{count} stocks from {FIRST_YEAR}", "by the clock", "CPU"],
        [
            ["the loop over arch, with its libraries loaded", *(f"{np.median(one):.1f} s" for one in rival)],
            ["the flow, likewise, and with Prefect's server running", *map(against, ours, rival)],
            [
                "the command, with its start, Prefect's and the report",
                against(np.array(spent[FIRST_YEAR][0]), rival[0]),
                "",
            ],
        ],
    )
    print(f"\nThe store takes {size:.0f} bytes per series and day.")
    print(
        "The command's peak memory:", ", ".join(f"{mb:.0f} MB from {year}" for year, (_, mb) in spent.items())
    )
