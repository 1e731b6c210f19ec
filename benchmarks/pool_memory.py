"""Choose the pool's memory on the metals alone: python -m benchmarks.pool_memory."""

from collections.abc import Iterator

import pandas as pd

from foreshock.config import series_config
from foreshock.core import DataError
from foreshock.core.forecasters.baselines import log_score_lead, pool_weight
from foreshock.core.forecasters.garch import fit_garch
from foreshock.core.forecasting.scores import EVENTS, brier, crps, event
from foreshock.core.forecasting.simple_distributions import Mixture
from foreshock.tasks.analyses.base import Study
from foreshock.tasks.analyses.forecast_rows import forecast_row
from foreshock.tasks.analyses.marst import marst_fit
from foreshock.tasks.prepare.stages import prepare

from .commodities import EVERY, FIRST_ORIGIN, METALS, markdown, prices

MEMORIES = (0, 3, 6, 12, 24, 48, 96)
SETTINGS = series_config(
    id="metal", kind="commodity", source={"type": "file", "path": "unused"}, marst={"order": [1, 1]}
)


def scores(price: pd.Series, origin: pd.Timestamp) -> Iterator[dict]:
    study = Study(prepare(price, SETTINGS, origin.date()), SETTINGS)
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


def main() -> None:
    rows, table = [], prices()
    for metal in METALS:
        for origin in table.index[table.index >= pd.Timestamp(FIRST_ORIGIN)][:-1:EVERY]:
            try:
                rows += scores(table[metal], origin)
            except DataError as error:
                print(f"{metal} on {origin.date()} is left out: {error}")
    means = pd.DataFrame(rows).groupby(["memory", "metal"]).mean()
    relative = (means / means.loc[0]).groupby("memory").agg(["mean", "median"])
    relative.columns = [f"{score}, {average}" for score, average in relative.columns]
    print("One step ahead at order (1,1): each metal's score over its score with equal weights.\n")
    print(markdown(relative.reset_index(), digits=4))


if __name__ == "__main__":
    main()
