"""The ranges after each large move of the daily currencies, futures and unadjusted stocks."""

import functools
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
import pandas as pd

from foreshock.analyses.prices.forecast_rows import forecast_rows
from foreshock.core import ScoreDriven
from foreshock.core.forecasters import jumps
from support.data import data_file

from .scored import Saved, Tables, settings_of, studies

PANELS = {"fx": "per_eur", "futures": "close", "india_unadjusted": "close"}
#: A large move exceeds so many standard deviations of the changes of so many days before it.
LARGE, DAYS, FEWEST_DAYS = 8, 250, 60
OUTCOMES, LATER = 5, 6
#: The Icelandic krona was not quoted for nine years, and its change over them is no daily move.
LONGEST_PAUSE = pd.Timedelta(days=30)
CHOICES = {
    f"weight {weight}, power {power:.2f}": {"LAST_WEIGHT": weight, "POWER": power}
    for weight, power in [(0, 0), (0.35, 0), (0.35, 2 / 3), (0.35, 1), (0.7, 2 / 3)]
}


@functools.cache
def panel(name: str) -> dict[str, pd.Series]:
    table = pd.read_parquet(data_file(f"daily/{name}.parquet")).astype({"date": "datetime64[ns]"})
    return {
        symbol: rows.groupby("date")[PANELS[name]].last().dropna().astype(float)
        for symbol, rows in table.groupby("symbol")
    }


def moves(name: str) -> Iterator[tuple[str, pd.Series, str, int]]:
    """Yield each large move's symbol, prices, transform and position. Oil has no log once it was negative."""
    for symbol, prices in panel(name).items():
        logs = bool((prices > 0).all())
        changes = (np.log(prices) if logs else prices).diff()
        changes = changes[prices.index.diff() <= LONGEST_PAUSE].reindex(prices.index)
        deviation = changes.rolling(DAYS, min_periods=FEWEST_DAYS).std().shift()
        for at in np.flatnonzero((changes.abs() > LARGE * deviation) & (deviation > 0)):
            yield symbol, prices, "log" if logs else "none", at


def after_moves(name: str) -> list[dict]:
    rows = []
    for symbol, prices, transform, at in moves(name):
        settings = settings_of(
            symbol, transform=transform, frequency="native", forecast={"horizons": [1, LATER]}
        )
        origins = prices.index[at:-1][:OUTCOMES]
        for day, study in enumerate(studies(prices, settings, origins), start=1):
            (_, row), (_, later) = forecast_rows(study, "ensemble", densities=False)
            last, outcome = prices.iloc[at + day - 1 : at + day + 1]
            # A forecast that is withheld counts as a miss.
            low, median, high = (row.get(key, np.nan) for key in ("q05", "q50", "q95"))
            moved = abs(median - last) / abs(prices.iloc[at] - prices.iloc[at - 1])
            where = {"panel": name, "symbol": symbol, "move": prices.index[at], "day": day}
            rows.append(where | {"held": low <= outcome <= high, "moved": moved, "note": row["note"] or ""})
            if (target := at + day - 1 + LATER) < len(prices):
                low, high = later.get("q05", np.nan), later.get("q95", np.nan)
                rows[-1]["held later"] = float(low <= prices.iloc[target] <= high)
    return rows


def tables(saved: Saved) -> Tables:
    scores = saved.scores(after_moves, PANELS)
    scores["years"] = np.where(scores["move"].dt.year < 2015, "up to 2014", "from 2015")
    for key in ("all", "panel", "years", "day"):
        groups = scores.assign(all="all").groupby(key)[["held", "held later"]]
        table = (100 * groups.mean()).set_axis(["1 day ahead", f"{LATER} days ahead"], axis=1)
        yield "Outcomes inside the 90 % range, in percent", table.assign(origins=groups.size()).reset_index()
    first = scores[scores["day"] == 1]
    table = first.groupby("panel").agg(
        moves=("note", "size"),
        named=("note", lambda notes: notes.str.contains("jumped").sum()),
        as_splits=("note", lambda notes: notes.str.contains("looks like").sum()),
        median_moved=("moved", lambda shares: 100 * shares.median()),
        most_moved=("moved", lambda shares: 100 * shares.max()),
    )
    yield "On the day: the notes, and the median's distance in percent of the move", table.reset_index()


def jump_choices(name: str) -> list[dict]:
    rows = []
    for _, prices, transform, at in moves(name):
        y = np.log(prices[:"2014"]) if transform == "log" else prices[:"2014"]
        for end in range(at + 1, min(at + 1 + OUTCOMES, len(y))):
            params = ScoreDriven().fit(y.iloc[:end]).params
            for label, constants in CHOICES.items():
                with patch.multiple(jumps, **constants):
                    law = ScoreDriven().fix(y.iloc[:end], params)._outlook.first_step
                loss, pit = -np.log(law.pdf(y.iloc[end])), law.cdf(y.iloc[end])
                rows.append({"panel": name, "choice": label, "loss": float(loss), "pit": float(pit)})
    return rows


def choices(saved: Saved) -> Tables:
    scores = saved.scores(jump_choices, PANELS)
    scores["held"] = (scores["pit"] - 0.5).abs() <= 0.45
    for column, title in (("loss", "100 times the mean log loss"), ("held", "Inside the 90 % range, %")):
        table = 100 * scores.pivot_table(column, "choice", "panel", sort=False)
        yield f"{title}, after large moves up to 2014", table.reset_index()
