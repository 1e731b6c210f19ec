"""The risk views over made-up forecasts, in a DuckDB that has nothing else."""

import duckdb
import numpy as np
import pandas as pd

from foreshock.storage.declared import TABLES, VIEWS


def views_over(returns, forecasts):
    """`returns` holds each series' daily 100 x log returns as a column. `forecasts` has rows of `risk`."""
    totals, dates = returns.cumsum(), returns.index.to_series()
    outcomes = pd.concat(
        (totals.shift(-horizon) - totals)
        .assign(origin=dates, target_date=dates.shift(-horizon), horizon=horizon)
        .melt(["origin", "target_date", "horizon"], var_name="series_id", value_name="outcome")
        for horizon in {1, *forecasts["horizon"].unique()}
    ).dropna()
    given = {
        "risk": forecasts.assign(as_of=forecasts["origin"], late=False),
        "outcomes": outcomes.assign(as_of=outcomes["target_date"], sample="daily", target="return"),
    }
    client = duckdb.connect().execute("SET enable_progress_bar = false")
    for name in ("risk", "outcomes", "analysis_status", "runs"):
        columns = ", ".join(f'"{column.name}" {column.type}' for column in TABLES[name].columns)
        client.execute(f"CREATE TABLE {name} ({columns})")
        if name in given:
            client.register("given", given[name]).execute(f"INSERT INTO {name} BY NAME FROM given")
    for name in ("risk_outcomes", "risk_backtests", "risk_comparisons"):
        client.execute(f"CREATE VIEW {name} AS {VIEWS[name].sql}")
    return client


def scaled(deviations, sample, model="ensemble", horizon=1, confidence=0.975):
    """Forecast the log return as each series' deviation times a draw from `sample`, with mean 0."""
    rows = deviations.rename_axis("origin").reset_index().melt("origin", None, "series_id", "volatility")
    for prefix, sign in (("", -1), ("short_", 1)):
        tail = np.quantile(sign * sample, np.linspace(confidence, 1, 101))
        beyond = np.quantile(sign * sample, confidence + (1 - confidence) * (np.arange(100) + 0.5) / 100)
        scale = sign * rows["volatility"].to_numpy() / 100
        rows[f"{prefix}value_at_risk"] = 100 * sign * np.expm1(scale * tail[0])
        rows[f"{prefix}expected_shortfall"] = 100 * sign * sum(np.expm1(scale * z) for z in beyond) / 100
    return rows.assign(model=model, horizon=horizon, confidence=confidence)
