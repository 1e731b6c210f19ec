"""What a small run costs when it has nothing to do: the whole command, on the morning after the last.

`--beside PYTHON` also times the release that is installed for that interpreter, with Prefect.
"""

import argparse
import resource
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from arch.data import crude, nasdaq, sp500

from .projects import cost, write_project
from .timing import duration, print_table

FIRST_MORNING = date(2020, 2, 3)


def small_project(folder: Path) -> Path:
    """Two daily prices and two monthly commodities, with their default analyses."""
    series = {
        "sp500": (sp500.load()["Adj Close"], {"kind": "price"}),
        "nasdaq": (nasdaq.load()["Adj Close"], {"kind": "price"}),
        "brent": (crude.load()["Brent"], {"kind": "commodity"}),
        "wti": (crude.load()["WTI"], {"kind": "commodity"}),
    }
    return write_project(folder, series)


def morning(config: Path, number: int, python: str, options: tuple[str, ...]) -> tuple[float, float]:
    """Return a run's seconds by the clock, and those of the processors."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before, day = used(), FIRST_MORNING + timedelta(days=number)
    # An installed package has its bytecode, which a checkout may lack.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(config.parents[1] / "bytecode")}
    seconds = cost("run", "-c", config, "--as-of", day, *options, python=python, **bytecode).seconds
    return seconds, used() - before


def rows(scratch: Path, beside: str | None, rounds: int) -> Iterator[list[str]]:
    ways = {"the other release, with Prefect": (beside, ())} if beside else {}
    ways |= {"with Prefect": (sys.executable, ()), "`--no-prefect`": (sys.executable, ("--no-prefect",))}
    configs = {name: small_project(scratch / str(place)) for place, name in enumerate(ways)}
    # The ways take turns, since the machine's speed drifts. The first morning does the work.
    times = [[morning(configs[name], number, *ways[name]) for name in ways] for number in range(rounds + 1)]
    medians = np.median(times[1:], axis=0)
    for name, (seconds, processor) in zip(ways, medians, strict=True):
        yield [name, duration(seconds), duration(processor), f"{seconds / medians[0, 0]:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        head = ["run", "time", "CPU time", "share of the first row's time"]
        print_table(head, rows(Path(folder), options.beside, options.rounds))
