from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.core.errors import DataError
from foreshock.core.stattests.trend_rate import _covariance, trend_rate

YEARS = np.arange(240) / 12


def walk(seed):
    return np.random.default_rng(seed).normal(size=len(YEARS)).cumsum()


def test_the_range_holds_the_drift_of_a_random_walk_nine_times_in_ten():
    ranges = [trend_rate(YEARS, 3 * YEARS + walk(seed)) for seed in range(150)]
    # Three standard errors each way.
    assert 0.826 < np.mean([found.low < 3 < found.high for found in ranges]) < 0.974


def test_passing_noise_leaves_the_slope_of_least_squares_and_a_narrow_range():
    values = 3 * YEARS + np.random.default_rng(0).normal(size=len(YEARS))
    found = trend_rate(YEARS, values)
    assert found.rate == pytest.approx(np.polyfit(YEARS, values, 1)[0], abs=0.01)
    lasting = trend_rate(YEARS, walk(0))
    assert found.high - found.low < (lasting.high - lasting.low) / 5


def test_the_covariance_is_that_of_means_of_a_finely_sampled_autoregression():
    memory, steps = 0.1, 100
    times = np.arange(3 * steps) / (24 * steps)
    means = np.exp(-np.abs(times[:, None] - times) / memory).reshape(3, steps, 3, steps).mean(axis=(1, 3))
    ours = _covariance(np.arange(3), memory, 0)
    assert ours / ours[0, 0] == pytest.approx(means / means[0, 0], rel=1e-4)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3), st.floats(-10, 10))
def test_it_follows_a_new_unit_a_new_zero_and_an_added_slope(unit, zero, slope):
    plain = np.array(astuple(trend_rate(YEARS, walk(1))))
    moved = astuple(trend_rate(YEARS, zero + unit * (walk(1) + slope * YEARS)))
    assert np.array(moved) / unit - slope == pytest.approx(plain, abs=1e-4)


def test_a_gap_counts_as_time():
    kept = (YEARS < 8) | (YEARS > 13)
    assert trend_rate(YEARS[kept], (3 * YEARS + walk(2) / 100)[kept]).rate == pytest.approx(3, abs=0.02)


def test_a_straight_line_is_refused():
    with pytest.raises(DataError, match="straight line"):
        trend_rate(YEARS, 3 * YEARS)


def test_too_few_values_are_refused():
    with pytest.raises(DataError, match="12 of 24"):
        trend_rate(YEARS[:8], walk(0)[:8])
