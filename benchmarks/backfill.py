"""Replaying nickel's last 190 months: the analyses alone, and the whole command."""

import tempfile
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from foreshock.core import Marst
from support.data import nickel

from .projects import Cost, cost, write_project
from .timing import duration, print_table

ORIGINS = 190
DEFAULTS = {"kind": "commodity"}


def span(origins: int) -> tuple[date, date]:
    return nickel().index[-origins - 1].date(), nickel().index[-2].date()


def fits_and_densities(origins: int) -> float:
    prices = nickel()
    started = time.perf_counter()
    for end in range(-origins, 0):
        Marst(1, 1).fit(prices.iloc[:end]).forecast(horizon=1).quantile([0.05, 0.5, 0.95])
    return time.perf_counter() - started


def whole_commands(folder: Path) -> Iterator[list[str]]:
    def command(name: str, every: int) -> Cost:
        config = write_project(folder / name, {"nickel": (nickel(), DEFAULTS)})
        start, end = span(ORIGINS)
        return cost("backfill", "-c", config, "--from", start, "--to", end, "--every", every)

    command("compiling", ORIGINS)
    # Every tenth date has samples of the same lengths as every date has.
    # The growth divides by a small difference, so each time is the best of three.
    rounds = [[command(f"{n}-{every}", every) for every in (ORIGINS, 10, 1)] for n in range(3)]
    one, tenth, whole = (min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True))
    yield ["the command, default settings", duration(whole.seconds), "60 s"]
    growth = (whole.seconds - one.seconds) / (tenth.seconds - one.seconds)
    yield ["190 dates against 19 over the same years, beyond start-up", f"{growth:.1f} times", "10"]
    yield ["memory for 19 and for 190 dates", f"{tenth.megabytes:.0f} and {whole.megabytes:.0f} MB", "flat"]


def main() -> None:
    fits_and_densities(2)
    alone = [
        "190 fits and one-step densities at (1,1), one core",
        duration(fits_and_densities(ORIGINS)),
        "5 s",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["backfill of nickel", "measured", "target"], [alone, *whole_commands(Path(scratch))])


if __name__ == "__main__":
    main()
