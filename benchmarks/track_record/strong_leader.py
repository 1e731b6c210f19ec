"""Made-up prices whose leader's last move explains half of their variance, beside leaders of pure noise."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from foreshock.calendars.periods import to_days
from foreshock.core.forecasting.scores import PERCENTILES
from foreshock.tasks.ingest import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.leaders.groups import Leaders

from .imf import NOISES, following
from .scored import Saved, Tables, scored, scored_row, settings_of, studies

MONTHS, ORIGINS, SERIES, STEP = 200, 12, 100, 0.04
DATES = pd.date_range(end="2014-12-31", periods=MONTHS + ORIGINS, freq="ME")


def _ingested(name: str, changes: np.ndarray, **keys: object) -> Ingested:
    days = to_days(DATES)
    return Ingested(settings_of(name, **keys), name, Vintages(days, days, 0 * days, np.exp(changes.cumsum())))


def led(seed: str) -> list[dict]:
    own, leader, *noises = np.random.default_rng(int(seed)).normal(0, STEP, (2 + len(NOISES), len(DATES)))
    changes = own + np.append(0, leader[:-1])
    price, rows = pd.Series(np.exp(changes.cumsum()), DATES), []
    leaders = Leaders([_ingested(*pair) for pair in zip(("leader", *NOISES), (leader, *noises), strict=True)])
    for study in studies(price, settings_of(seed, forecast={"horizons": [1]}), DATES[MONTHS - 1 : -1]):
        rows += scored(study, price, "ensemble")
        for label, names in (("the leader", ["leader"]), ("three leaders of noise", NOISES)):
            follower = _ingested(seed, changes, leaders=names)
            rows += scored(following(study, leaders, follower), price, "ensemble", label)
        centre = study.sample.last_value + leader[len(study.sample.values) - 1]
        truth = {"horizon": 1, "quantiles": np.exp(norm.ppf(PERCENTILES, centre, STEP))}
        rows += scored_row(study, price, "knowing the effect", truth)
    return rows


def tables(saved: Saved) -> Tables:
    scores = saved.scores(led, map(str, range(SERIES)))
    totals = scores.pivot_table("crps", "series", "model", aggfunc="sum", sort=False)
    shares = 100 * (1 - totals.div(totals.pop("ensemble"), axis=0))
    table = pd.DataFrame({"saved": shares.mean(), "standard error": shares.sem()}).map("{:.2f}".format)
    yield "CRPS saved against the ensemble without leaders, one month ahead", table.reset_index()
