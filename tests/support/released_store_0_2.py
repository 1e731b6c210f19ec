"""A project that release 0.2 monitored and backfilled on made-up prices, as kept in tests/flows/release_0_2.

It was written once, by that release's `python -m support.released_store_0_2 FOLDER`. Never write it again.
`oil` follows `dollar`, which is only stored; `tin` was retired before the last run.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from .released_store import forget_folder

FROZEN = Path(__file__).parents[1] / "flows" / "release_0_2"
CONFIG = """[[series]]
id = "oil"
kind = "commodity"
source = { type = "file", path = "oil.csv" }
marst = { order = [1, 1], horizons = [1, 3] }
leaders = ["dollar"]

[[series]]
id = "dollar"
kind = "commodity"
source = { type = "file", path = "dollar.csv" }
analyses = []

[[series]]
id = "tin"
kind = "commodity"
source = { type = "file", path = "tin.csv" }
analyses = ["ensemble", "bubble"]
marst = { order = [0, 1], horizons = [1] }
"""
BACKFILLED = ("2009-03-01", "2009-05-31")
#: The first publishes the backfill's last results, and the third finds nothing new.
MONITORED = ("2009-06-01", "2009-07-01", "2009-07-02", "2009-08-03", "2009-09-01")


def freeze(folder):
    folder.mkdir(parents=True)
    months = pd.date_range(end="2009-12-31", periods=160, freq="ME", name="date")
    dollar, oil, tin = 0.03 * np.random.default_rng(0).standard_t(5, (3, len(months)))
    for name, steps in {"oil": oil - np.roll(dollar, 1), "dollar": dollar, "tin": 2 * tin}.items():
        pd.Series(60 * np.exp(steps.cumsum()), months, name="value").round(2).to_csv(folder / f"{name}.csv")
    (folder / "foreshock.toml").write_text(CONFIG)
    runs = [("run", "--as-of", day) for day in MONITORED]
    backfill = ("backfill", "--from", BACKFILLED[0], "--to", BACKFILLED[1])
    for call in [backfill, *runs[:-1], ("retire", "tin"), runs[-1]]:
        subprocess.run([sys.executable, "-m", "foreshock.cli.main", *call], cwd=folder, check=True)
    forget_folder(folder)


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
