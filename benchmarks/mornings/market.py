"""A made-up market of two stocks, and the files and settings through which an installation sees it."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

#: The trading days before the first morning, and those of a history.
PAST, DAYS = 130, 7
DATES = pd.bdate_range(end="2021-06-04", periods=PAST + DAYS)
STOCKS = ("a", "b")
#: The book has a list for each day from this one on.
FIRST_LIST = PAST - 6

_CONFIG = """
compute = {{ threads = 1 }}
alerts = {{ rules = ["risk_loss", "risk_jump", "red_zone", "surprise"] }}

[[series]]
id = "a"
kind = "price"
frequency = "native"
source = {{ type = "file", path = "a.csv" }}
analyses = ["risk", "baselines"]
forecast = {{ baselines = ["random_walk"], horizons = {horizons} }}
risk = {{ horizons = {horizons}, confidences = [0.99] }}

[[series]]
id = "b"
kind = "price"
source = {{ type = "file", path = "b.csv" }}
analyses = []

[[series]]
id = "by_week"
kind = "commodity"
frequency = "weekly"
source = {{ type = "file", path = "a.csv" }}
analyses = ["ensemble"]
forecast = {{ horizons = {horizons} }}

[[series]]
id = "fund"
kind = "price"
source = {{ type = "portfolio", weights = {{ a = {weight}, b = {rest} }} }}
analyses = ["risk"]
risk = {{ horizons = [1], confidences = [0.99] }}

[[series]]
id = "book"
kind = "book"
currency = "USD"
source = {{ type = "positions", path = "positions.csv", prices = ["a", "b"] }}
risk = {{ horizons = [1], confidences = [0.99] }}
"""


def morning_after(day: int) -> date:
    """Return the date of the run that should be the first to see a day's close."""
    return DATES[day].date() + timedelta(1)


def prices(market: int) -> pd.DataFrame:
    """Return calm prices, in which `a` crashes on one day of the history."""
    random = np.random.default_rng(market)
    moves = 0.01 * random.standard_normal((len(DATES), len(STOCKS)))
    moves[PAST:] = moves[PAST:].clip(-0.015, 0.015)
    moves[PAST + 1 + market % (DAYS - 1), 0] = -0.2
    return pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), DATES.rename("date"), STOCKS)


def quantities(market: int) -> pd.DataFrame:
    """Return the shares of a book that trades a little every day."""
    days = DATES[FIRST_LIST:].rename("date")
    return pd.DataFrame(
        np.random.default_rng(market).integers(90, 110, (len(days), len(STOCKS))), days, STOCKS
    )


@dataclass
class Installation:
    folder: Path
    #: What the provider would deliver today, were it complete.
    prices: pd.DataFrame
    #: What the book holds at each close, as traded.
    quantities: pd.DataFrame
    horizons: list[int] = field(default_factory=lambda: [1])
    weight: float = 0.5
    #: The factors by which the provider has corrected single prices.
    corrections: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(1.0, DATES, STOCKS))

    @property
    def config(self) -> Path:
        return self.folder / "foreshock.toml"

    def configure(self) -> None:
        self.folder.mkdir(exist_ok=True)
        keys = {"horizons": self.horizons, "weight": self.weight, "rest": round(1 - self.weight, 2)}
        self.config.write_text(_CONFIG.format(**keys))

    def deliver(self, stock: str, last: int, first: int = 0, without: int | None = None) -> None:
        delivered = self.prices[stock].iloc[first : last + 1].round(6).rename("close")
        delivered.drop([] if without is None else DATES[without]).to_csv(self.folder / f"{stock}.csv")

    def deliver_lists(self, last: int, is_wrong: bool = False) -> None:
        """Write the book's lists up to a day. A wrong last one lacks a line, and overstates the other."""
        lists = self.quantities.loc[: DATES[last]].astype(float)
        if is_wrong:
            lists.iloc[-1] *= [1.3, np.nan]
        lines = lists.reset_index().melt("date", var_name="symbol", value_name="quantity")
        lines.dropna().to_csv(self.folder / "positions.csv", index=False)
