"""What the default forecasters say on awkward and on ordinary series."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support.provider_files import AWKWARD
from support.studies import monthly, rows_of


def forecasts(values, **keys):
    tables = rows_of(values, analyses=["marst", "ensemble", "baselines"], **keys)
    assert {row["status"] for row in tables["analysis_status"]} == {"ok"}
    return {(row["model"], row["horizon"]): row for row in tables["forecasts"]}


def read(name):
    return pd.read_csv(AWKWARD / name, index_col=0, parse_dates=True)["value"]


@pytest.mark.parametrize("name", ["short_sample.csv", "stale_start.csv"])
def test_every_range_fits_recent_moves_of_four_percent(name):
    rows = forecasts(read(name))
    assert {model for model, _ in rows} == {
        "ensemble",
        "marst",
        "pool",
        "ar_garch_t",
        "garch_t",
        "random_walk",
    }
    for (model, horizon), row in rows.items():
        walks = 2 * 1.645 * 0.04 * np.sqrt(horizon)
        assert walks / 3 < np.log(row["q95"] / row["q05"]) < 2 * walks, (model, horizon)
        assert row["q05"] < row["origin_value"] < row["q95"], (model, horizon)


def test_a_forecast_says_that_fixed_prices_were_left_out():
    note = forecasts(read("stale_start.csv"))["garch_t", 1]["note"]
    assert note == "17 observations are left out, as the price was often fixed until 2022-06-30."


def test_too_few_moves_after_fixed_prices_leave_the_ensemble_and_say_why_the_others_wait():
    tables = rows_of(read("stale_start.csv")[:30], analyses=["marst", "ensemble"])
    marst, ensemble = tables["analysis_status"]
    assert (marst["status"], ensemble["status"]) == ("skipped", "ok")
    assert "often fixed until 2022-06-30" in marst["message"]
    assert all("MARST is left out" in row["note"] for row in tables["forecasts"])


def test_averages_of_daily_prices_are_forecast_from_the_last_one():
    days = pd.bdate_range("2000-01-03", "2015-12-31")
    prices = pd.Series(50 * np.exp(0.01 * np.random.default_rng(1).normal(size=len(days)).cumsum()), days)
    prices.iloc[-1] *= 1.2
    rows = forecasts(prices, as_of=days[-1], frequency="monthly")
    for horizon, variance in ((1, 0.357), (6, 5.357)):
        law = stats.lognorm(0.01 * np.sqrt(21.7 * variance), scale=prices.iloc[-1])
        row = rows["last_price", horizon]
        assert row["q50"] == pytest.approx(prices.iloc[-1])
        assert row["q95"] - row["q05"] == pytest.approx(np.ptp(law.ppf([0.05, 0.95])), rel=0.2)
        assert rows["ensemble", horizon]["q50"] == pytest.approx(prices.iloc[-1], rel=0.04)
    assert rows["garch_t", 1]["q50"] < 0.9 * prices.iloc[-1]


def test_the_annual_cycle_comes_back_in_the_forecasts():
    months = np.arange(246)
    truth = 0.3 * months + 10 * np.sin(2 * np.pi * months / 12)
    rows = forecasts(monthly((truth + np.random.default_rng(0).normal(size=246))[:240]), kind="sea_level")
    for model in ("marst", "ensemble"):
        assert [rows[model, h]["q50"] for h in (1, 3, 6)] == pytest.approx(truth[[240, 242, 245]], abs=1)


@pytest.mark.parametrize("frequency", ["B", "W", "QE", "YE"])
def test_the_ensembles_range_fits_a_walk_at_every_frequency(frequency):
    dates = pd.date_range(end="2019-12-29", periods=151, freq=frequency)[-150:]
    prices = pd.Series(np.exp(0.03 * np.random.default_rng(2).normal(size=150).cumsum()), dates)
    row = forecasts(prices)["ensemble", 3]
    assert np.log(row["q95"] / row["q05"]) == pytest.approx(2 * 1.645 * 0.03 * np.sqrt(3), rel=0.35)


@pytest.mark.parametrize(("kind", "least", "most"), [("commodity", 0.12, 0.35), ("price", 0.0, 0.08)])
def test_five_years_of_momentum_convince_for_an_average_but_not_for_a_closing_price(kind, least, most):
    def expected_change(changes):
        row = rows_of(monthly(np.exp(changes.cumsum())), kind=kind, analyses=["ensemble"])["forecasts"][0]
        return np.log(row["q50"] / row["origin_value"])

    news = np.random.default_rng(0).normal(0, 0.04, (8, 60))
    pasts = news[:, 1:] + 0.27 * news[:, :-1]
    up, down = (np.mean([expected_change(np.append(past, last)) for past in pasts]) for last in (0.1, -0.1))
    assert least < (up - down) / 0.2 < most
