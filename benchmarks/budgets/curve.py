"""What the curve saves from 2015 on, over all days."""

from dataclasses import replace

import numpy as np
import pandas as pd

from foreshock.analyses.prices.renewal import renewals
from foreshock.core.forecasting.scores import crps, pit

from ..track_record.scored import Saved, Tables, saving
from .prices import FUTURES, contracts, spot, studies, with_curve

HORIZONS = (1, 2, 3, 6, 12, 24)


def curve_forecasts(name: str) -> list[dict]:
    prices = spot(name)
    # The last month is not whole.
    averages = prices.resample("ME").mean().iloc[:-1]
    days = prices["2015" : contracts(name)[2].index[-1]].index
    rows = []
    for study in studies("renewed_ensemble", prices, with_curve(name), days):
        for one in renewals(study):
            origins = study.sample.levels.index[study.origins[one.at]]
            for horizon in HORIZONS:
                target = pd.Timestamp(one.target_day(horizon), unit="D")
                if (outcome := averages.get(target)) is None:
                    continue
                rests = {model: one.rest(horizon, model) for model in one.models}
                for model, rest in (rests | {"without": replace(one, futures=None).rest(horizon)}).items():
                    points = one.whole(horizon, rest)
                    figures = {"day": origins, "crps": crps(points, outcome), "pit": pit(points, outcome)}
                    labels = {"series": name, "horizon": horizon, "model": model, "outcome": outcome}
                    rows += pd.DataFrame(figures | labels | {"median": points[:, 49]}).to_dict("records")
    return rows


def tables(saved: Saved) -> Tables:
    scores = saved.scores(curve_forecasts, FUTURES)
    # The intervals resample blocks of twelve origins, so a month's days make one.
    by_month = scores.assign(origin=scores["day"].dt.to_period("M")).dropna(subset="crps")
    months = by_month.groupby(["series", "origin", "horizon", "model"], as_index=False)["crps"].mean()
    for rival in ("without", "curve"):
        means = saving(months, "ensemble", rival)[["mean", "low", "high"]]
        table = saving(months, "ensemble", rival, each=True).T.set_axis(means.index).join(means)
        yield f"CRPS saved on {rival}, in percent", table.rename_axis("horizon").reset_index()
    held = scores.assign(held=100.0 * (np.abs(scores["pit"] - 0.5) <= 0.45))
    table = held.pivot_table("held", "horizon", "model")
    yield "Outcomes within the 90 % range, in percent", table.reset_index()
