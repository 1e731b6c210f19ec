"""The parts of a renewed forecast that need no fit."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.calendars.periods import Calendar, to_days
from foreshock.core.renewal.ahead import Outlook, ahead
from foreshock.core.renewal.passing import passing, reach
from foreshock.core.renewal.recent import LAGS, Recent
from foreshock.core.renewal.running import Running, running

QUICK = settings(max_examples=25, derandomize=True, deadline=None)
SHOCKS = np.random.default_rng(0).standard_t(4, 4000)


@QUICK
@given(st.integers(1, 400), st.sampled_from(LAGS))
def test_what_passes_depends_on_no_later_value(length, lag):
    values = SHOCKS[:450] + 0.2 * SHOCKS[450:900].cumsum()
    early = values[:length]
    assert np.array_equal(passing(early, lag), passing(values, lag)[:length])
    assert np.array_equal(reach(early, early, lag), reach(values, values, lag)[:length])


def test_next_to_nothing_passes_in_a_random_walk_and_nearly_all_in_noise():
    assert np.abs(passing(SHOCKS.cumsum(), 5)).mean() < 0.02 * np.abs(SHOCKS).mean()
    assert np.polyfit(SHOCKS[1000:], passing(SHOCKS, 5)[1000:], 1)[0] == pytest.approx(0.75, abs=0.25)


@QUICK
@given(st.integers(0, 300), st.sampled_from(["weekly", "monthly", "quarterly"]), st.sampled_from("BD"))
def test_the_days_seen_and_left_are_those_of_the_period(origin, frequency, spacing):
    days, periods = to_days(pd.date_range("2019-01-01", periods=400, freq=spacing)), Calendar.named(frequency)
    found = running(days, SHOCKS[:400], np.array([origin]), Calendar.of(days), periods)
    numbers = periods.period(days)
    within = np.flatnonzero(numbers == numbers[origin + 1])
    assert found.period == numbers[origin + 1]
    assert found.total == pytest.approx(SHOCKS[within[within <= origin]].sum())
    assert found.left == (np.sum(within > origin) if found.seen else found.usual)


@QUICK
@given(st.integers(1, 21), st.integers(1, 4), st.booleans())
def test_the_variance_is_that_of_a_random_walks_mean(left, horizon, averages):
    zero, by_lag = np.zeros(1), np.zeros((1, len(LAGS)))
    state = Running(np.array([0]), np.array([21 - left]), np.array([left]), zero, 21)
    recent = Recent(zero, by_lag, by_lag, zero, zero + 1, zero, zero)
    found = ahead(Outlook(lambda _: np.linspace(-1, 1, 99), 0.0, averages, 0.0), state, recent, 0, horizon)
    days = np.arange(1, left + 21 * (horizon - 1) + 1)
    counted = days[-21:] if averages else days[-1:]
    assert found.steps == pytest.approx(np.minimum.outer(counted, counted).mean())
