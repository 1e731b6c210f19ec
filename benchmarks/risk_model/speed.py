"""CPU time of the four models alone, without the store."""

import time

import numpy as np

from foreshock.core.risk.forecast import forecast_risk
from foreshock.core.risk.history import History

from ..timing import print_table
from .record import FIRST_YEAR
from .series import family


def speed() -> None:
    """Print the time of a backfill, and of one new day."""
    tables = [series.table for series in family("US stocks")]

    def seconds(first: str) -> float:
        start = time.process_time()
        for table in tables:
            history = History.of_quotes(table.index, **dict(table.items()))
            forecast_risk(history, np.flatnonzero(table.index >= first))
        return time.process_time() - start

    last_day = str(tables[0].index[-1])
    seconds(last_day)  # compiles
    lines = [
        [f"{len(tables)} stocks from {FIRST_YEAR}", f"{seconds(FIRST_YEAR):.1f} s"],
        ["one origin after 20 years, with its refit", f"{1000 * seconds(last_day) / len(tables):.1f} ms"],
    ]
    print_table(["work", "CPU time"], lines)
