"""A default backfill of four IMF commodities over 19 years: on two cores and on one, and beside a release."""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np

from foreshock.tasks.run.analyse import analyse

from .commodities import prices
from .projects import Cost, cost, write_project
from .timing import duration, print_table, spread
from .track_record.scored import settings_of

CODES = ("PCOPP", "PNICK", "POILBRE", "PWHEAMT")
START, END = date(2006, 9, 1), date(2025, 8, 31)


def backfill(start: date = START, one_core: bool = False, python: str = sys.executable) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        config = write_project(
            Path(folder), {code: (prices()[code], {"kind": "commodity"}) for code in CODES}
        )
        return cost("backfill", "-c", config, "--from", start, "--to", END, one_core=one_core, python=python)


def analyse_dates(count: int) -> float:
    price, settings, started = prices()[CODES[0]], settings_of("price"), time.perf_counter()
    for day in price.index[-count:]:
        analyse(price, settings, day.date())
    return time.perf_counter() - started


def most_from_two_cores() -> float:
    """Return what two processes gain that share nothing. Two virtual cores may be one real core's halves."""
    analyse_dates(1)
    with ProcessPoolExecutor(2) as pool:
        before, together, after = (max(pool.map(analyse_dates, [100] * n)) for n in (1, 2, 1))
    return (before + after) / together


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON", help="an interpreter that has another release")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    calls = {
        "two cores": {},
        "two cores, the last date only": {"start": END},
        "one core": {"one_core": True},
        "one core, the last date only": {"start": END, "one_core": True},
    }
    backfill(END)  # Compiles what is not cached.
    if options.beside:
        backfill(END, python=options.beside)
        calls = {"the other release, two cores": {"python": options.beside}} | calls
    rounds = [[backfill(**call) for call in calls.values()] for _ in range(options.rounds)]
    seconds = np.array([[one.seconds for one in costs] for costs in rounds]).T
    rows = [
        [name, duration(np.median(times)), f"{last.megabytes:.0f} MB"]
        for name, times, last in zip(calls, seconds, rounds[-1], strict=True)
    ]
    *theirs, two, two_idle, one, one_idle = seconds
    rows += [["times as fast as the other release", spread(times / two), ""] for times in theirs]
    rows += [["two cores against one, start-up aside", spread((one - one_idle) / (two - two_idle)), ""]]
    ceilings = np.array([most_from_two_cores() for _ in range(options.rounds)])
    rows += [["baseline: two processes that share nothing", spread(ceilings), ""]]
    print_table(["backfill", "measured", "largest process"], rows)


if __name__ == "__main__":
    main()
