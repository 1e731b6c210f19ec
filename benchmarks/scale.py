"""`foreshock run` on 100 and 1,000 monthly series of 400 observations, and again with nothing changed.

With `--beside PYTHON`, only the unchanged run is timed, against the release that this interpreter has.
"""

import argparse
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.core import Marst
from foreshock.flows.server import prefect_server

from .loaded import time_loaded
from .projects import cost, write_project
from .timing import duration, print_table

OBSERVATIONS = 400
LAST_DAY = date(2024, 12, 31)
TRUTH = {"delta": 0.001, "alpha": 0.1, "phi1": 0.4, "psi1": 0.8, "sigma": 0.03, "nu": 3.0}
SETTINGS = {"kind": "commodity", "marst": {"order": [1, 1]}}


def simulated_project(folder: Path, count: int) -> Path:
    dates = pd.date_range(end=LAST_DAY, periods=OBSERVATIONS, freq="ME")
    paths = (np.asarray(Marst(1, 1).simulate(TRUTH, OBSERVATIONS, seed=seed)) for seed in range(count))
    series = {
        f"s{number}": (pd.Series(100 * np.exp(path), dates), SETTINGS) for number, path in enumerate(paths)
    }
    return write_project(folder, series)


def run(config: Path, days_later: int) -> list[object]:
    return ["run", "-c", config, "--as-of", LAST_DAY + timedelta(days_later)]


def unchanged_beside(release: str, folder: Path, count: int = 1000, rounds: int = 7) -> np.ndarray:
    """Time runs of unchanged series: by round, (ours, the release's), (one series, `count`) and (clock, CPU).

    Each side analyses its own stores first. A round is a new process, whose first run only loads libraries.
    """
    sides = [
        (python, *(simulated_project(folder / f"{side}-{n}", n) for n in (1, count)))
        for side, python in enumerate((sys.executable, release))
    ]
    with prefect_server() as url:

        def timed(python: str, one: Path, many: Path, day: int) -> list[list[float]]:
            commands = [run(one, 2 * day), run(one, 2 * day + 1), run(many, day)]
            return time_loaded(python, commands, PREFECT_API_URL=url)[1:]

        return np.array([[timed(*side, day) for side in sides] for day in range(rounds + 1)][1:])


def print_beside(times: np.ndarray) -> None:
    """Start-up is all that a run of one unchanged series takes."""
    one, many = times[:, :, 0], times[:, :, 1]
    rows = []
    for part, seconds in (("beyond start-up", many - one), ("with all but the loading", many)):
        for kind, (ours, theirs) in zip(("by the clock", "CPU"), seconds.T, strict=True):
            medians, ratios = np.median([ours, theirs], axis=1), ours / theirs
            ratio = f"{medians[0] / medians[1]:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
            rows.append([f"{part}, {kind}", *map(duration, medians), ratio])
    print_table(["a run of unchanged series", "now", "the release", "ratio (range)"], rows)


def print_growth(folder: Path) -> None:
    # The first run of one series compiles what is not cached; its rerun is all start-up.
    one, some, many = (simulated_project(folder / str(n), n) for n in (1, 100, 1000))
    commands = run(one, 0), run(one, 1), run(some, 0), run(many, 0), run(many, 1)
    _, idle, hundred, thousand, rerun = (cost(*command) for command in commands)
    work, again = thousand.seconds - idle.seconds, rerun.seconds - idle.seconds
    print_table(
        ["run", "measured"],
        [
            ["start-up: one unchanged series", duration(idle.seconds)],
            ["100 series", f"{duration(hundred.seconds)}, {hundred.megabytes:.0f} MB"],
            ["1,000 series", f"{duration(thousand.seconds)}, {thousand.megabytes:.0f} MB"],
            ["1,000 against 100, beyond start-up", f"{work / (hundred.seconds - idle.seconds):.1f} times"],
            ["1,000 unchanged, beyond start-up", f"{duration(again)}: {again / work:.2f} of the first"],
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON", help="an interpreter that has another release")
    parser.add_argument("--series", type=int, default=1000, help="with --beside")
    parser.add_argument("--rounds", type=int, default=7, help="with --beside")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.beside:
            print_beside(unchanged_beside(options.beside, Path(scratch), options.series, options.rounds))
        else:
            print_growth(Path(scratch))


if __name__ == "__main__":
    main()
