"""`foreshock run` at the defaults on 1,000 monthly series that all lead each other, and without leaders."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from .projects import cost
from .timing import duration, print_table, spread

MONTHS = pd.date_range(end="2024-12-31", periods=400, freq="ME")
ENTRY = """
[[series]]
id = "all"
kind = "commodity"
source = { type = "file", path = "all.csv", columns = "all" }
"""


def first_and_unchanged(table: pd.DataFrame, keys: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "all.csv"), index_label="date")
        (config := Path(folder, "foreshock.toml")).write_text(ENTRY + keys, encoding="utf-8")
        return [cost("run", "-c", config, "--as-of", day).seconds for day in ("2025-01-01", "2025-01-02")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds, random = parser.parse_args().rounds, np.random.default_rng(0)
    steps = 0.03 * random.standard_t(5, (len(MONTHS), 1000)) + 0.02 * random.normal(size=(len(MONTHS), 1))
    table = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), MONTHS).add_prefix("s")
    first_and_unchanged(table.iloc[:, :2], "")  # Compiles what is not cached.
    times = [
        [first_and_unchanged(table, keys) for keys in ("", 'leaders = ["all.*"]')] for _ in range(rounds)
    ]
    rows = [
        [name, duration(np.median(alone)), duration(np.median(led)), spread(led / alone)]
        for name, (alone, led) in zip(("the first run", "an unchanged run"), np.array(times).T, strict=True)
    ]
    print_table(["1,000 series", "without leaders", "with", "times as long"], rows)


if __name__ == "__main__":
    main()
