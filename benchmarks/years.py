"""Three years of daily runs on 20 series: how the store grows, and the last run's time against the tenth's.

Each series gains a price on every working day, and its whole history jitters in the seventh digit, as
adjusted closes do. Most runs go without Prefect and the report, which add no row. The tenth and the last
are whole monitor flows, timed in turns on copies of the store, so that both meet the same machine.
"""

import argparse
import functools
import os
import shutil
import tempfile
import time
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.config import load_config
from foreshock.core import Marst
from foreshock.flows.server import prefect_server
from foreshock.storage.commit import sweep
from foreshock.tasks.alerts import deliver_alerts, raise_alerts
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.jobs import Job
from foreshock.tasks.run.results import commit_results
from foreshock.tasks.run.settled import commit_scores
from foreshock.tasks.run.summary import summarise_monitor

from .projects import write_project
from .scale import TRUTH
from .timing import duration, print_table

DAYS_A_YEAR, HISTORY, EARLY_RUN = 261, 1000, 10
# Cheap analyses, so that they do not hide what the store's growth costs.
SETTINGS = {
    "kind": "commodity",
    "frequency": "native",
    "analyses": ["marst", "baselines"],
    "marst": {"order": [1, 1], "horizons": [1], "baselines": ["random_walk"]},
}


class Market:
    """Simulated prices, delivered as they stood on the day of each run."""

    def __init__(self, count: int, days: int) -> None:
        self.dates = pd.bdate_range(end="2024-12-31", periods=HISTORY + days)
        model = Marst(1, 1)
        paths = [model.simulate(TRUTH, len(self.dates), seed=seed) for seed in range(count)]
        self._prices = 100 * np.exp(np.array(paths) / 3)

    def day(self, run: int) -> date:
        return self.dates[HISTORY + run - 1].date()

    def deliver(self, folder: Path, run: int) -> Path:
        known = self._prices[:, : HISTORY + run]
        jittered = known * (1 + np.random.default_rng(run).uniform(-2e-7, 2e-7, known.shape))
        labels = self.dates[: HISTORY + run].strftime("%Y-%m-%d")
        series = {f"s{n}": (pd.Series(row.round(6), labels), SETTINGS) for n, row in enumerate(jittered)}
        return write_project(folder, series)


def megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def run_untimed(config: Path, days: list[date]) -> None:
    """Do the monitor's work on the store for the last of `days`, as if it had run on the others too."""
    with open_run(load_config(config), "monitor", days[-1]) as context:
        ingest_series(context, ())
        subjects = [context.subject(series) for series in context.series]
        jobs = [Job(one, one.methods(day), (day,)) for day in days for one in subjects]
        commit_results(context, (job.run() for job in jobs))
        commit_scores(context)
        raise_alerts(context)
        deliver_alerts(context, lambda _: None)
        if not (summary := summarise_monitor(context)).ok:
            raise RuntimeError(summary.headline)


def live_through(market: Market, folder: Path, days: int, together: int) -> list[list[object]]:
    """Run every day, keep the store as it was before the two timed runs, and return its size now and then."""
    store, sizes, before = folder / "live" / "store", [], (0, 0.0)
    measured = {EARLY_RUN, *range(DAYS_A_YEAR, days, DAYS_A_YEAR), days}
    single = {*range(EARLY_RUN), *range(days - EARLY_RUN, days)}
    for previous, run in pairwise(sorted({*range(0, days, together), *single, *measured})):
        if run in (EARLY_RUN, days):
            shutil.copytree(store, folder / f"before-{run}")
        run_untimed(market.deliver(folder / "live", run), [*map(market.day, range(previous + 1, run + 1))])
        # By the next day, the hour for which replaced files stay is over.
        sweep(store, timedelta(0))
        if run in measured:
            tables, files = megabytes(store / "parquet"), len(list(store.rglob("*.parquet")))
            growth = f"{1e3 * (tables - before[1]) / (run - before[0]):.1f}"
            whole, raw = megabytes(store), megabytes(store / "raw")
            sizes.append([run, f"{whole:.1f}", f"{raw:.1f}", f"{tables:.1f}", growth, files])
            before = run, tables
    return sizes


def time_run(market: Market, folder: Path, run: int) -> tuple[float, float]:
    """Return the seconds of one monitor flow by the clock and in CPU time."""
    from foreshock.flows.monitor import monitor

    with tempfile.TemporaryDirectory(dir=folder) as copy:
        shutil.copytree(folder / f"before-{run}", Path(copy, "store"))
        config = market.deliver(Path(copy), run)
        started = time.perf_counter(), time.process_time()
        monitor(str(config), market.day(run))
        return time.perf_counter() - started[0], time.process_time() - started[1]


def print_times(market: Market, folder: Path, days: int, rounds: int) -> None:
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "ERROR")
    timed = functools.partial(time_run, market, folder)
    with prefect_server():
        timed(EARLY_RUN)
        early, last = np.median([(timed(EARLY_RUN), timed(days)) for _ in range(rounds)], axis=0)
    print_table(
        ["a run, start-up aside", f"run {EARLY_RUN}", f"run {days}", "ratio", "target"],
        [
            [name, duration(first), duration(second), f"{second / first:.2f}", "1.5"]
            for name, first, second in zip(("by the clock", "in CPU time"), early, last, strict=True)
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=3 * DAYS_A_YEAR)
    parser.add_argument("--series", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument(
        "--together",
        type=int,
        default=1,
        metavar="N",
        help="a quicker trial: between the first and the last ten days, one run makes up N days",
    )
    options = parser.parse_args()
    if options.days <= EARLY_RUN:
        parser.error(f"--days must be more than {EARLY_RUN}")
    market = Market(options.series, options.days)
    with tempfile.TemporaryDirectory() as scratch:
        sizes = live_through(market, Path(scratch), options.days, options.together)
        print_table(["after run", "store, MB", "raw/", "tables", "tables' kB a run", "Parquet files"], sizes)
        print()
        print_times(market, Path(scratch), options.days, options.rounds)


if __name__ == "__main__":
    main()
