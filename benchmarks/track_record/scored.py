"""Forecasts of series in memory, made and scored by the pipeline's own functions but without a store."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from foreshock.analyses.prices.forecast_rows import forecast_rows
from foreshock.analyses.study import Study
from foreshock.config import SeriesConfig, series_config
from foreshock.core import DataError
from foreshock.core.forecasting.scores import crps, pit
from foreshock.tasks.prepare import outcomes, prepare

Tables = Iterator[tuple[str, pd.DataFrame]]

MODELS = ("ensemble", "marst", "pool", "ar_garch_t", "garch_t", "random_walk")
BOOTSTRAP_DRAWS = 2000
#: Origins that are resampled together: neighbours share outcomes and volatility.
BLOCK = 12


def settings_of(name: str, kind: str = "commodity", **keys: object) -> SeriesConfig:
    return series_config(id=name, kind=kind, source={"type": "file", "path": "unused"}, **keys)


def studies(values: pd.Series, settings: SeriesConfig, origins: Iterable[pd.Timestamp]) -> Iterator[Study]:
    for origin in origins:
        # A month whose last weekday has no price is known to be whole only a few days later.
        late = pd.Timedelta(days=0 if settings.frequency == "native" else 5)
        yield Study.of(prepare(values, settings, (origin + late).date()), settings)


def whole_periods(values: pd.Series, settings: SeriesConfig) -> pd.Series:
    return outcomes(values, settings, values.index[-1].date())


def scored(study: Study, truth: pd.Series, model: str, label: str | None = None) -> Iterator[dict]:
    """Yield a model's forecasts that have an outcome. One that is refused or withheld has no scores."""
    try:
        rows = [row for _, row in forecast_rows(study, model, densities=False)]
    except DataError:
        rows = [{"horizon": horizon} for horizon in study.settings.marst.horizons]
    for row in rows:
        yield from scored_row(study, truth, label or model, row)


def scored_row(study: Study, truth: pd.Series, model: str, row: dict) -> Iterator[dict]:
    origin = pd.Timestamp(study.sample.last_date)
    if (target := truth.index.get_loc(origin) + row["horizon"]) >= len(truth):
        return
    outcome, last = truth.iloc[target], study.sample.last_level
    quantiles = np.asarray(row.get("quantiles", np.full(99, np.nan)))
    yield {
        "series": study.settings.id,
        "origin": origin,
        "horizon": row["horizon"],
        "model": model,
        "crps": float(crps(quantiles, outcome)),
        "pit": float(pit(quantiles, outcome)),
        "low": quantiles[4] / last,
        "high": quantiles[94] / last,
        "p_fall": row.get("p_fall"),
        "fell": outcome <= (1 - study.settings.marst.fall) * last,
    }


@dataclass(frozen=True)
class Saved:
    """Scores, computed on all cores or read from the folder in which an earlier call left them."""

    folder: Path | None

    def scores(self, work: Callable[[str], list[dict]], names: Iterable[str]) -> pd.DataFrame:
        path = self.folder and self.folder / f"{work.__name__}.parquet"
        if path and path.exists():
            return pd.read_parquet(path)
        with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            scores = pd.DataFrame([row for rows in pool.map(work, names) for row in rows])
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            scores.to_parquet(path)
        return scores


def saving(scores: pd.DataFrame, model: str, rival: str, each: bool = False) -> pd.DataFrame:
    """Return by horizon the share of the rival's CRPS that the model saves, in percent, over the series.

    The interval resamples blocks of origins for all series at once, since prices move together. With
    `each`, return every series' own share.
    """
    wide = scores.pivot(index=["horizon", "origin", "series"], columns="model", values="crps")
    table = {}
    for horizon, both in wide[[model, rival]].dropna().groupby("horizon"):
        ours, theirs = (both[name].unstack(fill_value=0).to_numpy() for name in (model, rival))
        shares = 100 * (1 - ours.sum(axis=0) / theirs.sum(axis=0))
        if each:
            table[horizon] = pd.Series(shares, both[model].unstack().columns)
            continue
        dates = len(ours)
        starts = np.random.default_rng(0).integers(dates, size=(BOOTSTRAP_DRAWS, -(-dates // BLOCK), 1))
        drawn = ((starts + np.arange(BLOCK)) % dates).reshape(BOOTSTRAP_DRAWS, -1)[:, :dates]
        counts = np.array([np.bincount(row, minlength=dates) for row in drawn])
        with np.errstate(invalid="ignore"):
            resampled = 100 * np.nanmean(1 - (counts @ ours) / (counts @ theirs), axis=1)
        low, high = np.percentile(resampled, [5, 95])
        table[horizon] = {"mean": shares.mean(), "low": low, "high": high, "median": np.median(shares)}
        table[horizon] |= {"won": int((shares > 0).sum()), "series": len(shares)}
    return pd.DataFrame(table).rename(columns=str) if each else pd.DataFrame(table).T


def savings(scores: pd.DataFrame, models: Iterable[str], rival: str) -> pd.DataFrame:
    def cell(row: pd.Series) -> str:
        text = f"{row['mean']:.1f} ({row['low']:.1f} to {row['high']:.1f})"
        return text if row["series"] == 1 else f"{text}; {row['median']:.1f}; {row['won']:.0f}"

    rows = {model: saving(scores, model, rival).apply(cell, axis=1) for model in models}
    return pd.DataFrame(rows).T.rename(columns=str).rename_axis("model").reset_index()


def coverage(scores: pd.DataFrame) -> pd.DataFrame:
    """Return by model the share of outcomes inside each range, in percent, horizon after horizon."""

    def shares(of_model: pd.DataFrame) -> pd.Series:
        by_horizon = of_model.dropna(subset="pit").groupby("horizon")["pit"]
        inside = {
            f"{width} % range": by_horizon.agg(lambda u, w=width: ((u - 0.5).abs() <= w / 200 + 1e-9).mean())
            for width in (50, 90, 98)
        }
        cells = {name: " / ".join(f"{100 * x:.1f}" for x in share) for name, share in inside.items()}
        return pd.Series(cells | {"forecasts": len(of_model), "missing": of_model["pit"].isna().sum()})

    return scores.groupby("model", sort=False).apply(shares).reset_index()
