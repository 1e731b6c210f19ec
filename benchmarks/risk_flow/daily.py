"""`foreshock run` on 500 stocks with 20 years of quotes and a year of forecasts, with and without news."""

import tempfile
from pathlib import Path

from ..projects import cost
from ..timing import print_table
from .stocks import stocks, write_quotes

FIRST, STORED_TO, NEW_DAY, DAY_AFTER = "2022-10-25", "2023-10-25", "2023-10-26", "2023-10-27"


def runs(folder: Path, count: int) -> tuple[float, float]:
    """Return the seconds of the whole command when each file has gained a line, and when none has."""
    tables = stocks(count)
    config = write_quotes(folder, {name: table[:STORED_TO] for name, table in tables.items()})
    cost("backfill", "--no-prefect", "-c", config, "--from", FIRST, "--to", STORED_TO)
    for name, table in tables.items():
        table[NEW_DAY:NEW_DAY].to_csv(folder / f"{name}.csv", mode="a", header=False)
    run = ("run", "--no-prefect", "-c", config, "--as-of")
    new, none = (cost(*run, day).seconds for day in (NEW_DAY, DAY_AFTER))
    return new, none


def daily(count: int = 500) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        rows = [(n, *runs(Path(scratch, str(n)), n)) for n in (1, count)]
    print_table(
        ["series", "one new day each", "no new day", "ratio"],
        ([n, f"{new:.1f} s", f"{none:.1f} s", f"{new / none:.1f}"] for n, new, none in rows),
    )
