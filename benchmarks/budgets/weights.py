"""How far to lean on the curve, from forecasts whose outcome was known by the end of 2014."""

import itertools
from dataclasses import replace

import pandas as pd

from foreshock.analyses.prices.renewal import renewals
from foreshock.core.forecasters.curve import WEIGHT
from foreshock.core.forecasting.scores import crps

from ..track_record.scored import Saved, Tables
from .prices import FUTURES, spot, studies, with_curve

HORIZONS = (1, 2, 3, 6, 9, 12, 18, 24)
CANDIDATES = (0.0, 0.25, 0.5, 0.75, 1.0)


def by_weights(name: str) -> list[dict]:
    """Score every fifth day with each weight, by moving the forecast's mean or its median to the curve."""
    prices = spot(name)[:"2014"]
    averages, rows = prices.resample("ME").mean(), []
    for study in studies("renewed_ensemble", prices, with_curve(name), prices["2007":].index[::5]):
        for one, horizon in itertools.product(renewals(study), HORIZONS):
            start, end = one.target_day(horizon - 1), one.target_day(horizon)
            if (outcome := averages.get(pd.Timestamp(end, unit="D"))) is None:
                continue
            alone = replace(one, futures=None).rest(horizon)
            ways = {
                "mean": one.futures.lean(alone, start, end) / WEIGHT,
                "median": one.futures.gap(alone, start, end),
            }
            for (moved, way), weight in itertools.product(ways.items(), CANDIDATES):
                score = crps(one.whole(horizon, alone + weight * way[:, None]), outcome).sum() / outcome
                rows.append(
                    {"series": name, "horizon": horizon, "moved": moved, "weight": weight, "crps": score}
                )
    return rows


def tables(saved: Saved) -> Tables:
    scores = saved.scores(by_weights, FUTURES)
    sums = scores.pivot_table("crps", ["moved", "series", "horizon"], "weight", aggfunc="sum")
    savings = 100 * (1 - sums.div(sums[0.0], axis=0)).drop(columns=0.0).rename(columns=str)
    for by in (["moved"], ["moved", "series"], ["moved", "horizon"]):
        yield "CRPS saved up to 2014, in percent, by the weight", savings.groupby(by).mean().reset_index()
