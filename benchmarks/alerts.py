"""What the alert rules say about a commodity's past, and how often they fire on series with no news."""

import argparse
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np

from support.data import imf

from .replay import replay
from .timing import print_table
from .verdicts import series as made

MARKET_RULES = ("bubble", "crash_probability", "surprise", "diagnostics", "verdict")
# The defaults, less the baselines, which enter no rule.
COMMODITY = {"kind": "commodity", "analyses": ["marst", "ensemble", "bubble"]}
#: How to draw each kind of series, its settings, and the number of its dates in five years.
KINDS = {
    "monthly price": (made.walk, COMMODITY, 60),
    "quarterly return": (made.returns, {"kind": "return"}, 20),
}
SHOCKS = {"Gaussian": made.gaussian, "GARCH-t": made.garch}

# The end of a bubble is no alarm, and on the first date nothing has changed yet.
_ALARMS = """
    SELECT count(*) AS alerts, count(DISTINCT series_id) AS series FROM alerts
    WHERE state <> 'none' AND as_of > ? AND rule = ? AND starts_with(series_id, ?)
"""


def history(folder: Path, code: str, first_year: int, last_year: int) -> None:
    prices = imf()[code].dropna()
    store = replay(folder, {code: (prices, COMMODITY)}, date(first_year, 1, 1), date(last_year, 12, 31))
    alerts = store.rows("SELECT as_of, rule, detail FROM alerts ORDER BY as_of, rule")
    print_table(["as of", "rule", "alert"], (alert.values() for alert in alerts))


def false_alarms(folder: Path, count: int, seed: int) -> Iterator[list[str]]:
    """Yield each rule's number of alerts in five years, and in brackets the number of series that had any."""
    for place, (kind, (draw, settings, watched)) in enumerate(KINDS.items()):
        rng = np.random.default_rng([seed, place])
        series = {
            f"{law}{number}": (draw(rng, shocks), settings)
            for law, shocks in SHOCKS.items()
            for number in range(count)
        }
        dates = series["Gaussian0"][0].index
        first = dates[-watched - 1].date()
        store = replay(folder / str(place), series, first, dates[-1].date())
        for law in SHOCKS:
            found = (store.rows(_ALARMS, [first, rule, law])[0] for rule in MARKET_RULES)
            yield [kind, law, *(f"{n['alerts']} ({n['series']})" if n["alerts"] else "0" for n in found)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["history", "walks"])
    parser.add_argument("--code", default="PNICK", help="the IMF's code of the commodity")
    parser.add_argument("--years", type=int, nargs=2, default=[2005, 2009], help="the first and the last")
    parser.add_argument("--walks", type=int, default=20, help="in each row")
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.study == "history":
            history(Path(scratch), options.code, *options.years)
        else:
            rows = false_alarms(Path(scratch), options.walks, options.seed)
            print_table(["series", "shocks", *MARKET_RULES], rows)


if __name__ == "__main__":
    main()
