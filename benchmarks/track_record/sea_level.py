"""The ensemble against MARST on sea level: the years that chose its defaults, and the later ones."""

import functools
from unittest.mock import patch

import numpy as np
import pandas as pd

from foreshock.core.forecasters import ensemble
from foreshock.sources import read_series
from support import data

from .defaults import refreshed
from .scored import MODELS, Saved, Tables, coverage, saving, savings, scored, settings_of, studies

#: A series, its years, and the origins among them.
EARLY = {
    "NASA to 2004": ("NASA", slice(None, "2004"), slice("1999", None)),
    "NASA 1999 to 2010": ("NASA", slice("1999", "2010"), slice("2005", None)),
    "Colorado": ("Colorado", slice(None, "2014"), slice("1999", None, 2)),
    "New York": ("New York", slice("1950", "2014"), slice("1975", None, 5)),
}
LATE = {
    "NASA from 2011": ("NASA", slice("2011", "2022"), slice("2017", None)),
    "Colorado": ("Colorado", slice(None), slice("2015", None)),
    "New York": ("New York", slice("1950", None), slice("2015", None)),
}
WEIGHTS = (0.1, 0.3, 0.5, 0.7)


@functools.cache
def levels(name: str) -> pd.Series:
    if name == "NASA":
        return data.sea_level(first=1993)
    if name == "Colorado":
        years, values = np.loadtxt(data.data_file("sealevel/gmsl_2023rel2_seasons_rmvd.txt")).T
        days = pd.to_datetime((years - 1970) * 365.2425, unit="D").normalize()
        return pd.Series(values, days).groupby(level=0).mean()
    gauge = read_series(data.data_file("sealevel/psmsl_12.rlrdata"), 2).values
    return gauge[gauge > -99999].resample("ME").last().dropna()


def early_sea(name: str) -> list[dict]:
    source, years, origins = EARLY[name]
    y, rows = levels(source)[years], []
    for study in studies(y, settings_of(source, "sea_level"), y[origins].index):
        rows += scored(study, y, "marst")
        for weight in WEIGHTS:
            with patch.dict(ensemble.MARST_WEIGHTS, level=weight):
                rows += scored(refreshed(study), y, "ensemble", f"weight {weight}")
    return [row | {"series": name} for row in rows]


def late_sea(name: str) -> list[dict]:
    source, years, origins = LATE[name]
    y = levels(source)[years]
    each = studies(y, settings_of(source, "sea_level"), y[origins].index)
    models = (*MODELS[:2], "random_walk")
    return [row | {"series": name} for study in each for model in models for row in scored(study, y, model)]


def choices(saved: Saved) -> Tables:
    scores = saved.scores(early_sea, EARLY)
    shares = {w: saving(scores, f"weight {w}", "marst", each=True).mean(axis=1) for w in WEIGHTS}
    yield (
        "CRPS saved against MARST up to 2014, by its weight",
        pd.DataFrame(shares).rename(columns=str).reset_index(),
    )


def tables(saved: Saved) -> Tables:
    for name, scores in saved.scores(late_sea, LATE).groupby("series", sort=False):
        for rival in ("marst", "random_walk"):
            yield f"{name}: CRPS saved against {rival}", savings(scores, ["ensemble"], rival)
        yield "Outcomes inside the ranges", coverage(scores[scores["model"] == "ensemble"])
