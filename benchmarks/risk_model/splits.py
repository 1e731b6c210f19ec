"""How often a crash is taken for a split, and a split for a crash."""

import numpy as np
import pandas as pd

from foreshock.calendars.periods import to_days
from foreshock.core.quotes.splits import find_splits
from foreshock.core.quotes.table import Quotes
from support.data import data_file

from ..timing import print_table
from .series import LAST_TRAINING_YEAR

#: Their splits are adjusted for, or they have none, so whatever is taken for one is a mistake.
ADJUSTED = ["us_stocks", "world_stocks", "indices", "futures", "crypto"]
COLUMNS = {
    "bars and volume": ["open", "high", "low", "close", "volume"],
    "bars": ["open", "high", "low", "close"],
    "close and volume": ["close", "volume"],
}
_LARGE = 0.2
#: The Indian file lists no splits. Its falls by more than this, in logs, stand for them.
_INDIAN_SPLIT = 0.35


def moves(panel: str, columns: list[str]) -> pd.DataFrame:
    """Return each large move, and whether it is taken for a split."""
    table = pd.read_parquet(data_file(f"daily/{panel}.parquet")).drop_duplicates(["symbol", "date"])
    found = []
    for symbol, rows in table[table["close"] > 0].groupby("symbol", observed=True):
        dates = pd.DatetimeIndex(rows["date"])
        quotes = Quotes.of(to_days(dates), **{name: rows[name].to_numpy(float) for name in columns})
        move, taken = np.diff(np.log(quotes.close), prepend=np.nan), find_splits(quotes).steps != 0
        each = pd.DataFrame({"symbol": symbol, "date": dates, "move": move, "taken": taken})
        found.append(each[(np.abs(move) > _LARGE) | taken])
    return pd.concat(found)


def splits() -> None:
    """Print the mistakes, by the columns that a file has."""
    lines, mistakes = [], []
    for name, columns in COLUMNS.items():
        real = pd.concat(moves(panel, columns) for panel in ADJUSTED)
        indian = moves("india_unadjusted", columns)
        is_split = indian["move"] < -_INDIAN_SPLIT
        real, true = pd.concat([real, indian[~is_split]]), indian[is_split]
        lines.append([name, *_counts(real, real["taken"]), *_counts(true, ~true["taken"])])
        wrong = pd.concat([real[real["taken"]], true[~true["taken"]]])
        mistakes += [
            [name, row.symbol, row.date.date(), f"{100 * np.expm1(row.move):.0f}", row.taken]
            for row in wrong.itertuples()
        ]
    periods = [f"up to {LAST_TRAINING_YEAR}", "later"]
    head = [f"{what}, {period}" for what in ("moves taken for splits", "splits missed") for period in periods]
    print_table(["columns", *head], lines)
    print()
    print_table(["columns", "series", "day", "move", "taken for a split"], mistakes)


def _counts(rows: pd.DataFrame, wrong: pd.Series) -> list[str]:
    early = rows["date"].dt.year <= int(LAST_TRAINING_YEAR)
    return [f"{wrong[period].sum()} of {period.sum()}" for period in (early.to_numpy(), ~early.to_numpy())]
