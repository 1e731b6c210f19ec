from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.filters.hp_filter import hpfilter

from foreshock.core import Mar, Marst, hp_trend, polynomial_trend
from foreshock.core.forecasters.baselines import arima, log_score_lead, pool_weight
from foreshock.core.forecasters.garch import fit_garch
from foreshock.core.forecasting.scores import EVENTS, PERCENTILES, brier, event
from support.data import nickel
from support.studies import monthly, rows_of

ALL = ["random_walk", "garch_t", "ar_garch_t", "pool", "arima", "mar_poly", "mar_hp"]
BUBBLY = {"delta": 0.05, "alpha": 0.2, "phi1": 0.4, "psi1": 0.8, "sigma": 1, "nu": 2}
PRICES = monthly(200 + Marst(1, 1).simulate(BUBBLY, 200, seed=5))


def forecasts(prices, as_of=None, baselines=ALL, horizons=(1, 3), transform="none"):
    marst = {"order": [1, 1], "baselines": baselines, "horizons": horizons}
    tables = rows_of(
        prices, as_of, transform=transform, seasons=False, analyses=["marst", "baselines"], marst=marst
    )
    assert [row["status"] for row in tables["analysis_status"]] == ["ok", "ok"]
    return {(row["model"], row["horizon"]): row for row in tables["forecasts"]}


@pytest.fixture(scope="module")
def rows():
    return forecasts(PRICES)


def test_the_random_walk_widens_with_the_root_of_the_horizon(rows):
    law = stats.norm(PRICES.iloc[-1], PRICES.diff().std() * np.sqrt(3))
    assert rows["random_walk", 3]["quantiles"] == pytest.approx(law.ppf(PERCENTILES))
    assert rows["random_walk", 1]["p_up"] == pytest.approx(stats.norm.sf(1))


@pytest.mark.parametrize("horizon", [1, 3])
def test_the_pool_mixes_the_probabilities_of_its_parts(rows, horizon):
    pool, marst, garch = (rows[model, horizon] for model in ("pool", "marst", "garch_t"))
    weight = pool["marst_weight"]
    assert pool["p_down"] == pytest.approx(weight * marst["p_down"] + (1 - weight) * garch["p_down"])
    below = [np.interp(pool["q25"], part["quantiles"], PERCENTILES) for part in (marst, garch)]
    assert weight * below[0] + (1 - weight) * below[1] == pytest.approx(0.25, abs=0.001)


def test_the_pool_leans_to_the_model_that_made_the_data(rows):
    variance, changes = 1.0, []
    for error in np.random.default_rng(0).standard_normal(600):
        changes.append(np.sqrt(variance) * error)
        variance = 0.02 + 0.25 * changes[-1] ** 2 + 0.74 * variance
    walk = np.cumsum(changes)
    assert (
        pool_weight(log_score_lead(Marst(1, 1).fit(walk), fit_garch(walk)))
        < 0.5
        < rows["pool", 1]["marst_weight"]
    )


def test_arima_finds_a_drift_and_an_autoregression():
    errors = np.random.default_rng(3).standard_normal(1500)
    changes = [0.0]
    for error in errors:
        changes.append(0.6 * changes[-1] + error)
    y = np.cumsum(np.array(changes) + 2)
    laws, converged = arima(y, (1, 2))
    assert converged
    assert laws[1].quantile(0.5) == pytest.approx(y[-1] + 2 + 0.6 * changes[-1], abs=0.15)
    assert [laws[1].scale, laws[2].scale] == pytest.approx([1, np.hypot(1, 1.6)], rel=0.05)


def test_trends_agree_with_their_plain_forms():
    y, time = PRICES.to_numpy(), np.arange(len(PRICES))
    cubic, smooth = np.polyfit(time, y, 3), hpfilter(y, 129_600)[1]
    assert polynomial_trend(y).values == pytest.approx(np.polyval(cubic, time))
    assert polynomial_trend(y).ahead(3) == pytest.approx(np.polyval(cubic, len(y) + 2))
    assert hp_trend(y, per_year=12).values == pytest.approx(smooth)
    # Appending its own continuation leaves the trend as it was.
    extended = np.append(y, [hp_trend(y, 12).ahead(1), hp_trend(y, 12).ahead(2)])
    assert hp_trend(extended, 12).values[:-2] == pytest.approx(smooth)


@pytest.mark.parametrize(
    ("model", "trend"), [("mar_poly", polynomial_trend(PRICES)), ("mar_hp", hp_trend(PRICES, 12))]
)
def test_a_detrended_forecast_gets_its_trend_back(rows, model, trend):
    forecast = Mar(1, 1).fit(PRICES - trend.values).forecast(1)
    assert rows[model, 1]["quantiles"] == pytest.approx(forecast.quantile(PERCENTILES) + trend.ahead(1))


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(rows, unit):
    for key, row in forecasts(unit * PRICES).items():
        assert row["p_up"] == pytest.approx(rows[key]["p_up"], abs=1e-5), key
        assert row["q05"] / unit == pytest.approx(rows[key]["q05"], rel=1e-6), key


def test_neither_later_data_nor_threads_change_a_bit(rows):
    longer = monthly(np.append(PRICES, np.random.default_rng(0).uniform(1, 1e4, 30)))
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(forecasts, [longer] * 2, [PRICES.index[-1]] * 2)) == [rows] * 2


def test_a_baseline_that_cannot_be_fitted_leaves_the_others():
    tables = rows_of(PRICES[:15], analyses=["baselines"], marst={"baselines": ["garch_t", "random_walk"]})
    assert {row["model"] for row in tables["forecasts"]} == {"random_walk"}
    (status,) = tables["analysis_status"]
    assert (status["status"], status["message"]) == (
        "skipped",
        "the GARCH-t random walk needs at least 21 observations, but there are 15",
    )


@pytest.mark.parametrize(
    ("transform", "expected"),
    [("none", {"marst": 0.364, "random_walk": 0.432, "garch_t": 0.347}), ("log", {"marst": 0.337})],
)
def test_brier_scores_on_the_last_190_nickel_months(transform, expected):
    prices, scores = nickel(), []
    for origin, outcome in zip(prices.index[-191:-1], prices[-190:], strict=True):
        rows = forecasts(prices, origin, sorted(set(expected) - {"marst"}), [1], transform)
        happened = event(outcome - prices[origin], rows["marst", 1]["band"])
        scores.append({m: brier([rows[m, 1][f"p_{name}"] for name in EVENTS], happened) for m in expected})
    assert pd.DataFrame(scores, dtype=float).mean().to_dict() == pytest.approx(expected, abs=0.015)
