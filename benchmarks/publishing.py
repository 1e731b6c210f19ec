"""What publishing a new day adds to a run of 500 stocks, with one year of results in the store and with ten.

Each day is a whole `foreshock run --no-prefect` without copies, and then a whole `foreshock publish` for each
copy. That counts Python's start-up against publishing, which within a run does not pay for it.
The servers are the tests' own, on this machine. Ten years need about 10 GB of temporary space.
"""

import argparse
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from support.servers import BUCKET, postgresql_server, s3_server

from .projects import Cost, cost
from .risk_flow.stocks import stocks, write_quotes
from .timing import print_table

STORED_TO = pd.Timestamp("2023-09-29")
TARGETS = {"folder": "lake", "s3": f"s3://{BUCKET}/lake", "postgresql": "${WAREHOUSE}"}
GOAL = 0.25


def backfilled(folder: Path, tables: dict[str, pd.DataFrame], years: int) -> Path:
    """Return the configuration of a project whose store holds so many years, and make it if need be."""
    if not (folder / "store").exists():
        config = write_quotes(folder, {name: table[:STORED_TO] for name, table in tables.items()})
        first = STORED_TO - pd.DateOffset(years=years)
        cost("backfill", "--no-prefect", "-c", config, "--from", first.date(), "--to", STORED_TO.date())
    return folder / "foreshock.toml"


def run_next_day(config: Path, tables: dict[str, pd.DataFrame]) -> Cost:
    name, table = next(iter(tables.items()))
    last = pd.read_csv(config.with_name(f"{name}.csv"))["date"].iloc[-1]
    day = table.index[table.index > last][0]
    for name, table in tables.items():
        table[day:day].to_csv(config.with_name(f"{name}.csv"), mode="a", header=False)
    return cost("run", "--no-prefect", "-c", config, "--as-of", day.date())


def measure(config: Path, tables: dict[str, pd.DataFrame], names: list[str], days: int) -> list[list[str]]:
    with_copies = config.with_name("with_copies.toml")
    entries = "".join(f'[[publish]]\nname = "{name}"\nto = "{TARGETS[name]}"\n' for name in names)
    with_copies.write_text(entries + config.read_text())

    def publish(name: str, *flags: str) -> Cost:
        return cost("publish", name, *flags, "-c", with_copies)

    first = {name: publish(name, "--afresh") for name in names}
    runs, later = [], {name: list[Cost]() for name in names}
    for _ in range(days):
        runs.append(run_next_day(config, tables))
        for name in names:
            later[name].append(publish(name))
    return [[name, *_figures(first[name], runs, later[name])] for name in names]


def _figures(first: Cost, runs: list[Cost], later: list[Cost]) -> list[str]:
    run, added = (np.array([(one.seconds, one.cpu_seconds) for one in costs]) for costs in (runs, later))
    by_clock, in_cpu = added.sum(axis=0) / run.sum(axis=0)
    return [
        f"{first.seconds:.0f} s",
        f"{first.megabytes:.0f} MB",
        f"{run[:, 0].mean():.1f} s",
        f"{added[:, 0].mean():.1f} s",
        f"{by_clock:.0%}",
        f"{in_cpu:.0%}",
        f"{(added[:, 1] / run[:, 1]).max():.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=500)
    parser.add_argument("--years", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--days", type=int, default=10, help="ten include one upkeep of the Delta tables")
    parser.add_argument("--targets", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument(
        "--keep", type=Path, help="Build the stores in this folder, or go on with those there."
    )
    options = parser.parse_args()
    tables, rows = stocks(options.series), []
    for years in options.years:
        with ExitStack() as exits:
            folder = options.keep or Path(exits.enter_context(tempfile.TemporaryDirectory()))
            config = backfilled(folder / str(years), tables, years)
            if "s3" in options.targets:
                os.environ.update(exits.enter_context(s3_server()))
            if "postgresql" in options.targets:
                os.environ["WAREHOUSE"] = exits.enter_context(postgresql_server()).address
            rows += [[years, *row] for row in measure(config, tables, options.targets, options.days)]
    head = ["years", "copy", "first copy", "its memory", "a run", "publishing its day", "share by the clock"]
    print_table([*head, "in CPU time", "worst day"], rows)
    print(f"\nThe goal is a share of at most {GOAL:.0%}.")


if __name__ == "__main__":
    main()
