"""A project that release 0.3 monitored and backfilled on made-up prices, as kept in tests/flows/release_0_3.

It was written once, by that release's `python -m support.released_store_0_3 FOLDER`. Never write it again.
`gapped` has a real crash, which that release took for a split. `plain` fell by a fifth on a day whose file
came late, so that release made no forecast from it and raised no alert.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

from .released_store import forget_folder
from .risk import bars

FROZEN = Path(__file__).parents[1] / "flows" / "release_0_3"
CONFIG = """[[series]]
id = "plain"
kind = "price"
frequency = "weekly"
source = { type = "file", path = "plain.csv" }
analyses = ["risk", "baselines"]
forecast = { baselines = ["random_walk"], horizons = [1] }
risk = { horizons = [1], confidences = [0.99] }

[[series]]
id = "gapped"
kind = "price"
source = { type = "file", path = "gapped.csv" }
analyses = ["risk"]
risk = { horizons = [1], confidences = [0.99] }

[[series]]
id = "other"
kind = "price"
source = { type = "file", path = "other.csv" }
analyses = []

[[series]]
id = "fund"
kind = "price"
source = { type = "portfolio", weights = { plain = 0.6, other = 0.4 } }
analyses = ["risk"]
risk = { horizons = [1], confidences = [0.99] }
"""
BACKFILLED = ("2001-07-16", "2001-08-03")
GAP, FALL = "2001-07-30", "2001-08-08"
#: Each run's date, and the last day in its files.
MONITORED = {
    "2001-08-07": "2001-08-06",
    "2001-08-08": "2001-08-07",
    "2001-08-09": "2001-08-07",
    "2001-08-10": "2001-08-09",
}


def deliver(folder, last):
    for seed, name in enumerate(("plain", "gapped", "other")):
        table = bars(170, seed).rename_axis("date")
        table.loc[GAP if name == "gapped" else FALL :] *= {"plain": 0.8, "gapped": 0.7, "other": 1}[name]
        if name == "plain":
            table.loc[FALL, ["open", "high"]] /= 0.8
        table["volume"] = np.where(table.index == GAP, 12_000, 1_000)
        table[:last].round(4).to_csv(folder / f"{name}.csv")


def freeze(folder):
    folder.mkdir(parents=True)
    (folder / "foreshock.toml").write_text(CONFIG)
    calls = {("backfill", "--from", BACKFILLED[0], "--to", BACKFILLED[1]): BACKFILLED[1]}
    calls |= {("run", "--as-of", day): last for day, last in MONITORED.items()}
    for call, last in calls.items():
        deliver(folder, last)
        subprocess.run([sys.executable, "-m", "foreshock.cli.main", *call], cwd=folder, check=True)
    forget_folder(folder)


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
