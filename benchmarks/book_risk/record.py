"""The track record of random books from 2015, and what the model's choices add up to 2014."""

from collections.abc import Sequence
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd

from foreshock.core.books import forecast
from foreshock.core.risk.forecast import CONFIDENCES, HORIZONS, MODELS

from ..risk_model.record import quantile_loss
from ..timing import print_table
from .books import GLOBAL, KINDS, RandomBook, random_book

BOOKS = 6
RIVALS = {"historical": "250 days of history", "riskmetrics": "RiskMetrics", "gjr_garch": "GJR-GARCH"}
SIMULATION_SHARES = (0.0, 0.5, 0.7, 1.0)
_RESAMPLES = 2000


def scores(book: RandomBook, models: Sequence[str] = tuple(MODELS)) -> pd.DataFrame:
    """Return sums by horizon, model and year."""
    found = forecast.forecast_book(book.market, book.names, book.origins, book.exposures, CONFIDENCES, models)
    years, tables = pd.DatetimeIndex(book.market.days[book.origins]).year.rename("year"), {}
    for column, horizon in enumerate(HORIZONS):
        lost, figures = book.losses(horizon), found.figures
        kept = np.isfinite(lost + figures.value_at_risk[:, :, column].sum(axis=(0, 2)))
        for row, model in enumerate(models):
            (near, far), shortfall = figures.value_at_risk[row, :, column].T, figures.expected_shortfall
            columns = {
                "days": 1,
                "loss": quantile_loss(lost, near),
                "loss 99": quantile_loss(lost, far, 1 - CONFIDENCES[1]),
                "breaches": lost > near,
                "breaches 99": lost > far,
                "beyond": (lost > near) * lost / shortfall[row, :, column, 0],
            }
            tables[horizon, model] = pd.DataFrame(columns, years)[kept].groupby("year").sum()
    return pd.concat(tables, names=["horizon", "model"])


def saved(yearly: pd.DataFrame, rival: str, horizon: int, loss: str = "loss") -> float:
    """Return the percent of a rival's quantile loss that the ensemble saves, as a mean over books."""
    sums = yearly[loss].xs(horizon, level="horizon").groupby(["kind", "book", "model"]).sum().unstack()
    return float(100 * (1 - sums["ensemble"] / sums[rival]).mean())


def record() -> None:
    yearly = pd.concat(
        {
            (kind.name, number): scores(random_book(kind, number, "2015", "2023"))
            for kind in (*KINDS, GLOBAL)
            for number in range(BOOKS)
        },
        names=["kind", "book"],
    )
    print_record(yearly)


def print_record(yearly: pd.DataFrame) -> None:
    groups = {kind.name: yearly.loc[[kind.name]] for kind in KINDS}
    groups |= {"all three": pd.concat(groups.values()), GLOBAL.name: yearly.loc[[GLOBAL.name]]}
    for horizon in HORIZONS:
        print(
            f"\nPercent of each rival's quantile loss at 97.5 % saved, and breaches, over {horizon} days:\n"
        )
        head = ["books", *RIVALS.values(), "from", "to", "at 99 %", "breaches", "at 99 %", "over shortfall"]
        print_table(head, ([name, *_figures(group, horizon)] for name, group in groups.items()))


def _figures(yearly: pd.DataFrame, horizon: int) -> list[str]:
    skills = [saved(yearly, rival, horizon) for rival in RIVALS]
    skills += [*_interval(yearly, horizon), saved(yearly, "gjr_garch", horizon, "loss 99")]
    own = yearly.xs((horizon, "ensemble"), level=("horizon", "model")).sum()
    rates = [*(100 * own[["breaches", "breaches 99"]] / own["days"]), own["beyond"] / own["breaches"]]
    return [*(f"{skill:.1f}".replace("-", "−") for skill in skills), *(f"{rate:.2f}" for rate in rates)]


def _interval(yearly: pd.DataFrame, horizon: int) -> np.ndarray:
    """Return 90 % of the skill against GJR-GARCH, with whole years resampled alike for every book."""
    ours, theirs = (
        yearly["loss"].xs((horizon, model), level=("horizon", "model")).unstack(fill_value=0).to_numpy()
        for model in ("ensemble", "gjr_garch")
    )
    years = ours.shape[1]
    counts = np.random.default_rng(0).multinomial(years, np.full(years, 1 / years), _RESAMPLES).T
    return np.quantile(100 * (1 - (ours @ counts / (theirs @ counts)).mean(axis=0)), [0.05, 0.95])


def choices() -> None:
    """Print the percent of GJR-GARCH's quantile loss saved from 2006 to 2014, on every fifth day."""
    books = {(kind.name, n): random_book(kind, n, "2006", "2014") for kind in KINDS for n in range(BOOKS)}
    books = {key: replace(b, origins=b.origins[::5], exposures=b.exposures[::5]) for key, b in books.items()}
    lines = []
    for share in SIMULATION_SHARES:
        with patch.object(forecast, "SIMULATION_SHARE", (share,) * len(HORIZONS)):
            each = {key: scores(book, ("ensemble", "gjr_garch")) for key, book in books.items()}
        yearly = pd.concat(each, names=["kind", "book"])
        lines.append([share, *(f"{saved(yearly, 'gjr_garch', horizon):.1f}" for horizon in HORIZONS)])
    print_table(["the simulation counts", *(f"{horizon} days" for horizon in HORIZONS)], lines)
