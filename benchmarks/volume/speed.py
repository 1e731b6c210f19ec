"""The time of `foreshock backfill` for each date of a daily volume, stored and scored."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.calendars.periods import to_index

from ..projects import cost, write_project
from ..timing import print_table
from .panels import histories

#: A backfill of so few dates measures what it costs to start and to end.
FEW = 5


def seconds(volume: pd.Series, dates: int, python: str) -> np.ndarray:
    """Return the wall-clock time, and the CPU time of the command and its server."""

    def clocks() -> np.ndarray:
        return np.array([time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])])

    with tempfile.TemporaryDirectory() as folder:
        series = {"volume": (volume, {"kind": "volume", "analyses": ["ensemble"]})}
        config, days, before = write_project(Path(folder), series), volume.index[[-dates, -1]].date, clocks()
        cost("backfill", "-c", config, "--from", days[0], "--to", days[1], python=python)
        return clocks() - before


def main(python: str, dates: int) -> None:
    history = histories("US stocks")["MSFT"]
    volume = pd.Series(np.exp(history.y).round(), to_index(history.days))
    seconds(volume, FEW, python)  # Compiles what is not cached.
    few, many = seconds(volume, FEW, python), seconds(volume, dates, python)
    rows = {
        f"{FEW} dates, s": few,
        f"{dates} dates, s": many,
        "a date, ms": 1000 * many / dates,
        "a further date, ms": 1000 * (many - few) / (dates - FEW),
    }
    print_table(["", "wall", "CPU"], [[name, *(f"{x:.1f}" for x in row)] for name, row in rows.items()])
