"""Choose the pool's memory on the metals alone."""

from collections.abc import Iterator

import pandas as pd

from foreshock.analyses.prices.forecast_rows import forecast_row
from foreshock.analyses.prices.forecasters.marst import marst_fit
from foreshock.analyses.study import Study
from foreshock.core import DataError
from foreshock.core.forecasters.baselines import log_score_lead, pool_weight
from foreshock.core.forecasters.garch import fit_garch
from foreshock.core.forecasting.scores import EVENTS, brier, crps, event
from foreshock.core.forecasting.simple_distributions import Mixture
from foreshock.tasks.prepare.stages import prepare

from ..commodities import METALS, prices
from .scored import Saved, Tables, settings_of

MEMORIES = (0, 3, 6, 12, 24, 48, 96)
SETTINGS = settings_of("metal", marst={"order": [1, 1], "search": "paper"}, seasons=False)
ORIGINS = slice("2006-12", "2025-08", 3)


def scores(price: pd.Series, origin: pd.Timestamp) -> Iterator[dict]:
    study = Study.of(prepare(price, SETTINGS, origin.date()), SETTINGS)
    marst, garch = marst_fit(study), fit_garch(study.sample.values)
    lead = log_score_lead(marst, garch)
    laws = marst.forecast(1), garch.forecasts((1,))[1]
    outcome = price[price.index > origin].iloc[0]
    for memory in MEMORIES:
        row = forecast_row(study, "pool", 1, Mixture(*laws, pool_weight(lead, memory)))[1]
        happened = event(outcome - row["origin_value"], row["band"])
        yield {
            "metal": price.name,
            "memory": memory,
            "Brier": float(brier([row[f"p_{name}"] for name in EVENTS], happened)),
            "CRPS": float(crps(row["quantiles"], outcome)),
        }


def memories(metal: str) -> list[dict]:
    price, rows = prices()[metal], []
    for origin in price[ORIGINS].index:
        try:
            rows += scores(price, origin)
        except DataError as error:
            print(f"{metal} on {origin.date()} is left out: {error}")
    return rows


def tables(saved: Saved) -> Tables:
    means = saved.scores(memories, METALS).groupby(["memory", "metal"]).mean()
    relative = (100 * (1 - means / means.loc[0])).groupby("memory").agg(["mean", "median"])
    relative.columns = [f"{score}, {average}" for score, average in relative.columns]
    yield (
        "The metals one step ahead at order (1,1): percent saved against equal weights",
        relative.reset_index(),
    )
