"""Every IMF commodity at every origin from 2015. No default was chosen on these."""

import functools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from foreshock.analyses.prices.forecasters.marst import marst_fit, marst_forecast
from foreshock.analyses.study import Study
from foreshock.calendars.periods import to_days
from foreshock.core.forecasting.scores import PERCENTILES
from foreshock.tasks.ingest import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.leaders.groups import Leaders
from foreshock.tasks.leaders.leads import leads

from ..commodities import prices
from .scored import MODELS, Saved, Tables, coverage, saving, savings, scored, scored_row, settings_of, studies

FIRST_ORIGIN = "2015"
LED, MISLED = "ensemble, the others as leaders", "ensemble, noise as leaders"
#: Each is a leader of its own, with its own effect to learn.
NOISES = ("noise1", "noise2", "noise3")
FALL_CLASSES = (0, 0.02, 0.05, 0.1, 0.2, 0.3, 1)


def origins() -> pd.DatetimeIndex:
    return prices()[FIRST_ORIGIN:].index[:-1]


def ours(code: str) -> list[dict]:
    price, rows = prices()[code], []
    noise = np.random.default_rng(list(code.encode())).normal(0, 0.05, (len(NOISES), len(price)))
    walks = [_ingested(name, np.exp(steps.cumsum())) for name, steps in zip(NOISES, noise, strict=True)]
    followers = {
        LED: (_all_prices(), _ingested(code, price, leaders=["*"])),
        MISLED: (Leaders(walks), _ingested(code, price, leaders=NOISES)),
    }
    for study in studies(price, settings_of(code), origins()):
        for model in MODELS:
            rows += scored(study, price, model)
        for label, (leaders, follower) in followers.items():
            rows += scored(following(study, leaders, follower), price, "ensemble", label)
    return rows


def _ingested(name: str, values: "pd.Series | np.ndarray", **keys: object) -> Ingested:
    days = to_days(prices().index)
    return Ingested(settings_of(name, **keys), name, Vintages(days, days, 0 * days, np.asarray(values)))


@functools.cache
def _all_prices() -> Leaders:
    return Leaders([_ingested(str(code), price) for code, price in prices().items()])


def following(study: Study, leaders: Leaders, follower: Ingested) -> Study:
    """Leaders do not change MARST, so its fit and forecasts are taken over."""
    groups = leaders.of(follower, study.sample.last_date)
    kept = {key: value for key, value in study._shared.items() if key[0] in (marst_fit, marst_forecast)}
    return replace(
        study, leads=leads(groups, study.sample.days, follower.vintages, follower.settings), _shared=kept
    )


def auto_arima(code: str) -> list[dict]:
    """A search takes half a second, so the model is chosen and fitted each January and applied all year."""
    from scipy.stats import norm
    from statsforecast.models import AutoARIMA

    price, rows = prices()[code], []
    for study in studies(price, settings_of(code), origins()):
        logs = study.sample.values.to_numpy()
        if study.sample.last_date.month == 1:
            model = AutoARIMA(season_length=12).fit(logs)
        ahead = model.forward(logs, h=6, level=[90])
        for horizon in study.settings.marst.horizons:
            mean, high = ahead["mean"][horizon - 1], ahead["hi-90"][horizon - 1]
            quantiles = np.exp(norm.ppf(PERCENTILES, mean, (high - mean) / norm.ppf(0.95)))
            rows += scored_row(study, price, "AutoARIMA", {"horizon": horizon, "quantiles": quantiles})
    return rows


def tables(saved: Saved) -> Tables:
    scores = pd.concat([saved.scores(work, prices().columns) for work in (ours, auto_arima)])
    others = [model for model in (LED, *MODELS, "AutoARIMA") if model != "ar_garch_t"]
    yield (
        "CRPS saved against ar_garch_t: mean (90 % interval); median; series won",
        savings(scores, others, "ar_garch_t"),
    )
    yield "The same against the ensemble without leaders", savings(scores, (LED, MISLED), "ensemble")
    yield (
        "The ensemble against each rival",
        pd.concat(savings(scores, ["ensemble"], rival).assign(model=rival) for rival in others[2:]),
    )
    yield "Outcomes inside the ranges at 1 / 3 / 6 months, in percent", coverage(scores)
    yield from _falls(scores)
    worst = saving(scores, "ensemble", "ar_garch_t", each=True)
    yield "Each series' CRPS saved against ar_garch_t", worst.reset_index()


def _falls(scores: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    six = scores[scores["horizon"] == 6].dropna(subset="p_fall").astype({"p_fall": float, "fell": float})
    given = six[six["model"] == "ensemble"]
    classes = given.groupby(pd.cut(100 * given["p_fall"], 100 * np.array(FALL_CLASSES), include_lowest=True))
    reliability = classes.agg(forecasts=("fell", "size"), said=("p_fall", "mean"), fell=("fell", "mean"))
    reliability[["said", "fell"]] *= 100
    yield "The ensemble's p_fall at six months, in percent", reliability.reset_index()
    brier = ((six["p_fall"] - six["fell"]) ** 2).groupby(six["model"], sort=False).mean()
    brier["the true overall rate"] = given["fell"].var(ddof=0)
    yield "Brier score of p_fall at six months, times 1,000", (1000 * brier).rename("score").reset_index()
