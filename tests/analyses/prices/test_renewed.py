"""The forecast that is renewed at each observation within a period."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.tasks.run.methods import methods_of
from support.studies import rows_of, settings_of

DAYS = pd.bdate_range("2017-01-02", "2021-06-30")
PRICES = pd.Series(50 * np.exp(0.015 * np.random.default_rng(3).standard_normal(len(DAYS)).cumsum()), DAYS)
MONTHLY = {"frequency": "monthly", "analyses": ["ensemble"]}


def renewed(prices, day, model="ensemble", **keys):
    """Return the renewed forecasts as of a day, by horizon."""
    tables = rows_of(prices, pd.Timestamp(day), **MONTHLY | keys)
    assert [row["message"] for row in tables["analysis_status"] if row["status"] != "ok"] == []
    return {
        row["horizon"]: row for row in tables["forecasts"] if row.get("renewed") and row["model"] == model
    }


def width(row):
    return row["q95"] - row["q05"]


def test_the_days_so_far_are_fixed_and_the_rest_start_from_the_last_price():
    prices = PRICES.copy()
    prices["2021-03-09":] *= 0.6
    so_far, last = prices["2021-03-01":"2021-03-18"], prices["2021-03-18"]

    ours, rival = (renewed(prices, "2021-03-18", model)[1] for model in ("ensemble", "last_price"))

    assert rival["q50"] == pytest.approx((so_far.sum() + 9 * last) / 23)
    assert ours["q50"] == pytest.approx(rival["q50"], rel=0.005)
    assert (ours["so_far"], ours["share_left"], ours["last_value"]) == pytest.approx(
        (so_far.mean(), 9 / 23, last)
    )
    assert (ours["period"], ours["statistic"], ours["origin"]) == ("2021-03", "average", date(2021, 3, 18))
    assert (ours["base_date"], ours["origin_value"]) == (
        date(2021, 2, 28),
        pytest.approx(prices["2021-02"].mean()),
    )


def test_the_range_narrows_as_the_month_goes_by():
    early, middle, late = (width(renewed(PRICES, f"2021-03-{day}")[1]) for day in (1, 15, 30))
    assert early > 1.8 * middle > 18 * late > 0


def test_the_near_range_follows_the_daily_volatility():
    wild = PRICES.copy()
    wild["2021-03-02":"2021-03-11"] *= np.exp(0.06 * (-1) ** np.arange(8))
    calm, stormy = (renewed(prices, "2021-03-12", kind="price") for prices in (PRICES, wild))
    assert width(stormy[1]) / width(calm[1]) > max(width(stormy[6]) / width(calm[6]), 1.8)


def test_a_close_is_forecast_from_the_last_price_alone():
    row = renewed(PRICES, "2021-03-30", kind="price")[1]
    assert (row["statistic"], row["so_far"]) == ("close", None)
    assert row["q50"] == pytest.approx(PRICES["2021-03-30"], rel=0.003)
    assert width(row) / row["q50"] == pytest.approx(2 * 1.645 * 0.015, rel=0.25)


def test_a_later_price_changes_nothing():
    changed = PRICES.copy()
    changed["2021-03-19":] *= 3
    assert renewed(changed, "2021-03-18") == renewed(PRICES[:"2021-03-18"], "2021-03-18")


def test_the_last_calendar_day_is_left_to_the_ensemble():
    assert renewed(PRICES, "2021-03-31") == {}


def test_after_the_last_trading_day_the_next_month_is_the_running_one():
    row = renewed(PRICES, "2021-02-26")[1]
    assert (row["period"], row["share_left"], row["so_far"]) == ("2021-03", 1, None)
    assert row["origin_value"] == pytest.approx(PRICES["2021-02"].mean())


def test_a_known_holiday_is_no_day_to_come():
    last_mondays = ["2017-05-29", "2018-05-28", "2019-05-27", "2020-05-25", "2021-05-31"]
    assert renewed(PRICES, "2021-05-28")[1]["period"] == "2021-05"
    assert renewed(PRICES.drop(pd.to_datetime(last_mondays)), "2021-05-28")[1]["period"] == "2021-06"


def test_a_month_whose_last_days_are_late_is_still_the_running_one():
    row = renewed(PRICES[:"2021-03-29"], "2021-04-02")[1]
    assert (row["period"], row["share_left"]) == ("2021-03", pytest.approx(2 / 23))


def test_a_month_after_a_gap_is_forecast_from_the_last_whole_one():
    row = renewed(PRICES.drop(PRICES["2021-02-03":"2021-02-22"].index), "2021-03-10")[1]
    assert row["period"] == "2021-03"
    assert row["q05"] < PRICES["2021-03-10"] < row["q95"]


def test_a_negative_price_counts_in_the_average_and_is_no_place_to_start_from():
    prices = PRICES.copy()
    prices["2021-03-18"] = -40
    row = renewed(prices, "2021-03-18", "last_price")[1]
    assert row["q50"] == pytest.approx(
        (prices["2021-03-01":"2021-03-18"].sum() + 9 * prices["2021-03-17"]) / 23
    )
    assert "The price of -40 on 2021-03-18 has no log" in row["note"]
    assert row["p_fall_from_last"] is None


def test_a_spike_is_expected_to_pass_only_where_earlier_ones_did():
    spiky, calm = PRICES.copy(), PRICES.copy()
    spiky.iloc[100:1000:150] *= 3
    for prices in (spiky, calm):
        prices["2021-03-10"] *= 3
    passed, stayed = (renewed(prices, "2021-03-10")[3] for prices in (spiky, calm))
    assert passed["q50"] < 1.3 * PRICES["2021-03-10"]
    assert "expected to pass" in passed["note"]
    assert stayed["q50"] > 2.7 * PRICES["2021-03-10"]
    assert "jumped" in stayed["note"]


def test_a_clear_season_is_kept():
    seasonal = PRICES**0.3 * np.exp(0.3 * np.sin(2 * np.pi * DAYS.day_of_year / 365))
    row = renewed(seasonal, "2021-04-12")[6]
    assert row["q50"] / row["last_value"] == pytest.approx(np.exp(-0.58), rel=0.1)


def test_a_level_that_only_jitters_does_not_follow_its_last_value():
    noise = pd.Series(np.random.default_rng(0).standard_normal(len(DAYS)), DAYS)
    noise["2021-03-10"] = 3
    row = renewed(noise, "2021-03-10", kind="level")[3]
    assert (row["q05"], row["q95"]) == pytest.approx((-0.36, 0.36), abs=0.2)


@pytest.mark.parametrize("given", ["price", "percent"])
def test_a_return_is_that_so_far_and_the_rest(given):
    values = PRICES if given == "price" else 100 * PRICES.pct_change().dropna()
    row = renewed(values, "2021-03-30", kind="return", input=given)[1]
    so_far = 100 * np.log(PRICES["2021-03-30"] / PRICES["2021-02-26"])
    assert (row["target"], row["origin_value"], row["so_far"]) == ("return", 0, pytest.approx(so_far))
    assert (row["q50"], width(row)) == pytest.approx((so_far, 2 * 1.645 * 1.5), abs=1)


@pytest.mark.parametrize(
    ("frequency", "observed", "period", "share_left"),
    [
        ("weekly", PRICES, "2021-W20", 2 / 5),
        ("quarterly", PRICES, "2021-Q2", 30 / 65),
        ("monthly", PRICES[DAYS.day_of_week == 2], "2021-05", 1 / 4),
        ("quarterly", PRICES.resample("ME").mean(), "2021-Q2", 2 / 3),
    ],
)
def test_any_period_is_renewed_from_finer_observations(frequency, observed, period, share_left):
    row = renewed(observed, "2021-05-19", frequency=frequency)[1]
    assert (row["period"], row["share_left"]) == (period, pytest.approx(share_left))
    assert row["q05"] < row["so_far"] + share_left * (row["last_value"] - row["so_far"]) < row["q95"]


@pytest.mark.parametrize(
    ("kind", "observed", "keys", "is_renewed"),
    [
        ("price", "daily", {}, True),
        ("price", "monthly", {}, False),
        ("price", "daily", {"analyses": ["marst"]}, False),
        ("commodity", "daily", {}, False),
        ("volume", "daily", {"frequency": "monthly"}, False),
    ],
)
def test_it_comes_with_the_ensemble_where_the_observations_are_finer(kind, observed, keys, is_renewed):
    names = [method.name for method in methods_of(settings_of(kind, **keys), observed)]
    assert ("renewed_ensemble" in names) == is_renewed
