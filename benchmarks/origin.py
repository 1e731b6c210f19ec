"""One origin of the ensemble at 1, 3 and 6 months, fits included, against statsforecast's AutoARIMA."""

from functools import partial

import numpy as np
import pandas as pd

from foreshock.core import Ensemble

from .backfill import CODES
from .commodities import prices
from .timing import duration, print_table, race, spread

ORIGINS = ("2010-12", "2017-12", "2024-12")


def ours(logs: pd.Series) -> None:
    fit = Ensemble().fit(logs)
    for horizon in (1, 3, 6):
        fit.forecast(horizon).quantile([0.05, 0.5, 0.95])


def theirs(logs: pd.Series, season_length: int) -> None:
    from statsforecast.models import AutoARIMA

    AutoARIMA(season_length=season_length).forecast(logs.to_numpy(), h=6, level=[90])


def main() -> None:
    samples = [np.log(prices()[code][:origin]) for code in CODES for origin in ORIGINS]
    rows = []
    for name, length in (("with seasons", 12), ("without", 1)):
        times = np.array([race(partial(ours, y), partial(theirs, y, length), 3, 5) for y in samples])
        rows.append([name, *map(duration, np.median(times, axis=0)), spread(times[:, 1] / times[:, 0])])
    print_table(["AutoARIMA", "the ensemble", "AutoARIMA", "times as fast"], rows)


if __name__ == "__main__":
    main()
