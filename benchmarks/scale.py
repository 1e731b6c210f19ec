"""`foreshock run` on 100 and 1,000 monthly series of 400 observations, and again with nothing changed."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.core import Marst

from .projects import Cost, cost, write_project
from .timing import duration, print_table

OBSERVATIONS = 400
TRUTH = {"delta": 0.001, "alpha": 0.1, "phi1": 0.4, "psi1": 0.8, "sigma": 0.03, "nu": 3.0}
SETTINGS = {"kind": "commodity", "marst": {"order": [1, 1]}}


def first_and_rerun(folder: Path, count: int) -> tuple[Cost, Cost]:
    dates = pd.date_range(end="2024-12-31", periods=OBSERVATIONS, freq="ME")
    paths = (np.asarray(Marst(1, 1).simulate(TRUTH, OBSERVATIONS, seed=seed)) for seed in range(count))
    series = {
        f"s{number}": (pd.Series(100 * np.exp(path), dates), SETTINGS) for number, path in enumerate(paths)
    }
    config = write_project(folder, series)
    return cost("run", "-c", config, "--as-of", "2024-12-31"), cost(
        "run", "-c", config, "--as-of", "2025-01-01"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # The first run of one series compiles what is not cached; its rerun is all start-up.
        (_, idle), (hundred, _), (thousand, rerun) = (
            first_and_rerun(Path(scratch, str(n)), n) for n in (1, 100, 1000)
        )
    work, again = thousand.seconds - idle.seconds, rerun.seconds - idle.seconds
    print_table(
        ["run", "measured", "target"],
        [
            ["start-up: one unchanged series", duration(idle.seconds), ""],
            ["100 series", f"{duration(hundred.seconds)}, {hundred.megabytes:.0f} MB", ""],
            ["1,000 series", f"{duration(thousand.seconds)}, {thousand.megabytes:.0f} MB", "120 s, 2,000 MB"],
            [
                "1,000 against 100, beyond start-up",
                f"{work / (hundred.seconds - idle.seconds):.1f} times",
                "10",
            ],
            [
                "1,000 unchanged, beyond start-up",
                f"{duration(again)}: {again / work:.2f} of the first",
                "0.2",
            ],
        ],
    )


if __name__ == "__main__":
    main()
