"""The track record from 2015."""

import numpy as np
import pandas as pd

from foreshock.core.risk.forecast import CONFIDENCES, HORIZONS, MODELS, forecast_risk

from ..timing import print_table
from .series import Series, judged

FIRST_YEAR = "2015"
LEVEL = 0.025
FEWEST_DAYS = 500
_RESAMPLES = 2000


def quantile_loss(lost: np.ndarray, value_at_risk: np.ndarray, level: float = LEVEL) -> np.ndarray:
    return (lost - value_at_risk) * ((lost > value_at_risk) - level)


def fz0(lost: np.ndarray, value_at_risk: np.ndarray, shortfall: np.ndarray, level: float) -> np.ndarray:
    """Patton, Ziegel and Chen's (2019) equation 6, with losses positive."""
    return (np.maximum(lost - value_at_risk, 0) / level + value_at_risk) / shortfall + np.log(shortfall) - 1


def scores(series: Series, first_year: str = FIRST_YEAR, outcomes: Series | None = None) -> pd.DataFrame:
    """Return sums by horizon, model and year, over the origins at which every model has a figure."""
    worth = pd.Series((outcomes or series).history.worth, series.table.index)
    close = worth.where(worth > 0)
    origins = np.flatnonzero(close.index >= first_year)
    found, squares = forecast_risk(series.history, origins), (100 * np.log(close).diff()) ** 2
    tables = {}
    for column, horizon in enumerate(HORIZONS):
        gained = 100 * (close.shift(-horizon) / close - 1).to_numpy()[origins]
        realised = squares.rolling(horizon).sum().shift(-horizon).to_numpy()[origins]
        kept = np.isfinite(gained + realised + found.volatility[:, :, column, 0].sum(axis=0))
        lost, years = -gained[kept], close.index.year[origins][kept].rename("year")
        for row, model in enumerate(MODELS):
            at = (row, kept, column)
            at_risk, shortfall, variance = (
                found.value_at_risk[at].T,
                found.expected_shortfall[at].T,
                found.volatility[at].T[0] ** 2,
            )
            columns = {
                "days": 1,
                "long": quantile_loss(lost, at_risk[0]),
                "long 99": quantile_loss(lost, at_risk[1], 1 - CONFIDENCES[1]),
                "short": quantile_loss(-lost, found.short_value_at_risk[at].T[0]),
                "fz0": fz0(lost, at_risk[0], np.maximum(shortfall[0], 1e-9), LEVEL),
                "qlike": realised[kept] / variance + np.log(variance),
                "breaches": lost > at_risk[0],
                "breaches 99": lost > at_risk[1],
                "beyond": (lost > at_risk[0]) * lost / np.maximum(shortfall[0], 1e-9),
            }
            tables[horizon, model] = pd.DataFrame(columns, years).groupby("year").sum()
    return pd.concat(tables, names=["horizon", "model"])


def record() -> None:
    """Print the track record."""
    main, more = [], []
    for name, members in judged():
        recent = [Series(s.family, s.name, s.table[FIRST_YEAR:]) for s in members]
        kept = [
            s
            for s, late in zip(members, recent, strict=True)
            if late.moves and len(late.table) >= FEWEST_DAYS
        ]
        yearly = pd.concat({series.name: scores(series) for series in kept}, names=["series"])
        sums = yearly.groupby(["model", "horizon", "series"]).sum()
        ours, rival = sums.loc["ensemble"], sums.loc["gjr_garch"]
        saved = 100 * (1 - ours / rival)
        lower = (rival - ours).div(ours["days"], axis=0)
        totals = ours.groupby("horizon").sum()
        rates = 100 * totals.div(totals["days"], axis=0)
        main.append(
            [
                *(
                    name,
                    len(kept),
                    _by_horizon(saved["long"]),
                    _interval(yearly),
                    (saved["long"][1] > 0).sum(),
                ),
                f"{rates['breaches'][1]:.2f}, {rates['breaches 99'][1]:.2f}",
                *(_by_horizon(100 * (1 - sums["long"][model] / rival["long"])) for model in list(MODELS)[2:]),
            ]
        )
        more.append(
            [
                *(name, _by_horizon(saved["long"], "median"), _by_horizon(saved["long"], "min")),
                *(_by_horizon(saved[loss]) for loss in ("long 99", "short")),
                *(_by_horizon(lower[loss], digits=3) for loss in ("fz0", "qlike")),
                *(
                    _by_horizon(rates["breaches"]),
                    _by_horizon(totals["beyond"] / totals["breaches"], digits=2),
                ),
            ]
        )
    print("Percent of GJR-GARCH's quantile loss at 97.5 % saved, at 1 / 5 / 20 days:\n")
    head = ["data", "series", "ensemble", "90 % interval, 1 day", "series won", "breaches", *list(MODELS)[2:]]
    print_table(head, main)
    print("\nThe ensemble by other measures:\n")
    head = [
        "data",
        "median",
        "worst series",
        "at 99 %",
        "short",
        "FZ0 lower by",
        "QLIKE lower by",
        "breaches",
    ]
    print_table([*head, "breach over shortfall"], more)


def _by_horizon(values: pd.Series, average: str = "mean", digits: int = 1) -> str:
    return " / ".join(f"{x:.{digits}f}" for x in values.groupby("horizon").agg(average)).replace("-", "−")


def _interval(yearly: pd.DataFrame) -> str:
    """Resample whole years, the same for every series, since markets fall together."""
    one_day = yearly["long"].xs(1, level="horizon")
    ours, rival = (
        one_day.xs(m, level="model").unstack(fill_value=0).to_numpy() for m in ("ensemble", "gjr_garch")
    )
    years = ours.shape[1]
    counts = np.random.default_rng(0).multinomial(years, np.full(years, 1 / years), _RESAMPLES).T
    with np.errstate(invalid="ignore"):
        low, high = np.quantile(
            100 * (1 - np.nanmean(ours @ counts / (rival @ counts), axis=0)), [0.05, 0.95]
        )
    return f"{low:.1f} to {high:.1f}".replace("-", "−")
