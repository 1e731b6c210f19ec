"""What needs a fit at each origin, and is thinned: the forecast's paths, MARST's bubble and BSADF."""

import numpy as np
import pandas as pd

from foreshock.core import DataError, Ensemble
from foreshock.core.crashes.event import FALL, MONTHS
from foreshock.core.stattests.bsadf import checked, statistic_at

from ..commodities import prices
from .months import FIRST_SCORED, fell, learned_from, world_bank

#: Months between origins. Five and seven visit every season.
APART_SINCE, APART_BEFORE = 5, 7
PATHS = 1000


def _row(price: pd.Series, origin: pd.Timestamp, paths: bool) -> dict:
    y = np.log(price[:origin].where(price > 0).ffill().dropna())
    row = {"series": price.name, "origin": origin}
    try:
        fit = Ensemble().fit(y)
        row["bsadf"] = statistic_at(checked(y), len(y) - 1, True)
    except DataError:
        return row
    if fit.marst is not None:
        row["marst_bubble"] = fit.marst.bubble.iloc[-1]
    if paths:
        row["paths"] = np.mean(fit.paths(MONTHS, PATHS).min(axis=1) <= y.iloc[-1] + np.log(1 - FALL))
    return row


def costly(name: str) -> list[dict]:
    """The paths cost most, and are drawn for the IMF's prices only."""
    of_imf = name in prices()
    price = (prices() if of_imf else world_bank())[name]
    origins = list(learned_from().xs(name, level="series").index[::APART_BEFORE])
    if of_imf:
        origins += list(fell(price)[FIRST_SCORED:].dropna().index[::APART_SINCE])
    return [_row(price, origin, paths=of_imf) for origin in origins]
