"""The rival: GJR-GARCH with skewed t errors from arch, refitted each January on 2,500 days.

It gives each day's variances for 20 days ahead, by the formula, and the one-day value at risk. It simulates
nothing, has no other model, and neither stores nor scores.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model

WINDOW = 2500


def forecasts(closes: pd.Series, first_year: int) -> pd.DataFrame:
    returns, years = 100 * np.log(closes).diff().dropna(), []
    for year in range(first_year, returns.index[-1].year + 1):
        start, end = returns.index.searchsorted([f"{year}-01-01", f"{year + 1}-01-01"])
        sample, fitted = returns[max(start - WINDOW, 0) : end], min(start, WINDOW)
        model = arch_model(sample, o=1, dist="skewt", rescale=False)
        with warnings.catch_warnings(action="ignore"):
            fit = model.fit(last_obs=fitted, disp="off", show_warning=False)
        ahead = fit.forecast(horizon=20, start=fitted, reindex=False).variance
        quantiles = model.distribution.ppf([0.025, 0.01], fit.params.iloc[-2:].to_numpy())
        at_risk = -fit.params["mu"] - np.sqrt(ahead.to_numpy()[:, :1]) * quantiles
        years.append(ahead.assign(at_risk_975=at_risk[:, 0], at_risk_99=at_risk[:, 1]))
    return pd.concat(years)


if __name__ == "__main__":
    folder, first_year = sys.argv[1:]
    for file in sorted(Path(folder).glob("*.csv")):
        forecasts(pd.read_csv(file, index_col=0, parse_dates=True)["adj_close"], int(first_year))
