import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core.errors import DataError
from foreshock.core.stattests.seasons import fit_annual_cycle

MONTHS = pd.date_range("1990-01-31", periods=300, freq="ME")
CALENDARS = {
    "quarterly": pd.date_range("1990-03-31", periods=100, freq="QE"),
    "monthly": MONTHS,
    "weekly": pd.date_range("1990-01-05", periods=700, freq="W-FRI"),
    "ten days": pd.Timestamp("1993-01-05") + pd.to_timedelta(np.round(np.arange(700) * 9.9156), "D"),
    "weekdays": pd.bdate_range("1990-01-01", periods=1500),
}


def walk(seed, dates=MONTHS):
    return pd.Series(np.random.default_rng(seed).standard_t(3, len(dates)).cumsum(), dates)


@pytest.mark.parametrize("per_year", [4, 12])
@given(st.integers(0, 1000), st.integers(0, 11))
@settings(max_examples=15, deadline=None, derandomize=True)
def test_any_pattern_on_a_line_is_recovered(per_year, seed, dropped):
    dates = MONTHS[:: 12 // per_year][dropped:]
    rng = np.random.default_rng(seed)
    pattern = rng.standard_normal(12)[dates.month - 1]
    y = pd.Series(pattern + 0.3 * np.arange(len(dates)) + 1e-6 * rng.standard_normal(len(dates)), dates)
    expected = pattern - pattern[:per_year].mean()
    np.testing.assert_allclose(fit_annual_cycle(y).at(dates), expected, atol=1e-4)


@pytest.mark.parametrize("calendar", ["weekly", "ten days", "weekdays"])
def test_a_wave_is_recovered_between_uneven_dates(calendar):
    dates = CALENDARS[calendar]
    wave = 4 * np.sin(2 * np.pi * dates.day_of_year.to_numpy() / 365.25 + 1)
    cycle = fit_annual_cycle(wave + 0.02 * walk(0, dates))
    assert cycle.significant
    np.testing.assert_allclose(cycle.at(dates), wave, atol=0.2)


@pytest.mark.parametrize("calendar", CALENDARS)
def test_random_walks_seldom_get_a_cycle(calendar):
    assert sum(fit_annual_cycle(walk(seed, CALENDARS[calendar])).significant for seed in range(100)) <= 3


def test_a_straight_line_has_no_cycle():
    assert not fit_annual_cycle(pd.Series(0.1 * np.arange(300), MONTHS)).significant


def test_one_spike_hardly_moves_the_cycle():
    y = walk(1) + 5 * (MONTHS.month > 6)
    spiked = y + 1000 * (np.arange(300) == 100)
    np.testing.assert_allclose(fit_annual_cycle(spiked).at(MONTHS), fit_annual_cycle(y).at(MONTHS), atol=0.5)


@pytest.mark.parametrize(
    ("y", "reason"),
    [
        (walk(0).iloc[:30], "3 years"),
        (walk(0).iloc[:1], "3 years"),
        (walk(0).iloc[::12], "three observations a year"),
        (walk(0).to_numpy(), "with dates"),
    ],
)
def test_a_series_that_cannot_show_a_cycle_is_refused(y, reason):
    with pytest.raises(DataError, match=reason):
        fit_annual_cycle(y)
