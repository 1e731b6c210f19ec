"""How often the risk rules fire, on calm made-up series and on real stocks."""

import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from foreshock.config import load_config
from foreshock.storage import Store
from support import runs
from support.risk import bars

from ..timing import print_table
from .simulated import garch
from .stocks import stocks, write_quotes

RULES = ("risk_loss", "risk_jump", "red_zone")
YEARS, WARM_UP = 10, 3
_RATES = "SELECT rule, count(*) AS n FROM alerts WHERE severity = 'warning' GROUP BY rule"


def calm(count: int) -> Iterator[tuple[str, list[pd.DataFrame]]]:
    random, dates = np.random.default_rng(1), pd.bdate_range("2001-03-01", periods=261 * (YEARS + WARM_UP))
    shape = (len(dates), count)
    for name, returns in {
        "Gaussian": random.normal(size=shape),
        "t errors with 4 degrees of freedom": random.standard_t(4, shape),
        "GARCH with t errors": garch(random, *shape)[0],
    }.items():
        yield name, [pd.DataFrame({"close": 100 * np.exp(one.cumsum() / 100)}, dates) for one in returns.T]
    yield "stochastic volatility, with bars", [bars(len(dates), seed) for seed in range(count)]


def rates(tables: list[pd.DataFrame], first: date) -> list[str]:
    last = tables[0].index[-1].date()
    with tempfile.TemporaryDirectory() as folder:
        config = write_quotes(Path(folder), {f"s{place}": table for place, table in enumerate(tables)})
        runs.backfill(SimpleNamespace(path=config), str(first), str(last))
        counts = {row["rule"]: row["n"] for row in Store.open(load_config(config).store).rows(_RATES)}
    yearly = [counts.get(rule, 0) / len(tables) / ((last - first).days / 365.25) for rule in RULES]
    return [f"{rate:.2f}" for rate in (*yearly, sum(yearly))]


def alarms(count: int = 20) -> None:
    """Print the warnings per series and year."""
    rows = [[name, *rates(tables, date(2001 + WARM_UP, 3, 1))] for name, tables in calm(count)]
    rows.append(["US stocks from 2015", *rates(list(stocks(count).values()), date(2015, 1, 1))])
    print_table(["series", *(f"`{rule}`" for rule in RULES), "all"], rows)
