"""Every forecaster. The configuration's names, the comparisons, the alerts and the report follow this list.

To add one, write analyses/prices/forecasters/NAME.py with a function NAME, and add a line below.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Forecaster:
    #: Its name in the configuration and in the tables' column `model`, and that of its function.
    name: str
    #: What a person reads.
    label: str
    #: An analysis has an entry in `analyses`. A rival comes with the ensemble of daily volume, and has no
    #: function. The others are chosen in `forecast.baselines`.
    role: Literal["analysis", "rival", "default baseline", "baseline"] = "baseline"
    #: Its module in analyses/prices/forecasters, if that has another name.
    module: str | None = None


#: The first that a series has is shown as its forecast, and each is compared with all that follow it.
FORECASTERS = (
    Forecaster("ensemble", "ensemble", "analysis"),
    Forecaster("marst", "MARST", "analysis"),
    Forecaster("mar", "MAR", "analysis"),
    Forecaster("har", "HAR", "rival"),
    Forecaster("five_day_mean", "five-day mean", "rival"),
    Forecaster("pool", "MARST with GARCH-t", "default baseline"),
    Forecaster("last_price", "last price", "default baseline", module="walks"),
    Forecaster("ar_garch_t", "AR with GARCH-t", "default baseline", module="garch"),
    Forecaster("mar_poly", "MAR, polynomial", module="detrended"),
    Forecaster("mar_hp", "MAR, HP filter", module="detrended"),
    Forecaster("arima", "ARIMA"),
    Forecaster("garch_t", "GARCH-t", "default baseline", module="garch"),
    Forecaster("random_walk", "random walk", "default baseline", module="walks"),
)

NAMES = [forecaster.name for forecaster in FORECASTERS]
BASELINES = tuple(forecaster.name for forecaster in FORECASTERS if "baseline" in forecaster.role)
DEFAULT_BASELINES = tuple(
    forecaster.name for forecaster in FORECASTERS if forecaster.role == "default baseline"
)


def place(model: str) -> int:
    """Return a model's place in the list. One that a store holds and this release lacks comes last."""
    return NAMES.index(model) if model in NAMES else len(NAMES)


def place_sql(column: str = "model") -> str:
    """Return `place` as an SQL expression."""
    return f"coalesce(list_position({NAMES}, {column}) - 1, {len(NAMES)})"


def shown_first_sql(table: str = "forecasts") -> str:
    """Return the terms of an ORDER BY that puts the model to show first among a table's rows."""
    chosen = f"(SELECT max(shown) FROM series AS chosen WHERE chosen.series_id = {table}.series_id)"
    return f"{table}.model IS DISTINCT FROM {chosen}, {place_sql(f'{table}.model')}, {table}.model"
