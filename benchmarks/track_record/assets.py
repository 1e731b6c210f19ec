"""Month ends of shares, indices and currencies: the years that chose their priors, and the later ones."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

import pandas as pd

from foreshock.analyses.study import Study
from foreshock.core.forecasters import ensemble
from foreshock.core.forecasters.score_driven.priors import PRIORS, Belief
from support.data import data_file

from .defaults import refreshed
from .scored import Saved, Tables, coverage, savings, scored, settings_of, studies

#: Each panel's column, which of its symbols count, and the first origin.
PANELS = {
    "us_stocks": ("adj_close", slice(None, None, 4), "2008"),
    "indices": ("close", slice(None), "1995"),
    "fx": ("per_eur", slice(None, None, 2), "2004"),
}
RIVALS = ("garch_t", "ar_garch_t", "pool", "random_walk")
#: Origins are this many months apart, so that every season is one.
APART, FEWEST_MONTHS = 5, 48
OWN = PRIORS["asset"]
CHOICES = {
    "the defaults": (OWN, 0.1),
    "without MARST": (OWN, 0.0),
    "a commodity's priors": (PRIORS["price"], 0.1),
    "a slow pull": (replace(OWN, kappa=PRIORS["price"].kappa), 0.1),
    "freer momentum": (replace(OWN, phi=Belief(0.0, 0.15), theta=Belief(0.0, 0.1)), 0.1),
    "less drift": (replace(OWN, drift=0.02), 0.1),
    "more drift": (replace(OWN, drift=0.25), 0.1),
}


@functools.cache
def month_ends(panel: str) -> dict[str, pd.Series]:
    """Return the prices that have no gap and are not fixed."""
    column, chosen, _ = PANELS[panel]
    table = pd.read_parquet(data_file(f"daily/{panel}.parquet")).astype({"date": "datetime64[ns]"})
    months = (
        table.pivot_table(column, "date", "symbol").astype(float).resample("ME").last()["1970":].iloc[:-1]
    )
    whole = {name: one[one.first_valid_index() :] for name, one in months.items() if one.notna().any()}
    free = [
        (name, one) for name, one in whole.items() if one.notna().all() and (one.diff() == 0).mean() < 0.05
    ]
    return dict(free[chosen])


def _studies(panel: str, origins: slice) -> Iterator[tuple[Study, pd.Series]]:
    for name, price in month_ends(panel).items():
        dates = price.index[FEWEST_MONTHS:].intersection(_grid(price)[origins].index)
        for study in studies(price, settings_of(name, "price", frequency="native"), dates):
            yield study, price


def _grid(price: pd.Series) -> pd.Series:
    return price[(12 * price.index.year + price.index.month) % APART == 0]


def early_assets(panel: str) -> list[dict]:
    rows = []
    for study, price in _studies(panel, slice(PANELS[panel][2], "2014-06")):
        rows += [row for model in RIVALS for row in scored(study, price, model)]
        for label, (priors, weight) in CHOICES.items():
            with patch.dict(PRIORS, asset=priors), patch.dict(ensemble.MARST_WEIGHTS, asset=weight):
                rows += scored(refreshed(study, refit=True), price, "ensemble", label)
    return [row | {"panel": panel} for row in rows]


def late_assets(panel: str) -> list[dict]:
    each, models = _studies(panel, slice("2015", None)), ("ensemble", *RIVALS)
    rows = [row for study, price in each for model in models for row in scored(study, price, model)]
    return [row | {"panel": panel} for row in rows]


def choices(saved: Saved) -> Tables:
    for panel, scores in saved.scores(early_assets, PANELS).groupby("panel", sort=False):
        yield (
            f"{panel}: CRPS saved against garch_t up to 2014",
            savings(scores, (*CHOICES, *RIVALS[1:]), "garch_t"),
        )


def tables(saved: Saved) -> Tables:
    for panel, scores in saved.scores(late_assets, PANELS).groupby("panel", sort=False):
        against = pd.concat(savings(scores, ["ensemble"], rival).assign(model=rival) for rival in RIVALS)
        yield f"{panel}: the ensemble against each rival, from 2015", against
        yield "Outcomes inside the ranges", coverage(scores[scores["model"] == "ensemble"])
