"""Cases that the IMF's monthly prices do not cover, and on which no default was chosen."""

import pandas as pd
from arch.data import wti

from foreshock.sources import read_series
from support import data

from ..commodities import prices
from .scored import MODELS, Saved, Tables, coverage, savings, scored, settings_of, studies, whole_periods

#: Each daily price's file, or None for the one that arch ships, and its first origin.
DAILY = {
    "Brent": ("fred/2020-03/DCOILBRENTEU.csv", "2003"),
    "WTI": (None, "2003"),
    "WTI, with data from 2020 only": ("fred/2026-03/DCOILWTICO.csv", "2023"),
}
SHORT, WIDEST = 48, 10


def _scores(
    values: pd.Series, name: str, origins: slice, models: tuple[str, ...], **keys: object
) -> list[dict]:
    settings = settings_of(name, **keys)
    truth = whole_periods(values, settings)
    each = studies(values, settings, truth[origins].index)
    return [row for study in each for model in models for row in scored(study, truth, model)]


def oil(name: str) -> list[dict]:
    file, first = DAILY[name]
    values = read_series(data.data_file(file)).values if file else wti.load()["DCOILWTICO"].dropna()
    return _scores(values, name, slice(first, None), ("last_price", *MODELS), frequency="monthly")


def daily_oil(saved: Saved) -> Tables:
    for name, scores in saved.scores(oil, DAILY).groupby("series"):
        span = f"{name}, origins {scores['origin'].min():%Y-%m} to {scores['origin'].max():%Y-%m}"
        yield (
            f"{span}: CRPS saved against the walk",
            savings(scores, ("last_price", *MODELS[:4]), "random_walk"),
        )
        yield "The same against last_price", savings(scores, ["ensemble"], "last_price")
        yield "Outcomes inside the ranges", coverage(scores[scores["model"] == "ensemble"])


def short(code: str) -> list[dict]:
    """The file's last origin has no outcomes yet, so its price stands in for them: only the ranges count."""
    price, settings = prices()[code], settings_of(code)
    truth = price.reindex(pd.date_range(price.index[0], periods=len(price) + 6, freq="ME")).ffill()
    return [
        row
        for origin in price.index[:-121:-12]
        for study in studies(price[:origin].iloc[-SHORT:], settings, [origin])
        for model in MODELS[:3]
        for row in scored(study, truth, model)
    ]


def short_samples(saved: Saved) -> Tables:
    six = saved.scores(short, prices().columns).query("horizon == 6")
    six = six.assign(beyond=(six["low"] < 1 / WIDEST) | (six["high"] > WIDEST), missing=six["low"].isna())
    for title, rows in (
        ("The last 48 months", six[six["origin"] == six["origin"].max()]),
        ("The same in each of ten years", six),
    ):
        table = rows.groupby("model", sort=False).agg(
            forecasts=("low", "size"),
            withheld=("missing", "sum"),
            beyond=("beyond", "sum"),
            lowest=("low", lambda low: f"{low.min():.2f}"),
            highest=("high", "max"),
        )
        yield f"{title}: six-month 90 % ranges as multiples of the price", table.reset_index()


def nickel(name: str) -> list[dict]:
    file = data.data_file("worldbank/2026/CMO-Historical-Data-Monthly.xlsx")
    return _scores(read_series(file, name).values, name, slice(-121, None), MODELS)


def once_fixed_nickel(saved: Saved) -> Tables:
    yield "The World Bank's nickel from 1960, last 120 outcomes", coverage(saved.scores(nickel, ["Nickel"]))
