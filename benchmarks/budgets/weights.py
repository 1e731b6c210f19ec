"""How far to lean on the curve, from forecasts whose outcome was known by the end of 2014."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from foreshock.analyses.prices.renewal import renewals
from foreshock.core.forecasters.curve import Weights
from foreshock.core.forecasting.scores import crps

from ..track_record.scored import Saved, Tables
from .prices import FUTURES, spot, studies, with_curve

HORIZONS = (1, 2, 3, 6, 9, 12, 18, 24)
CANDIDATES = [
    Weights(far / 10, half_at) for far, half_at in itertools.product(range(11), (0.25, 0.5, 1, 2, 4, 8))
]


def by_weights(name: str) -> list[dict]:
    """Sum each candidate's CRPS, as a share of the outcome, over every fifth day."""
    prices = spot(name)[:"2014"]
    averages = prices.resample("ME").mean()
    sums = np.zeros((len(CANDIDATES), len(HORIZONS)))
    for study in studies("renewed", prices, with_curve(name), prices["2007":].index[::5]):
        for one, (column, horizon) in itertools.product(list(renewals(study)), enumerate(HORIZONS)):
            start, end = one.target_day(horizon - 1), one.target_day(horizon)
            if (outcome := averages.get(pd.Timestamp(end, unit="D"))) is None:
                continue
            alone = replace(one, futures=None).rest(horizon)
            for row, weights in enumerate(CANDIDATES):
                lean = one.futures.lean(alone[:, 49], start, end, weights)
                quantiles = one.whole(horizon, alone + lean[:, None])
                sums[row, column] += crps(quantiles, outcome).sum() / outcome
    return [
        {"series": name, **vars(weights), "horizon": horizon, "saved": 100 * (1 - total / sums[0, column])}
        for weights, totals in zip(CANDIDATES, sums, strict=True)
        for column, (horizon, total) in enumerate(zip(HORIZONS, totals, strict=True))
    ]


def tables(saved: Saved) -> Tables:
    scores = saved.scores(by_weights, FUTURES)
    means = scores.groupby(["far", "half_at"])["saved"].mean()
    yield (
        "CRPS saved up to 2014, in percent, by the weights",
        means.unstack().rename(columns=str).reset_index(),
    )
    far, half_at = means.idxmax()
    best = scores[(scores["far"] == far) & (scores["half_at"] == half_at)]
    by_series = best.pivot(index="series", columns="horizon", values="saved").rename(columns=str)
    yield f"The best are far={far:g} and half_at={half_at:g}, which save by horizon", by_series.reset_index()
