"""Where the model is not at home: short histories, inflation, shares, and prices with nothing to find."""

import numpy as np
import pandas as pd

from foreshock.core.crashes.event import HIGH
from foreshock.core.crashes.inputs import inputs_of
from foreshock.core.crashes.watch import probability_of
from support.data import data_file

from ..commodities import prices
from ..track_record.scored import Saved, Tables
from ..verdicts import series as made
from .months import FIRST_SCORED, LAST_SEEN, fell
from .record import imf_watched, skill, watched

HISTORIES = (12, 24, 36, 60, 120)
INFLATION = (0, 0.05, 0.1, 0.2, 0.4)
WALKS = 200


def _summary(months: pd.DataFrame, model: str = "ensemble") -> dict:
    high = months[model] >= HIGH
    return {
        "said": 100 * months[model].mean(),
        "fell": 100 * months["fell"].mean(),
        "high": 100 * high.mean(),
        "fell after high": 100 * months["fell"][high].mean(),
        "skill over the rate that came true": skill(months.assign(rate=months["fell"].mean()), model, "rate"),
    }


def short_histories() -> pd.DataFrame:
    """The fewest months were chosen here, so the outcomes end in 2014."""
    known = pd.DataFrame({name: fell(price[:LAST_SEEN]) for name, price in prices().items()})
    months = imf_watched().loc[known.dropna().index[max(HISTORIES) :: 5]].dropna()
    rows = []
    for length in HISTORIES:
        cut = (prices()[name][:origin].to_numpy()[-length:] for origin, name in months.index)
        chances = [probability_of(inputs_of(price), "ensemble")[-1] for price in cut]
        rows.append({"months of data": length} | _summary(months.assign(ensemble=chances)))
    return pd.DataFrame(rows)


def inflation() -> pd.DataFrame:
    rows = []
    for rate in INFLATION:
        inflated = prices().mul((1 + rate) ** (np.arange(len(prices())) / 12), axis=0)
        noticed = inflated.apply(lambda price: inputs_of(price.to_numpy()).inflated)
        months = watched(inflated).loc[FIRST_SCORED:].dropna()
        noted = 100 * noticed[FIRST_SCORED:].mean(axis=None)
        rows.append({"added inflation": 100 * rate, "with the note": noted} | _summary(months))
    return pd.DataFrame(rows)


def _month_ends(name: str, column: str) -> pd.DataFrame:
    table = pd.read_parquet(data_file(f"{name}.parquet")).pivot(index="date", columns="symbol", values=column)
    return table.set_axis(pd.DatetimeIndex(table.index)).resample("ME").last()


def shares() -> pd.DataFrame:
    families = {
        "49 US industries": (1 + _month_ends("french/49_industries_202505", "ret_vw")["1972":]).cumprod(),
        "100 US stocks": _month_ends("daily/us_stocks", "adj_close"),
    }
    rows = []
    for family, table in families.items():
        months = watched(table).dropna()
        rows += [{"prices": family, "model": m} | _summary(months, m) for m in ("ensemble", "volatility")]
    return pd.DataFrame(rows)


def walks() -> pd.DataFrame:
    """Return random walks that move 5 % a month, with clusters of volatility."""
    rng = np.random.default_rng(0)
    return pd.DataFrame({number: made.walk(rng, made.garch) for number in range(WALKS)})


def tables(saved: Saved) -> Tables:
    yield "The IMF's prices cut to their last months, origins 2000 to 2012", short_histories()
    yield "The IMF's prices from 2015 in a currency with inflation", inflation()
    yield "Shares, at all origins", shares()
    yield "Random walks, which no boom pulls back", pd.DataFrame([_summary(watched(walks()).dropna())])
