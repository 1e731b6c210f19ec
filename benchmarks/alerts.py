"""What the alert rules say about nickel's boom and bust, and how often they fire on random walks."""

import argparse
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from support.data import imf

from .replay import replay
from .timing import print_table

HISTORY, WATCHED = 240, 60
MARKET_RULES = ("bubble", "crash_probability", "surprise", "diagnostics", "verdict")
# Neither longer horizons nor the baselines enter a rule.
COMMODITY = {"kind": "commodity", "analyses": ["marst"]}
SETTINGS = {
    "commodity, order by BIC": COMMODITY | {"marst": {"horizons": [1]}},
    "commodity, order (1,1)": COMMODITY | {"marst": {"horizons": [1], "order": [1, 1]}},
    "monthly returns": {"kind": "return", "input": "price", "frequency": "native"},
}

# The end of a bubble is no alarm, and on the first date nothing has changed yet.
_ALARMS = """
    SELECT count(*) AS alerts, count(DISTINCT series_id) AS series FROM alerts
    WHERE state <> 'none' AND as_of > ? AND rule = ? AND starts_with(series_id, ?)
"""


def nickel(folder: Path, order: list[int] | None) -> None:
    settings = {"kind": "commodity", "transform": "none", "marst": {"order": order} if order else {}}
    store = replay(
        folder, {"nickel": (imf()["PNICK"]["1990":], settings)}, date(2005, 1, 1), date(2009, 12, 31)
    )
    alerts = store.rows("SELECT as_of, rule, detail FROM alerts ORDER BY as_of, rule")
    print_table(["as of", "rule", "alert"], (alert.values() for alert in alerts))


def false_alarms(folder: Path, count: int) -> Iterator[list[str]]:
    """Yield each rule's alerts per 100 dates, and in brackets the share of the walks that had any."""
    dates = pd.date_range(end="2019-12-31", periods=HISTORY + WATCHED + 1, freq="ME")
    first, last = dates[HISTORY].date(), dates[-1].date()
    random, shape = np.random.default_rng(2005), (count, len(dates))
    steps = {"Gaussian": random.standard_normal(shape), "t(4)": random.standard_t(4, shape)}
    for place, (name, settings) in enumerate(SETTINGS.items()):
        walks = {
            f"{law}{number}": (pd.Series(100 * np.exp(0.05 * walk.cumsum()), index=dates), settings)
            for law, draws in steps.items()
            for number, walk in enumerate(draws)
        }
        store = replay(folder / str(place), walks, first, last)
        for law in steps:
            found = (store.rows(_ALARMS, [first, rule, law])[0] for rule in MARKET_RULES)
            rates = (
                f"{100 * n['alerts'] / (count * WATCHED):.2f} ({n['series'] / count:.0%})" for n in found
            )
            yield [name, law, *rates]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["nickel", "walks"])
    parser.add_argument("--order", type=int, nargs=2, help="nickel's order; by default chosen each year")
    parser.add_argument("--walks", type=int, default=20, help="of each law")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.study == "nickel":
            nickel(Path(scratch), options.order)
        else:
            print_table(["analysed as", "steps", *MARKET_RULES], false_alarms(Path(scratch), options.walks))


if __name__ == "__main__":
    main()
