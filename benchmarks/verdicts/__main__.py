"""Print the figures of docs/records/verdicts.md: how often each verdict errs, and how much it finds."""

import argparse
import time

import numpy as np

from support.studies import rows_of

from ..commodities import markdown, prices
from ..timing import duration, print_table
from . import episodes, rates
from . import series as made

PARTS = ("bubbles", "returns", "volume", "power", "commodities", "time")


def commodities() -> None:
    table = prices()
    active = table.apply(episodes.verdicts_of)
    found, booms = episodes.episodes(table, active), episodes.booms_called(table, active)
    print(f"{len(found)} episodes in {found['series'].nunique()} of {table.shape[1]} series.")
    print(f"Never called: {', '.join(active.columns[~active.any()])}.")
    print(f"Called in the year to the peak: {sum(booms)} of {len(booms)} booms.\n")
    print_table(["series", "verdict", "months", "6", "12", "24"], episodes.aftermath_rows(table, active))
    print()
    print_table(["p_fall", "months", "forecast, %", "fell, %"], episodes.crash_rows(table, active))
    shares = found.select_dtypes(float).columns
    found[shares] = (100 * found[shares]).round() + 0.0
    print(
        f"\n{markdown(found.describe().loc[['25%', '50%', '75%']].reset_index(), 0)}\n\n{markdown(found, 0)}"
    )


def timing(seed: int) -> None:
    """The simulation runs longest where it rejects, and at order 2."""
    rng, rows = np.random.default_rng(seed), []
    for name, shocks, memory in (
        ("iid", made.student, 0),
        ("all-pass", made.all_pass, 0),
        ("AR", made.garch, 0.4),
    ):
        seconds = []
        for _ in range(21):
            returns, started = made.returns(rng, shocks, memory), time.process_time()
            rows_of(returns, kind="return")
            seconds.append(time.process_time() - started)
        # The first one loads the kernels.
        rows.append([name, duration(float(np.median(seconds[1:]))), duration(max(seconds[1:]))])
    print_table(["240 returns", "median CPU time of 20", "longest"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--series", type=int, default=400, help="in each row")
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    for part in options.only:
        print(f"\n## {part}\n", flush=True)
        if part == "commodities":
            commodities()
        elif part == "time":
            timing(options.seed)
        elif part == "power":
            head = ["ψ", "price", "active at the peak, %", "months since the call"]
            print_table(head, episodes.power_rows(options.series, options.seed))
        else:
            head = ["series", "found, %", *["by the papers' rule"] * (part == "returns")]
            print_table(head, rates.rate_rows(part, options.series, options.seed))


if __name__ == "__main__":
    main()
