"""A real fund's published lists, backtested beside the returns of the fund's own shares."""

import tempfile
from pathlib import Path

import pandas as pd

from foreshock.pipeline import backfill
from foreshock.storage import Store
from support.data import data_file

from ..risk_model.record import quantile_loss
from ..timing import print_table
from .record import RIVALS

FUND = "ARKK"
CONFIG = f"""
[[series]]
id = "us"
kind = "price"
analyses = []
source = {{ type = "file", path = "prices.csv", columns = "all" }}

[[series]]
id = "shares"
kind = "price"
analyses = ["risk"]
source = {{ type = "file", path = "prices.csv", column = "{FUND}" }}

[[series]]
id = "fund"
kind = "book"
currency = "USD"
source = {{ type = "positions", path = "positions.csv", prices = ["us"], duplicates = "sum" }}
"""
_NEXT_DAY = """
    SELECT series_id, model, confidence, origin, value_at_risk, loss FROM risk_outcomes
    WHERE horizon = 1 AND side = 'long'
"""
_COVERED = """
    SELECT origin, value_at_risk IS NOT NULL AS has_figure, priced FROM risk JOIN (
        SELECT origin, sum(weight) AS priced FROM positions GROUP BY origin
    ) USING (origin) WHERE series_id = 'fund' AND model = 'ensemble' AND horizon = 1 AND confidence = 0.99
"""


def write_project(folder: Path) -> tuple[Path, pd.DatetimeIndex]:
    """Return the configuration, and the dates of the lists up to the last price."""
    prices = pd.read_parquet(data_file("books/arkk_prices.parquet"))
    prices.pivot(index="date", columns="symbol", values="adj_close").to_csv(folder / "prices.csv")
    lists = pd.read_parquet(data_file("books/arkk_holdings.parquet"))
    lists[["date", "symbol", "shares", "market_value"]].to_csv(folder / "positions.csv", index=False)
    (config := folder / "foreshock.toml").write_text(CONFIG, encoding="utf-8")
    dates = pd.DatetimeIndex(lists["date"].unique()).sort_values()
    return config, dates[dates <= pd.Timestamp(prices["date"].max())]


def fund() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        config, listed = write_project(Path(scratch))
        print(backfill(config, listed[0].date(), listed[-1].date(), report=False).headline)
        store = Store.open(config.parent / "store")
        print_backtest(store.frame(_NEXT_DAY), store.frame(_COVERED), listed)


def print_backtest(outcomes: pd.DataFrame, covered: pd.DataFrame, listed: pd.DatetimeIndex) -> None:
    covered = covered.set_index(pd.to_datetime(covered["origin"])).reindex(listed)
    print(f"{covered['has_figure'].sum()} of {len(listed)} days with a list have a figure.")
    print("Share of the value with a price:", covered["priced"].quantile([0, 0.5, 1]).round(3).tolist())
    outcomes = outcomes[pd.to_datetime(outcomes["origin"]).isin(listed)]
    table = outcomes.pivot(index="origin", columns=["series_id", "model", "confidence"])
    table = table.dropna().sort_index(axis=1)
    limits, lost = (
        table["value_at_risk"],
        {name: table["loss", name].iloc[:, 0] for name in ("fund", "shares")},
    )
    correlation = lost["fund"].corr(lost["shares"])
    print(f"On {len(table)} days, the two losses have a correlation of {correlation:.3f}.")
    forecasts = {"the book": ("fund", "ensemble")}
    forecasts |= {f"the book, by {name}": ("fund", model) for model, name in RIVALS.items()}
    forecasts["the fund's price alone"] = ("shares", "ensemble")
    for name, title in (("fund", "the listed positions' losses"), ("shares", "the fund's own losses")):
        print(f"\nAgainst {title}:\n")
        print_table(
            ["forecast", "breaches at 97.5 %", "at 99 %", "most in 250 days", "quantile loss"],
            ([label, *_scores(lost[name], limits[key])] for label, key in forecasts.items()),
        )


def _scores(lost: pd.Series, limits: pd.DataFrame) -> list[object]:
    near, far = (lost > limits[confidence] for confidence in (0.975, 0.99))
    loss = quantile_loss(lost, limits[0.975]).mean()
    return [near.sum(), far.sum(), int(far.rolling(250).sum().max()), f"{loss:.4f}"]
