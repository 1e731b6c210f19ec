import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core.errors import DataError
from foreshock.core.stattests.trading_calendar import fit_calendar_effects
from support.benchmarks import load

DAYS = load("verdicts.series").TRADING_DAYS


def noise(days, seed=0, size=1e-4):
    return pd.Series(size * np.random.default_rng(seed).standard_t(3, len(days)), days)


def test_known_effects_are_found_from_the_dates_alone():
    half_days = [
        "2016-11-25",
        "2017-07-03",
        "2017-11-24",
        "2018-07-03",
        "2018-11-23",
        "2018-12-24",
        "2018-12-31",
    ]
    expiries = pd.date_range("2016", "2019", freq="WOM-3FRI")[2::3]
    y = noise(DAYS) - 0.6 * DAYS.isin(pd.to_datetime(half_days[:-1])) + 0.4 * DAYS.isin(expiries)
    found = fit_calendar_effects(y)
    assert found.table.loc["quarterly_expiry"].tolist() == pytest.approx([0.4, 12], abs=1e-3)
    assert found.table.loc["likely_half_day"].tolist() == pytest.approx([-0.6, 6], abs=1e-3)
    assert found.adjusted.abs().max() < 0.005


def test_half_days_that_no_rule_gives_can_be_named():
    half_days = DAYS[[30, 222, 475]]
    found = fit_calendar_effects(noise(DAYS) - 0.5 * DAYS.isin(half_days), half_days.to_numpy())
    assert found.table.loc["half_day", "effect"] == pytest.approx(-0.5, abs=1e-3)


def test_one_huge_shock_on_an_expiry_day_stays_in_the_series():
    y = noise(DAYS, size=0.1)
    y["2017-06-16"] += 50
    assert abs(fit_calendar_effects(y).table.loc["quarterly_expiry", "effect"]) < 0.15


@given(st.integers(0, 400), st.integers(20, 300), st.sampled_from(["1111100", "1111111", "1111001"]))
@settings(max_examples=40, deadline=None, derandomize=True)
def test_any_week_and_length_gives_a_fit_that_leaves_nothing_to_find(skipped, length, week):
    days = pd.bdate_range("2019-01-01", periods=800, freq="C", weekmask=week)
    days = days[np.random.default_rng(skipped).random(800) > 0.04][skipped : skipped + length]
    found = fit_calendar_effects(noise(days, skipped, 1))
    assert (found.table["days"] >= 2).all()
    assert len(found.table) <= length / 10
    weekly = found.adjusted + 3 * (days.day_of_week == 2)
    if "wednesday" in found.table.index:
        np.testing.assert_allclose(fit_calendar_effects(weekly).adjusted, found.adjusted, atol=1e-6)


@pytest.mark.parametrize(("y", "reason"), [(np.ones(50), "with dates"), (noise(DAYS[:19]), "at least 20")])
def test_unusable_series_are_refused(y, reason):
    with pytest.raises(DataError, match=reason):
        fit_calendar_effects(y)
