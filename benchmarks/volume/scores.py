"""Score the forecast and its simple rivals on each family of daily volumes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from foreshock.config.operations import AlertSettings
from foreshock.core.forecasting.scores import crps, excess
from foreshock.core.volume import rivals
from foreshock.core.volume.averages import trailing_mean
from foreshock.core.volume.days import Announced
from foreshock.core.volume.refits import LogVolumes
from foreshock.core.volume.rolling import roll

from ..timing import print_table
from .panels import FAMILIES, first_origin, histories


def scored(history: LogVolumes, since: str, horizon: int = 1) -> pd.DataFrame:
    """A row for each origin from `since` on, with the errors in logs."""
    origins = np.arange(first_origin(history, since), len(history.y) - horizon)
    if not len(origins):
        return pd.DataFrame()
    outcome = history.y[origins + horizon]
    ours = roll(history, np.arange(origins[0], len(history.y)), [horizon], Announced())[horizon]
    laws = {
        "ensemble": ours.percentiles[:-horizon],
        "har": rivals.har(history, origins, [horizon])[horizon],
        "five_day_mean": rivals.five_day_mean(history, origins, [horizon])[horizon],
    }
    columns = {
        "special": ours.origin_special[horizon:],
        "naive": (outcome - trailing_mean(history.y, 5)[origins]) ** 2,
        "excess": excess(np.exp(ours.percentiles[:-horizon]), np.exp(outcome)),
    }
    for name, law in laws.items():
        columns[f"{name}.mean"] = (outcome - law.mean(axis=1)) ** 2
        columns[f"{name}.median"] = (outcome - law[:, 49]) ** 2
        columns[f"{name}.crps"] = crps(law, outcome)
        columns[f"{name}.held"] = (law[:, 4] <= outcome) & (outcome <= law[:, 94])
    return pd.DataFrame(columns)


def panel(series: dict[str, LogVolumes], since: str, horizon: int = 1) -> pd.DataFrame:
    return pd.concat(
        {name: scored(one, since, horizon) for name, one in series.items()}, names=["symbol", None]
    )


def figures(rows: pd.DataFrame) -> Iterator[tuple[str, str]]:
    def saved(ours: str, theirs: str) -> str:
        return f"{100 * (1 - rows[ours].sum() / rows[theirs].sum()):.1f}"

    def held(*kinds: str) -> str:
        chosen = rows[rows["special"].isin(kinds)] if kinds else rows
        return f"{100 * chosen['ensemble.held'].mean():.1f}" if len(chosen) else ""

    each = rows.groupby("symbol")[["ensemble.crps", "har.crps"]].sum()
    yield "R²", saved("ensemble.mean", "naive")
    yield "R² of the median", saved("ensemble.median", "naive")
    yield "R² of HAR", saved("har.mean", "naive")
    yield "CRPS saved on HAR", saved("ensemble.crps", "har.crps")
    yield "series won", f"{(each['ensemble.crps'] < each['har.crps']).sum()} of {len(each)}"
    yield "90 % range held", held()
    yield "on quarterly expiries", held("quarterly_expiry")
    yield "on monthly ones", held("monthly_expiry")
    yield "on half days", held("half_day")
    alerts = (rows["excess"].abs() > AlertSettings().surprise) & rows["special"].isna()
    yield "alerts in 250 days", f"{250 * alerts.mean():.1f}"


def main(since: str, until: str, horizon: int) -> None:
    table = pd.DataFrame(
        {family: dict(figures(panel(histories(family, until), since, horizon))) for family in FAMILIES}
    )
    print_table(["%", *table.columns], table.reset_index().to_numpy().tolist())
