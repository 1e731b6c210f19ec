"""Choose the pool's memory on the metals alone: python -m benchmarks.pool_memory."""

from collections.abc import Iterator

import pandas as pd

from foreshock.config import series_config
from foreshock.core import DataError
from foreshock.core.baselines import log_score_lead, pool_weight
from foreshock.core.garch import fit_garch
from foreshock.core.plain_laws import Mixture
from foreshock.core.scores import EVENTS, brier, crps, event
from foreshock.tasks.analyses.base import Study
from foreshock.tasks.analyses.forecast_rows import forecast_row
from foreshock.tasks.analyses.marst import marst_fit, marst_forecasts
from foreshock.tasks.prepare import prepare

from .commodities import EVERY, FIRST_ORIGIN, METALS, markdown, prices

MEMORIES = (0, 3, 6, 12, 24, 48, 96)
SETTINGS = series_config(id="metal", kind="commodity", source={"type": "file", "path": "unused"})


def scores(price: pd.Series, origin: pd.Timestamp) -> Iterator[dict]:
    study = Study(prepare(price, SETTINGS, origin.date()), SETTINGS)
    marst, garch = study.shared(marst_fit), fit_garch(study.sample.values)
    lead = log_score_lead(marst, garch)
    walks = garch.forecasts(SETTINGS.marst.horizons, study.seed)
    for horizon, forecast in marst_forecasts(study).items():
        for memory in MEMORIES:
            law = Mixture(forecast, walks[horizon], pool_weight(lead, memory))
            row = forecast_row(study, "pool", horizon, law)[1]
            if (outcome := price.get(pd.Timestamp(row["target_date"]))) is not None:
                happened = event(outcome - row["origin_value"], row["band"])
                yield {
                    "metal": price.name,
                    "horizon": horizon,
                    "memory": memory,
                    "Brier": float(brier([row[f"p_{name}"] for name in EVENTS], happened)),
                    "CRPS": float(crps(row["quantiles"], outcome)),
                }


def main() -> None:
    rows, table = [], prices()
    for metal in METALS:
        for origin in table.index[table.index >= pd.Timestamp(FIRST_ORIGIN)][::EVERY]:
            try:
                rows += scores(table[metal], origin)
            except DataError as error:
                print(f"{metal} on {origin.date()} is left out: {error}")
    means = pd.DataFrame(rows).groupby(["memory", "horizon", "metal"]).mean()
    relative = (means / means.loc[0]).groupby(["memory", "horizon"]).mean().unstack()
    relative.columns = [f"{score}, h = {horizon}" for score, horizon in relative.columns]
    print("Each score over that of equal weights, averaged over the metals:\n")
    print(markdown(relative.assign(mean=relative.mean(axis="columns")).reset_index(), digits=4))


if __name__ == "__main__":
    main()
